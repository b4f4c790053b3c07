import json

import pytest

from ensemble.export import render
from tests.perform.players import solo
from tests.support import corpus, job, note, part

CUTOFF = """<contour name="Cut%s&quot;off" id="2" index="2">
<segment startTime="0" endTime="end" startValue="0" endValue="8"/></contour>"""


def native(*arguments, **options):
    return json.loads(render(job(*arguments, **options), "native")[".json"])


def test_a_note_has_its_place_pitch_contours_and_source():
    music = part("S C0:W120", note("C4", 8, "p"), note("A4", 8), "mheavy2         :|", title='"\\\\ </b>')
    document = native(music, solo(CUTOFF), plain=True)
    assert (document["format"], document["version"], document["title"]) == ("ensemble-performance", 1, '"\\ </b>')
    assert document["notes"][3] == {
        "voice": 1, "instrument": 1, "bar": 1, "written": 2, "onset": 6, "end": 8, "onsetSeconds": 3, "endSeconds": 4,
        "key": 69, "cents": 0, "frequency": 440, "velocity": 49, "accent": 0, "slurred": False,
        "contours": {'Cut%s"off': {"onset": 4, "release": 8}, "Velocity": {"onset": 49, "release": 49}},
        "file": "test.msd", "line": 16,
    }  # fmt: skip
    assert document["bars"][1] == {"number": 1, "onset": 4, "onsetSeconds": 2, "metre": [4, 4]}
    (cutoff,) = (contour for contour in document["contours"] if contour["id"] == 2)
    assert cutoff["segments"][1] == {"startTime": 4, "endTime": 8, "startValue": 0, "endValue": 8, "mode": "LINEAR"}


def test_a_movement_of_rests_has_no_notes():
    assert native(part(note("rest", 16)))["notes"] == []


def test_the_segments_of_a_real_movement_cover_it_and_give_its_seconds():
    document = native(corpus("beethoven-quartets/beethoven-op059n1-04.msd"))
    for segments in (document["secondsPerQuarter"], *(contour["segments"] for contour in document["contours"])):
        assert [one["startTime"] for one in segments] + [document["quarters"]] == [0] + [
            one["endTime"] for one in segments
        ]
    spans = (
        (one["endTime"] - one["startTime"], one["startValue"] + one["endValue"])
        for one in document["secondsPerQuarter"]
    )
    assert sum(length * ends / 2 for length, ends in spans) == pytest.approx(document["seconds"])
