"""Unpitched notes, as MuseScore plays them."""

from dataclasses import replace
from itertools import accumulate

import mido
import pytest

from ensemble.diagnostics import Report
from ensemble.export import render
from ensemble.interpret import interpret
from ensemble.readers.musedata import read_text
from tests import support
from tests.export.musicxml.reading import faults, written
from tests.export.musicxml.test_programs import convert
from tests.support import ensemble_xml, movement, note, part

DRUMS = "K:0 Q:4 T:4/4 C:0"
SNARE, BASS = 38, 36
KIT = "".join(
    f'<instrument name="{name}">{voices}<midi><unpitched>{key}</unpitched></midi></instrument>'
    for name, voices, key in (("Snare", "<voice>A</voice>", SNARE), ("Bass", "{}", BASS))
)


def drum(*records, attributes=DRUMS):
    return part(*records, name="Snare Drum", attributes=attributes)


def two_players(music, first, second, staves=(1, 1)):
    voices = "".join(
        f'<voice name="{name}"><source {source}/><musicXml><staff part="1" index="{staff}"/></musicXml></voice>'
        for name, source, staff in zip("AB", (first, second), staves, strict=True)
    )
    lines = "".join(f'<staff id="{staff}"><clef>Percussion</clef></staff>' for staff in sorted(set(staves)))
    page = f'<musicXml><part id="1" name="Drums">{lines}</part></musicXml>'
    body = f'{page}<choir name="All">{voices}</choir>{KIT.format("<voice>B</voice>")}'
    return support.job(music, ensemble_xml(body))


def changing(second):
    """A snare drum for one bar, and the `second` instrument for the next."""
    sources = f'<source part="1" endTime="m2"/><source part="1" startTime="m2" instrument="{second}"/>'
    bells = '<instrument name="Bells"><midi><program>10</program></midi></instrument>'
    xml = f'<choir name="All"><voice name="A">{sources}</voice></choir>{KIT.format("")}{bells}'
    return support.job(part(note("C5", 16), "|", note("D5", 16)), ensemble_xml(xml))


def own_keys():
    score = read_text(drum(note("C5", 8), note(" F4", 8), note("G5", 8)), "test.msd", Report())
    notes = tuple(one._replace(drum=key) for one, key in zip(score.parts[0].notes, (SNARE, BASS, 42), strict=True))
    return support.job(interpret(replace(score, parts=(replace(score.parts[0], notes=notes),))))


TWO = movement(drum(note("C5", 8), note("C5", 8)), drum(note("rest", 4), note("F4", 4), note("F4", 8)))
SHARED = drum(note("C5", 16, track=1), "back  16", note("F4", 16, track=2), attributes=f"{DRUMS} I:2")
TOGETHER = [(0, SNARE), (1, BASS), (2, BASS), (2, SNARE)]
#: A job, and the quarter and key of each stroke.
CASES = {
    "alone": (lambda: support.job(drum(note("C5", 4), note("rest", 4), note("E5", 8))), [(0, SNARE), (2, SNARE)]),
    "flam": (
        lambda: support.job(drum("gC5    6        e", note("C5", 16))),
        [(0, SNARE), (pytest.approx(1, abs=1), SNARE)],
    ),
    "one-staff": (lambda: two_players(TWO, 'part="1"', 'part="2"'), TOGETHER),
    "two-staves": (lambda: two_players(TWO, 'part="1"', 'part="2"', (1, 2)), TOGETHER),
    "one-chord": (lambda: two_players(SHARED, 'part="1" track="1"', 'part="1" track="2"'), [(0, BASS), (0, SNARE)]),
    "change": (lambda: changing("Bass"), [(0, SNARE), (4, BASS)]),
    "own-keys": (own_keys, [(0, BASS), (0, SNARE), (2, 42)]),
}


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drums")
    for case, (job, _) in CASES.items():
        (folder / f"{case}.musicxml").write_bytes(render(job(), "musicxml")[".musicxml"])
    convert(folder, list(CASES), "mid")
    return folder


@pytest.mark.parametrize("case", CASES)
def test_musescore_strikes_each_notes_own_drum(played, case):
    job, expected = CASES[case]
    assert faults(written(job())) == []
    file = mido.MidiFile(played / f"{case}.mid")
    track = mido.merge_tracks(file.tracks)
    ticks = zip(accumulate(message.time for message in track), track, strict=True)
    strokes = [(tick, one) for tick, one in ticks if one.type == "note_on" and one.velocity]
    assert {one.channel for _, one in strokes} == {9}
    assert sorted((tick / file.ticks_per_beat, one.note) for tick, one in strokes) == expected


def test_a_voice_that_leaves_its_drum_for_a_pitched_instrument_is_noted():
    job = changing("Bells")
    root = written(job)
    assert [(one[0].tag, one.find("instrument").get("id")) for one in root.iter("note")] == [
        ("unpitched", "P1-I1"),
        ("pitch", "P1-I2"),
    ]
    assert [one.findtext("midi-channel") for one in root.iter("midi-instrument")] == ["10", "1"]
    (remark,) = support.remarks(job.report)
    assert remark.startswith("test.msd:16: note: the MusicXML output has a part with both pitched and unpitched notes")
