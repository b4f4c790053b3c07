"""Articulation, grace notes, ornaments, instruments and tuning."""

from math import log2

import pytest

from ensemble.diagnostics import EnsembleError
from tests.perform.players import BAR, column, played, quarters, solo, warnings
from tests.support import direction, ensemble_xml, job, note, part

STRINGS = """
<instrument id="1" name="Arco"><voice default="true">Solo</voice></instrument>
<instrument id="2" name="Plucked" technique="pizzicato"><voice>Solo</voice></instrument>
<instrument id="3" name="Muted"><voice>Solo</voice><word>con sord.</word></instrument>"""


def timed(*records, **options):
    return [
        (key, round(onset, 4), round(end, 4))
        for key, onset, end in played(*records, **options).notes[["key", "onset", "end"]].tolist()
    ]


def lengths(*records, **options):
    return [round(end - onset, 4) for _, onset, end in timed(*records, **options)]


def test_marks_set_how_long_a_note_sounds():
    assert lengths(quarters("i", ".", "=", ""), "|", quarters("_")) == [0.3, 0.5, 0.75, 0.92, 1]
    assert lengths(quarters("i", ".", "=", ""), plain=True) == [1] * 4


def test_slurred_notes_join_and_dots_under_a_slur_are_portato():
    assert lengths(quarters("(", ".", ")", "")) == [1, 0.75, 0.92, 0.92]
    assert column("slurred", quarters("(", "", ")", "")) == [False, True, True, False]


def test_a_word_sets_the_touch_of_what_follows():
    assert lengths(direction("D", "sempre stacc."), quarters("", "(", ")"), direction("D", "ten."), quarters("")) == [
        0.5,
        1,
        0.92,
        1,
    ]


def test_the_pedal_holds_notes_until_it_is_released():
    records = [
        note("B3", 4, "_"),
        direction("P"),
        note("C4", 4, "."),
        note("E4", 4),
        direction("Q"),
        note("G4", 4, "_"),
    ]
    assert timed(records) == [(59, 0, 1), (60, 1, 3), (64, 2, 3), (67, 3, 4)]


def test_tied_notes_are_one_and_the_last_gives_the_articulation():
    assert timed(note("C4", 4, tie=True), note("C4", 4, tie=True), note("C4", 4, ".")) == [(60, 0, 2.5)]


def test_a_printed_tie_holds_without_its_flag():
    assert timed(note("C4", 4, "-"), note("C4", 4, "_")) == [(60, 0, 2)]


@pytest.mark.parametrize(
    ("sound", "expected"),
    [
        ("S C1:ft25", [(60, 0, 2), (64, 2, 2.5), (62, 2.5, 4)]),
        ("S C1:t50", [(60, 0, 2), (64, 2, 3), (62, 3, 4)]),
        ("S C1:pt25", [(60, 0, 1.5), (64, 1.5, 2), (62, 2, 4)]),
        ("S C1:mt6", [(60, 0, 2), (64, 2, 3.5), (62, 3.5, 5.5)]),
        ("@ an appoggiatura takes its written value", [(60, 0, 2), (64, 2, 2.5), (62, 2.5, 4)]),
    ],
)
def test_a_grace_note_takes_its_time_as_its_record_says(sound, expected):
    assert timed(note("C4", 8, "_"), "gE4    6", sound, note("D4", 8, "_")) == expected


def test_a_grace_note_at_the_end_of_a_bar_is_played_before_the_bar_line():
    assert timed(note("C4", 16, "_"), "gE4    5", "|", note("D4", 16, "_")) == [
        (60, 0, 3.93),
        (64, 3.93, 4),
        (62, 4, 8),
    ]


def test_plain_has_no_grace_notes_or_ornaments_and_cue_notes_are_always_silent():
    assert timed("gE4    0", note("C4", 8, "t"), "cG4    7", note("rest", 8), plain=True) == [(60, 0, 2)]
    assert column("key", note("C4", 8), "cG4    7", note("rest", 8)) == [60]


def test_a_trill_follows_its_sound_record():
    assert timed(note("C4", 4, "t"), "S C32:uhn4s20t50") == [
        (61, 0, 0.2),
        (60, 0.2, 0.35),
        (61, 0.35, 0.5),
        (60, 0.5, 1),
    ]
    assert column("key", note("C4", 4, "t"), "S C32:uwn6s17t83f") == [62, 60, 62, 60, 59, 60]
    assert timed(note("C4", 4, "M"), "S C32:w") == [(60, 0, 0.12), (58, 0.12, 0.24), (60, 0.24, 1)]


