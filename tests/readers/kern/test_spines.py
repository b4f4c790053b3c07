from pathlib import Path

import pytest

from ensemble.diagnostics import EnsembleError, Report
from ensemble.readers.kern import read_movement
from ensemble.readers.movements import Movement
from ensemble.score import StatedInstrument
from tests.readers.kern.support import bars_played, kern, played, read
from tests.support import SAMPLES, messages, remarks

TWO = "**kern **kern"


def pitches(part):
    return [str(note.pitch) for note in part.notes]


def test_spines_run_from_the_bass_up():
    parts = read(kern("*Icello  *Ivioln", '*  *I"Primo', "*  *I'Vl.", "4C  4g", spines=TWO)).parts
    assert [(part.name, part.short_name, pitches(part)) for part in parts] == [
        ("Primo", "Vl.", ["G4"]),
        ("Cello", "", ["C3"]),
    ]
    assert parts[0].instruments == (StatedInstrument("Violin"),)


@pytest.mark.parametrize(
    ("header", "staves"),
    [
        (["*Ipiano"], [2]),
        (['*I"Organo'], [2]),
        (["*part1", "*Ivioln"], [2]),
        (["*LH  *RH"], [2]),
        (["*staff2  *staff1", "*clefF4  *clefG2"], [2]),
        (["*staff1", "*Isoprn"], [1]),
        (["*Ivioln"], [1, 1]),
        (["*Ipiano", "*part2  *part1"], [1, 1]),
        (["*Icemba  *Ipiano"], [1, 1]),
        (["*staff2  *staff1", "*Icello  *Ivioln", "*clefF4  *clefG2"], [1, 1]),
        ([], [1, 1]),
    ],
)
def test_two_staves_of_one_instrument_are_one_part(header, staves):
    assert [part.staves for part in read(kern(*header, "4C  4g", spines=TWO)).parts] == staves


def test_a_split_spine_is_a_second_track_until_it_joins():
    score = read(kern("4c", "*^", "4e  2c", "4f  .", "*v  *v", "4g"))
    assert played(score) == [(0, 1, "C4"), (1, 1, "E4"), (1, 2, "C4"), (2, 1, "F4"), (3, 1, "G4")]
    assert [note.track for note in score.parts[0].notes] == [1, 1, 1, 1, 2]


def test_a_spine_may_split_under_a_held_note():
    lines = ("2C  4c", "*^  *", ".  4E  4d", "*v  *v  *", "4C  4e")
    assert played(read(kern(*lines, spines=TWO)), 1) == [(0, 2, "C3"), (1, 1, "E3"), (2, 1, "C3")]


def test_spines_that_change_places_keep_their_parts():
    upper, lower = read(kern("4C  4c", "*x  *x", "4d  4D", spines=TWO)).parts
    assert (pitches(upper), pitches(lower)) == (["C4", "D4"], ["C3", "D3"])


def test_a_spine_may_come_late_and_leave_early():
    score = read("**kern\n4C\n*+\n*\t**kern\n4D\t4d\n*\t*-\n4E\n*-\n")
    assert played(score, 0) == [(1, 1, "D4")]
    assert played(score, 1) == [(0, 1, "C3"), (1, 1, "D3"), (2, 1, "E3")]


def test_a_note_may_cross_to_the_other_staff():
    lines = ("*staff2  *staff1", "*Ipiano", "4C  4c<", "*staff1  *", "4D  4d")
    notes = read(kern(*lines, spines=TWO)).parts[0].notes
    assert {str(note.pitch): note.staff for note in notes} == {"C4": 2, "D4": 1, "C3": 2, "D3": 1}


def test_segments_are_the_movements_of_one_piece():
    first = kern("*k[f#]", "*>[A,A]", "*>A", "=1", "1c", "==")
    score = read(first + "!!!OMD: Presto\n" + kern("=1", "1d", "=2:|!", "1e", "=="))
    assert score.movements == (0, 16)
    assert bars_played(score) == [0, 0, 1, 1, 2]
    assert score.parts[0].keys == [(0, 1), (16, 0)]
    assert [(found.time, found.text) for found in score.parts[0].directions] == [(16, "Presto")]


def test_segments_with_other_parts_are_refused():
    with pytest.raises(EnsembleError, match=r"test.krn:4: error: .* other parts than that at line 1.*; put each"):
        read(kern("4c") + kern("4C  4c", spines=TWO))


