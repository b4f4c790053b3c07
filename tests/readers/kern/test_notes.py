from fractions import Fraction

import pytest

from ensemble.diagnostics import Report
from ensemble.score import Pitch
from tests.readers.kern.support import kern, line, played, read
from tests.support import beamed, job, messages, remarks


def kinds(note):
    return [mark.kind for mark in note.marks]


def test_letters_repeat_away_from_middle_c():
    notes = line("4c", "4ccc#", "4B-", "4CC##", "4en").notes
    assert [note.pitch.key for note in notes] == [60, 85, 58, 38, 64]


def test_an_accidental_holds_for_its_own_note_alone():
    assert [str(note.pitch) for note in line("*k[b-]", "4f#", "4f", "4b").notes] == ["F#4", "F4", "B4"]


@pytest.mark.parametrize(
    ("token", "quarters", "value", "dots", "tuplet"),
    [
        ("4..c", Fraction(7, 4), "quarter", 2, None),
        ("0c", 8, "breve", 0, None),
        ("00.c", 24, "long", 1, None),
        ("000c", 32, "maxima", 0, None),
        ("12c", Fraction(1, 3), "eighth", 0, (3, 2)),
        ("20c", Fraction(1, 5), "16th", 0, (5, 4)),
        ("3%2c", Fraction(8, 3), "whole", 0, (3, 2)),
        ("2%3c", 6, "whole", 1, None),
        ("c#8.", Fraction(3, 4), "eighth", 1, None),
    ],
)
def test_a_length_is_the_share_of_a_whole_note(token, quarters, value, dots, tuplet):
    score = read(kern(token, "8dL", "8dJ"))
    note = score.parts[0].notes[0]
    assert Fraction(note.duration, score.divisions) == quarters
    assert (note.glyph.value, note.glyph.dots, note.glyph.tuplet) == (value, dots, tuplet)


def test_a_chord_takes_the_time_of_its_first_note():
    assert played(read(kern("4c 2e g", "4d"))) == [(0, 1, "C4"), (0, 1, "G4"), (0, 2, "E4"), (1, 1, "D4")]


def test_a_grace_note_takes_no_time_and_has_a_slash_with_one_q():
    notes = line("4c", "8dq", "16eqq", "4f", "gq", "=2", "4a").notes
    graces = [(note.onset, note.duration, note.glyph.slash, note.closing) for note in notes if note.kind == "grace"]
    assert graces == [(4, 0, True, False), (4, 0, False, False), (8, 0, True, True)]


def test_what_is_invisible_still_takes_its_time():
    space, note, seen = line("4ryy", "4cyy", "4d'y").notes
    assert (space.kind, note.kind, note.look.hidden) == ("space", "note", True)
    assert (seen.onset, seen.look.hidden, seen.marks) == (8, False, ())


def test_a_rest_that_fills_a_bar_is_a_bar_rest_but_not_in_an_upbeat():
    assert [note.glyph.value for note in line("*M3/4", "4r", "=1", "2.r", "==").notes] == ["quarter", ""]


def sounded(text):
    notes = job(read(text), plain=True).performance.notes
    return sorted(zip(notes["onset"].tolist(), notes["end"].tolist(), notes["key"].tolist(), strict=True))


def test_tied_notes_sound_as_one():
    assert sounded(kern("[4c", "4c_", "4c]", "4c")) == [(0, 3, 60), (3, 4, 60)]


def test_a_tie_across_a_spread_chord_holds_its_note():
    assert sounded(kern("[[4c", "[4e", "2c]] 2e]")) == [(0, 4, 60), (1, 4, 64)]


@pytest.mark.parametrize(
    ("tokens", "spans"),
    [
        ("(4c (4d 4e) 4f)", [(0, 3), (1, 2)]),
        ("(4c &(4d 4e) 4f&)", [(0, 2), (1, 3)]),
        ("{4c (4d 4e} 4f)", [(0, 2), (1, 3)]),
        ("(4c (4d) 4e)", [(0, 1), (1, 2)]),
        ("{4c} 4d", []),
    ],
)
def test_slurs_nest_unless_one_is_elided(tokens, spans):
    part = line(*tokens.split())
    assert sorted((slur.start / 4, slur.end / 4) for slur in part.slurs) == spans
    assert not part.slips


def test_a_slur_may_lead_from_a_grace_note_into_another_track():
    part = line("*^", ".  (8dq", "4e)  4c", "*v  *v")
    assert (len(part.slurs), part.slips) == (1, ())


