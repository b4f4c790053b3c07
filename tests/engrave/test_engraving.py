import pytest

from ensemble.diagnostics import Report
from ensemble.engrave.accidentals import with_accidentals
from ensemble.engrave.beams import add_beams
from ensemble.engrave.stems import add_stems
from ensemble.score import Glyph
from tests.support import beamed, note, part, read


def undrawn(*records, attributes="K:0 Q:4 T:4/4 C:4"):
    score = read(part(*records, attributes=attributes))
    return score, score.parts[0]


def accidentals(*records, key=0):
    score, own = undrawn(*records, attributes=f"K:{key} Q:4 T:4/4 C:4")
    return [one.glyph.accidental for one in with_accidentals(own, score, Report()).notes]


def test_an_accidental_holds_for_its_octave_to_the_end_of_the_bar():
    bar = [note(pitch, 4) for pitch in ("F#4", "F#4", "F#5", "F4")]
    assert accidentals(bar, "|", note("F#4", 16)) == ["sharp", "", "sharp", "natural", "sharp"]


def test_the_key_needs_no_accidentals():
    assert accidentals([note(pitch, 4) for pitch in ("Bf4", "Ef4", "B4", "Bf4")], key=-2) == ["", "", "natural", "flat"]


def test_a_note_tied_over_has_no_accidental_and_the_next_one_does():
    assert accidentals(note("C#4", 16, tie=True), "|", note("C#4", 8), note("C#4", 8)) == ["sharp", "", "sharp"]


def test_the_sources_courtesy_accidental_stays_and_a_false_one_is_corrected():
    assert accidentals(note("C4", 8, accidental="n"), note("A4", 8, accidental="#")) == ["natural", "natural"]


def test_after_a_tie_into_the_bar_a_natural_is_stated_too():
    assert accidentals(note("C#4", 16, tie=True), "|", note("C#4", 8), note("C4", 8)) == ["sharp", "", "natural"]


def test_a_grace_notes_accidental_holds_and_a_cue_notes_does_not():
    assert accidentals("gF#4   6", note("F#4", 16)) == ["sharp", ""]
    assert accidentals("cF#4   7", note("rest", 8), note("F#4", 8)) == ["sharp", "", "sharp"]


def test_two_lines_that_strike_one_step_differently_both_say_so():
    assert accidentals(note("F4", 16), "back  16", note("F#4", 16)) == ["natural", "sharp"]


def test_a_note_tied_only_across_a_jump_has_its_accidental():
    ending = ["| start-end1", note("F#4", 16), "| :| stop-end1 start-end2", note("F#4", 16)]
    assert accidentals(note("F#4", 16, tie=True), *ending) == ["sharp", "", "sharp"]


@pytest.mark.parametrize(
    ("metre", "durations", "expected"),
    [
        ("4/4", [2] * 8, "[ = = ] [ = = ]"),
        ("4/4", [2, 2, 2, 1, 1, 8], "[ ] [ =[ ]]"),
        ("3/4", [2] * 6, "[ = = = = ]"),
        ("6/8", [2] * 6, "[ = ] [ = ]"),
        ("2/4", [3, 1, 1, 3], "[ ]\\ [/ ]"),
        ("2/2", [1] * 8 + [8], "[[ == == ]] [[ == == ]]"),
    ],
)
def test_beams_show_the_beat(metre, durations, expected):
    score, own = undrawn([note("G4", length) for length in durations], attributes=f"K:0 Q:4 T:{metre} C:4")
    assert " ".join(beamed(one.glyph.beams) for one in add_beams(own.notes, score.bars, 4)).strip() == expected


def test_a_rest_ends_a_beam():
    score, own = undrawn([note(pitch, 2) for pitch in ("G4", "rest", "G4", "G4")], note("rest", 8))
    assert [beamed(one.glyph.beams) for one in add_beams(own.notes, score.bars, 4)] == ["", "", "[", "]", ""]


@pytest.mark.parametrize(
    ("clef", "below", "middle"), [(4, "A4", "B4"), (13, "B3", "C4"), (22, "C3", "D3"), (34, "A3", "B3")]
)
def test_stems_turn_down_from_the_middle_line(clef, below, middle):
    _, own = undrawn(note(below, 8), note(middle, 8), "|", note(below, 16), attributes=f"K:0 Q:4 T:4/4 C:{clef}")
    assert [one.glyph.stem for one in add_stems(own.notes, own.attributes)] == ["up", "down", ""]


def test_a_beamed_group_follows_its_farthest_note():
    _, own = undrawn(note("C5", 2, beams="["), note("D4", 2, beams="]"), note("rest", 12))
    assert [one.glyph for one in add_stems(own.notes, own.attributes)[:2]] == [
        Glyph("eighth", stem="up", beams=("begin",)),
        Glyph("eighth", stem="up", beams=("end",)),
    ]