def movement(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode("cp1252"))
    return Movement("kern", "duet", Path(), tuple(folder / name for name in texts))


def test_files_of_one_part_each_are_put_together_in_their_order(tmp_path):
    found = movement(tmp_path, a=kern('*I"Flöte', "6c", "6d", "6e"), b=kern("10C", "10%4D"))
    score = read_movement(found, Report(), "sound")
    assert [(part.name, part.length) for part in score.parts] == [("Flöte", 120), ("", 120)]
    assert (score.divisions, score.group, score.movements) == (60, "score", ())
    assert score.file_of(score.parts[1].notes[0].id) == str(tmp_path / "b")


def test_kern_has_no_groups(tmp_path):
    with pytest.raises(EnsembleError, match='only MuseData has groups of parts, so there is no group "parts"'):
        read_movement(movement(tmp_path, a=kern("4c")), Report(), "parts")


@pytest.mark.parametrize("change", ["\t\t", "    ", " \t", "\u00a0\u00a0"])
def test_other_gaps_than_one_tab_give_the_same_music(change):
    text = (SAMPLES / "minuet.krn").read_text(encoding="utf-8")
    assert read(text.replace("\t", change)) == read(text)


def test_a_spine_that_falls_behind_waits_for_the_others():
    report = Report()
    score = read(kern("2C  4c", "4D  4d", spines=TWO), report)
    assert played(score) == [(0, 1, "C4"), (2, 1, "D4")]
    assert messages(report) == [
        "test.krn:3: warning: spine 2 comes to this line 1 quarters before the others, and waits; "
        "correct the lengths above it"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kern("*M2/4", "=1", "2c", "=2", "2.c", "=3", "2c"), "7: warning: bar 2 lasts 3 quarters"),
        (kern("4c", "4"), '3: warning: "4" has no pitch'),
        (kern("4c", "d"), '3: warning: "d" has no length'),
        (kern("4ce"), '2: warning: "e" in "4ce" is not understood'),
        (kern("*clefQ", "4c"), '2: warning: "*clefQ" is not understood'),
        (kern("*MMfast", "4c"), "2: warning: this tempo is not understood"),
        (kern("4c", "*v"), "3: warning: this *v has none beside it"),
        (kern("4c", "*x"), "3: warning: this *x has no partner"),
        ("**kern\n4c\n", "2: warning: the spines stop here without an end"),
        (kern("4c") + "4d\n", "4: warning: this line stands outside the spines"),
    ],
)
def test_a_slip_is_a_warning_at_its_line(text, message):
    report = Report()
    assert played(read(text, report))[0][2] == "C4"
    (found,) = messages(report)
    assert found.startswith(f"test.krn:{message}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1: error: the file is empty"),
        (kern("1c", spines="**mens"), "1: error: this is not Humdrum kern"),
        (kern("*M4/4"), "1: error: the movement has no notes or rests"),
        (kern("4C  4c", "4D", "4E  4e", spines=TWO), "3: error: this line has 1 field, but the spines here number 2"),
        (kern("997c", "991c", "983c"), "4: error: the lengths up to here need more than 10,000,000 ticks"),
        (kern("1%999999c"), "1: error: the movement has more than the limit of 500,000 quarters"),
    ],
)
def test_what_cannot_be_read_is_an_error_at_its_line(text, message):
    with pytest.raises(EnsembleError, match=f"^test.krn:{message}.*; "):
        read(text)


def test_what_is_left_out_is_said_once_for_each_kind():
    report = Report()
    read(kern("4cO  I", "4dO  V", spines="**kern **harm"), report)
    assert [found.split(";")[0] for found in remarks(report)] == [
        "test.krn:1: note: a **harm spine is left out",
        "test.krn:2: note: an ornament of no stated kind (O) is left out (2 places)",
    ]


def test_an_ossia_is_left_out_and_its_spine_is_read_again_afterwards():
    text = "**kern\n*strophe\n*^\n*S/sic\t*S/ossia\n1c\t1e\n*v\t*v\n*S-\n=\n*^\n1d\t1f\n*v\t*v\n*-\n"
    assert [str(note.pitch) for note in read(text).parts[0].notes] == ["C4", "D4", "F4"]