def test_a_stray_end_does_not_take_the_slur_of_the_other_hand():
    (part,) = read(kern("*Ipiano", "4C  (4c", "4D)  4d", "4E  4e)", spines="**kern **kern")).parts
    assert [(slur.start, slur.end) for slur in part.slurs] == [(0, 8)]
    assert [slip.line for slip in part.slips] == [4]


@pytest.mark.parametrize(
    ("token", "kind", "upper", "lower"),
    [
        ("4cT", "trill", "", ""),
        ("4ct", "trill", "flat", ""),
        ("4eT", "trill", "sharp", ""),
        ("4cm", "mordent", "", ""),
        ("4cM", "mordent", "", "flat"),
        ("4gw", "shake", "flat", ""),
        ("4gS", "turn", "", ""),
        ("4gSSs", "delayed-turn", "", "sharp"),
        ("4gsSsS", "turn", "flat", ""),
        ("4g$", "inverted-turn", "", ""),
    ],
)
def test_an_ornament_prints_an_accidental_only_where_the_key_gives_another_step(token, kind, upper, lower):
    assert [(mark.kind, mark.upper, mark.lower) for mark in line(token).notes[0].marks] == [(kind, upper, lower)]


def test_an_ornament_plays_its_stated_step_whatever_the_bar_has_had():
    keys = job(read(kern("4f#", "4et"))).performance.notes["key"].tolist()
    assert set(keys[1:]) == {64, 65}


def test_articulations_become_marks():
    notes = line("4c'", "4c`", "4c~", "4c'~", "4c^", "4c^^", "4c;", "4c: 4e:", '4c"').notes
    assert [kind for note in notes for kind in kinds(note)] == [
        *("staccato", "staccatissimo", "tenuto", "detached-legato", "accent", "strong-accent-up", "fermata"),
        *("arpeggio", "arpeggio"),
    ]
    assert notes[-1].technique == "pizzicato"


def test_a_glissando_joins_two_notes():
    assert [(slur.is_glissando, slur.start, slur.end) for slur in line("4cH", "4gh").slurs] == [(True, 0, 4)]


@pytest.mark.parametrize(
    ("tokens", "beams"),
    [
        ("8.cL 16dJk", ["[", "]\\"]),
        ("16cLL 16dJ 16eL 16fJJ", ["[[", "=]", "=[", "]]"]),
        ("8cL 16d 16eJ", ["[", "=[", "]]"]),
        ("8cL 8dq 8eJ 8f", ["[", "", "]", ""]),
    ],
)
def test_beams_are_as_marked_and_the_inner_ones_may_be_left_unsaid(tokens, beams):
    assert [beamed(note.glyph.beams) for note in line(*tokens.split()).notes] == beams


def test_a_file_without_beams_or_stems_gets_them_on_the_page():
    notes = job(read(kern("*M2/4", "8c", "8d", "8cc", "8dd"))).page.score.parts[0].notes
    assert [(beamed(note.glyph.beams), note.glyph.stem) for note in notes] == [
        *(("[", "up"), ("]", "up"), ("[", "down"), ("]", "down"))
    ]


def test_stated_stems_stay():
    notes = job(read(kern("8c\\L", "8d\\J"))).page.score.parts[0].notes
    assert [note.glyph.stem for note in notes] == ["down", "down"]


def test_each_tuplet_has_its_number_until_numbers_are_switched_off():
    notes = line("12cL", "12d", "12eJ", "6c", "12d", "*Xtuplet", "12cL", "12d", "12eJ").notes
    marks = [(at, kind) for at, note in enumerate(notes) for kind in kinds(note)]
    assert marks == [(0, "tuplet-start"), (2, "tuplet-stop"), (3, "tuplet-start"), (4, "tuplet-stop")]


def test_six_under_two_beams_are_a_sextuplet():
    notes = line("24cLL", *["24d"] * 4, "24eJJ").notes
    assert {note.glyph.tuplet for note in notes} == {(6, 4)}
    assert [kinds(note) for note in notes] == [["tuplet-start"], [], [], [], [], ["tuplet-stop"]]


def test_a_declared_sign_has_the_meaning_that_the_file_gives_it():
    report = Report()
    text = kern("(@4cj", "4d#i)", "4eu") + "!!!RDF**kern: @ = above\n!!!RDF**kern: j = cue sized\n"
    first, second, third = read(text + "!!!RDF**kern: u = marked note\n", report).parts[0].notes
    assert (first.glyph.style, first.marks[0].look.side, kinds(first)) == ("small", "above", ["slur-start"])
    assert (second.pitch, second.glyph.accidental) == (Pitch(1, 1, 4), "sharp")
    assert third.marks == () and len(remarks(report)) == 1 and not messages(report)