@pytest.mark.parametrize(
    ("marks", "keys"),
    [
        ("M", [67, 66, 67]),
        ("w", [67, 69, 67]),
        ("r", [69, 67, 66, 67]),
        ("k", [67, 69, 67, 66, 67]),
        ("rbuh", [68, 67, 65, 67]),
        ("j", [64, 66, 67]),
    ],
)
def test_ornaments_are_in_the_key_unless_they_carry_accidentals(marks, keys):
    assert column("key", note("G4", 8, marks), attributes="Q:4 K:1") == keys


def test_a_trill_takes_the_bars_accidentals_and_the_next_bar_does_not():
    notes = played(note("F#4", 8, accidental="#"), note("E4", 8, "t"), "|", note("E4", 16, "t")).notes
    assert set(notes["key"][notes["bar"] == 1]) == {64, 66} and set(notes["key"][notes["bar"] == 2]) == {64, 65}


def test_a_trill_takes_an_editors_sharp_in_the_key():
    assert set(column("key", note("F4", 8, "t"), attributes="Q:4 K:2(+1)")) == {65, 68}


@pytest.mark.parametrize("onward", ["c", "t", "t~"])
def test_a_trill_keeps_its_upper_note_over_a_tie(onward):
    assert set(column("key", note("G4", 16, "tb~", tie=True), "|", note("G4", 16, onward))) == {67, 68}
    altered = [note("G#4", 8, accidental="#"), note("F4", 8, "t~", tie=True), "|", note("F4", 16, onward)]
    assert set(column("key", altered)) == {65, 68}


def test_a_trill_without_a_line_goes_on_through_a_long_tied_note_and_ends_on_a_short_one():
    def last(ticks):
        return timed(note("G4", 16, "tb", tie=True), "|", note("G4", ticks, "_"))[-2:]

    assert [key for key, *_ in last(8)] == [68, 67] and last(8)[0][1] > 5.5
    assert last(1)[-1][1] < 4 and last(1)[-1][2] == 4.25


@pytest.mark.parametrize(("first", "onward"), [("tb~", "c"), ("tb", ""), ("tb", "t")])
def test_a_trill_that_an_excerpt_cuts_into_keeps_its_upper_note(first, onward):
    assert set(column("key", note("G4", 16, first, tie=True), "|", note("G4", 16, onward), bars=(2, 2))) == {67, 68}


def test_a_new_trill_and_a_new_accidental_choose_afresh():
    assert column("key", note("G4", 16, "tb"), "|", note("G4", 16, "t"))[-2:] == [69, 67]
    assert column("key", note("G4", 16, "tb", tie=True), "|", note("G4", 16, "th"))[-2:] == [69, 67]


