"""Glissandi, tremolos, microtones and the marks that MuseData lacks. A quarter lasts a second."""

from fractions import Fraction

import pytest

from tests.support import ensemble_xml
from tests.written import KIT, column, glissando, job, note, ornament, programs, solo, tremolo


@pytest.mark.parametrize("name", ["Violin", "Trombone", "Soprano", "Timpani"])
def test_an_instrument_that_can_slide_bends_through_the_second_half_of_the_note(name):
    first, last = solo(name, glissando("C4", "G3")).performance.notes
    assert (first["glide"], first["glide_onset"], first["end"], last["glide"]) == (-500, 1, 2, 0)


@pytest.mark.parametrize(
    ("name", "ends", "keys"),
    [
        ("Piano", ("D4", "A4"), [62, 64, 65, 67, 69]),
        ("Piano", ("C4+1", "C5+1"), [61, 63, 66, 68, 70, 73]),
        ("Harp", ("D4", "A4"), [62, 64, 66, 67, 69]),
        ("Clarinet", ("F4", "D4"), [65, 64, 63, 62]),
    ],
)
def test_any_other_runs_through_the_notes_that_it_has(name, ends, keys):
    played = solo(name, glissando(*ends), fifths=2)
    onsets = column(played, "onset")
    assert (column(played, "key"), onsets[1], onsets[-1]) == (keys, 1, 2)
    assert column(played, "end")[:-1] == onsets[1:]


@pytest.mark.parametrize("name", ["Violin", "Piano"])
def test_plain_notes_have_no_glissando(name):
    played = solo(name, glissando("C4", "C5"), plain=True)
    assert (column(played, "key"), column(played, "glide")) == ([60, 72], [0, 0])


def test_a_glissando_leaves_from_the_last_of_its_tied_notes():
    tied = note("C4", 2, '<glissando type="start"/>', tie="start"), note("C4", tie="stop")
    first, _ = solo("Violin", *tied, note("E4", 1, '<glissando type="stop"/>')).performance.notes
    assert (first["glide"], first["glide_onset"], first["end"]) == (400, 2.5, 3)


def test_a_roll_climbs_its_glissando():
    rolled = note("F2", 2, '<glissando type="start"/>' + tremolo(1)), note("A2", 2, '<glissando type="stop"/>')
    assert column(solo("Timpani", *rolled), "key") == [41, 41, 41, 43, 45]


@pytest.mark.parametrize(
    ("quarters", "drawn", "strokes", "count"),
    [(1, 1, 1, 2), (0.5, 0.5, 2, 4), (1.5, 1.5, 1, 3), (4, 4, 2, 16), (Fraction(2, 3), 1, 1, 2), (1, 1, 3, 8)],
)
def test_each_stroke_of_a_tremolo_is_a_beam(quarters, drawn, strokes, count):
    onsets = column(solo("Violin", note("C5", quarters, tremolo(strokes), drawn=drawn)), "onset")
    assert onsets == pytest.approx([place * quarters / count for place in range(count)])


def test_three_strokes_are_unmeasured_where_they_would_be_too_fast():
    counted, free = (solo("Violin", note("C5", 4, one), tempo=160) for one in (tremolo(3), tremolo(0, "unmeasured")))
    assert column(counted, "onset") == column(free, "onset")
    assert len(column(counted, "onset")) < 32


def test_a_dot_shortens_each_note_of_a_measured_tremolo():
    played = solo("Violin", note("C5", 1, tremolo(1) + "<articulations><staccato/></articulations>"))
    assert (column(played, "onset"), column(played, "end")) == ([0, 0.5], [0.25, 0.75])


def test_two_chords_alternate_for_the_time_of_both():
    first = note("C4", 1, tremolo(1, "start"), drawn=2) + note(" E4", 1, drawn=2)
    played = solo("Piano", first, note("G4", 1, tremolo(1, "stop"), drawn=2), note("C5", 2))
    struck = [(0, 60), (0, 64), (0.5, 67), (1, 60), (1, 64), (1.5, 67), (2, 72)]
    assert list(zip(column(played, "onset"), column(played, "key"), strict=True)) == struck


def test_an_inverted_turn_begins_below():
    assert column(solo("Flute", note("E5", 4, ornament("<inverted-turn/>"))), "key") == [74, 76, 77, 76]


def test_staccatissimo_is_shorter_than_staccato():
    assert column(solo("Flute", note("E5", 1, "<articulations><staccatissimo/></articulations>")), "end") == [0.3]


def test_all_wait_for_a_quarter_after_a_caesura():
    music = note("E5", 2, "<articulations><caesura/></articulations>"), note("F5", 2)
    assert [column(solo("Flute", *music, plain=plain), "onset") for plain in (False, True)] == [[0, 3], [0, 2]]


@pytest.mark.parametrize("mark", ["snap-pizzicato", "stopped"])
def test_a_string_player_plucks_one_note_for_a_snap_or_a_plus(mark):
    music = note("E4", 2, f"<technical><{mark}/></technical>"), note("F4", 2)
    horn = solo("Horn", *music)
    assert (programs(solo("Cello", *music)), programs(horn), horn.report.diagnostics) == ([46, 43], [61, 61], ())


def test_a_falling_arpeggio_enters_from_the_top():
    chord = (note(pitch, 4, '<arpeggiate direction="down"/>') for pitch in ("C4", " E4", " G4"))
    assert column(solo("Piano", *chord), "key") == [67, 64, 60]


def test_a_hidden_note_sounds_and_a_cue_note_does_not():
    music = note("C4", 2, attributes='print-object="no"'), note("D4", 2, more="<cue/>")
    assert column(solo("Flute", *music), "key") == [60]


def moved(semitones, more=""):
    voice = f'<voice name="A"><source part="1" transpose="{semitones}"/></voice>'
    return ensemble_xml(f'{more}<choir name="All">{voice}</choir><instrument name="Flute"/>')


def test_a_microtone_keeps_its_cents_through_a_tie_and_a_transposition():
    played = solo("Flute", note("C4+0.5", 2, tie="start"), note("C4+0.5", 2, tie="stop"), xml=moved(3))
    assert column(played, "frequency") == pytest.approx([440 * 2 ** ((63.5 - 69) / 12)])


def test_drums_are_neither_transposed_nor_tuned():
    tuned = '<temperament name="meantone"/><noteList><tuningFrequency>392</tuningFrequency></noteList>'
    played = job(KIT, xml=moved(5, tuned))
    assert (column(played, "key"), column(played, "cents")) == ([36, 42, 38, 42], [0] * 4)