def test_a_wavy_line_over_bar_lines_carries_the_trill_on():
    tied = [note("G4", 8, tie=True)] * 2
    notes = played(note("G4", 16, "t~", tie=True), "| ~", tied, "| ~", note("G4", 4), note("C5", 12)).notes
    assert notes["key"][:-1].tolist() == [69, 67] * (len(notes) // 2)
    assert notes["end"][-2] == notes["onset"][-1] == 9


@pytest.mark.parametrize("mark", ["t", "~", "t~"])
@pytest.mark.parametrize(("instrument", "keys"), [("Timpani", {50}), ("Snare drum", {50}), ("Marimba", {50, 52})])
def test_a_trill_on_a_drum_is_a_roll(mark, instrument, keys):
    xml = solo(instruments=f'<instrument name="{instrument}"/>')
    struck = column("key", note("D3", 8, mark), xml=xml)
    assert set(struck) == keys and len(struck) == 24
    assert set(column("key", note("D3", 8, mark), "S C32:n8", xml=xml)) == keys


def test_a_grace_note_that_is_tied_to_its_main_note_is_struck_once():
    assert timed(note("C4", 4, "_"), "gG4    6        e     u        -", note("G4", 4, "_")) == [(60, 0, 1), (67, 1, 2)]


@pytest.mark.parametrize("choice", ["staff", "track"])
def test_an_arpeggio_over_two_staves_is_one_however_the_hands_are_shared_out(choice):
    hands = [[note(pitch, 16, staff=hand, track=hand) for pitch in pitches] for hand, pitches in TWO_HANDS]
    music = part("gC4    X         11 4  1", hands[0], "back  16", hands[1], attributes="Q:4 S:2")
    voices = "".join(f'<voice name="V{n}"><source part="1" {choice}="{n}"/></voice>' for n in (1, 2))
    notes = job(music, ensemble_xml(f'<choir name="All">{voices}</choir><instrument name="Harp"/>')).performance.notes
    assert notes["key"].tolist() == [50, 57, 65, 69]
    assert notes["onset_seconds"].tolist() == pytest.approx([0, 0.04, 0.08, 0.12])


TWO_HANDS = [(1, ["F4", " A4"]), (2, ["D3", " A3"])]


def test_a_trill_keeps_its_speed_at_any_tempo():
    slow, fast = (played(note("C4", 16, "t"), tempo=tempo) for tempo in (40, 160))
    assert len(slow.notes) / slow.seconds == pytest.approx(len(fast.notes) / fast.seconds, rel=0.1)


def test_a_tremolo_repeats_its_chord():
    keys = column("key", note("C4", 4, "T"), note(" E4", 4))
    assert keys == [60, 64] * 12  # one second, at about twelve notes a second


def test_an_arpeggio_rises_and_is_held():
    assert timed(note("G4", 8, "S_"), note(" C4", 8), note(" E4", 8)) == [(60, 0, 2), (64, 0.04, 2), (67, 0.08, 2)]


@pytest.mark.parametrize(("transposition", "keys"), [(-23, [65]), (-6, [70]), (1000, [60, 72]), (977, [53, 65])])
def test_a_transposing_part_sounds_at_pitch_and_1000_doubles_it_below(transposition, keys):
    assert column("key", note("C5", 4), attributes=f"Q:4 X:{transposition}") == keys


def test_an_unstated_octave_is_for_the_performance_and_not_for_plain():
    xml = solo().replace('name="Solo"/>', 'name="Solo"><source part="1" soundingOctave="1"/></voice>')
    assert (column("key", quarters(""), xml=xml), column("key", quarters(""), xml=xml, plain=True)) == ([72], [60])


def test_a_pitch_outside_midis_range_is_an_error_at_its_line():
    with pytest.raises(EnsembleError, match=r"test.msd:14: error: this note would sound at key 132"):
        played(note("C9", 4), attributes="Q:4 X:40")


def test_words_move_the_voice_between_its_instruments():
    records = [
        record
        for words in ("", "pizz.", "arco", "con sordino", "Pizzicato", "col arco", "senza sord.")
        for record in (direction("D", words), note("C4", 2))
    ]
    assert column("instrument", records, xml=solo(instruments=STRINGS)) == [0, 1, 0, 2, 1, 2, 0]


def test_sound_records_pluck_one_note_or_all_that_follow():
    records = [note("C4", 2), "S C2:a", note("C4", 2), note("C4", 2), "S C2:A", note("C4", 2), note("C4", 2), "S C2:b"]
    assert column("instrument", records, xml=solo(instruments=STRINGS)) == [1, 0, 1, 1, 0]


def test_pizzicato_with_no_instrument_for_it_is_a_warning():
    assert warnings(direction("D", "pizz."), BAR)[0].startswith('14: "Solo" has no pizzicato instrument')


def cents_above_c(temperament, *pitches):
    low, *others = column("frequency", [note(pitch, 2) for pitch in ("C4", *pitches)], xml=solo(top=temperament))
    return pytest.approx([1200 * log2(high / low) for high in others], abs=0.06)


@pytest.mark.parametrize("name", ["equal", "meantone", "werckmeister3", "vallotti"])
def test_a_is_the_tuning_frequency_in_every_temperament(name):
    top = f'<temperament name="{name}"/><noteList><tuningFrequency>415</tuningFrequency></noteList>'
    assert column("frequency", note("A4", 4), xml=solo(top=top)) == pytest.approx([415])


def test_meantone_has_pure_thirds_and_g_sharp_is_not_a_flat():
    third = 1200 * log2(5 / 4)
    assert cents_above_c('<temperament name="meantone"/>', "E4", "G#4", "Af4") == [third, 2 * third, 1200 - third]


def test_the_well_temperaments_have_their_published_degrees():
    scale = ("C#4", "D4", "E4", "F4", "G4", "A4", "Bf4")
    assert cents_above_c('<temperament name="werckmeister3"/>', *scale) == [
        90.2,
        192.2,
        390.2,
        498.0,
        696.1,
        888.3,
        996.1,
    ]
    assert cents_above_c('<temperament name="vallotti"/>', *scale) == [94.1, 196.1, 392.2, 502.0, 698.0, 894.1, 1000.0]


def test_a_scala_scale_of_another_size_gives_each_spelling_its_nearest_degree(tmp_path):
    (tmp_path / "19.scl").write_text(
        "19 equal steps\n19\n" + "".join(f"{1200 * step / 19:.5f}\n" for step in range(1, 20))
    )
    temperament = f'<temperament file="{tmp_path / "19.scl"}"/>'
    assert cents_above_c(temperament, "C#4", "Df4", "D4", "C5") == [1200 * step / 19 for step in (1, 2, 3, 19)]
