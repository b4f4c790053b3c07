"""MUSIC V decks, held to the program's limits by a reader of their own."""

import re
from itertools import pairwise

import pytest
from pytest import approx

from ensemble.diagnostics import EnsembleError
from tests import support
from tests.export.notelist import decks
from tests.export.notelist.pieces import (
    SCALE,
    USUAL,
    VELOCITY,
    WHOLE,
    attribute,
    constant,
    declared,
    link,
    linked,
    segment,
    solo,
    texts,
)
from tests.support import job, messages, movement, note, part


def text_of(compiled):
    return texts(compiled, "musicv")[".m5"]


def deck_of(compiled):
    return decks.check(text_of(compiled))


def factor_of(deck):
    return float(next(found[1] for comment in deck.comments if (found := re.search(r"factor ([\d.]+)", comment))))


@pytest.mark.parametrize("name", support.spread())
def test_every_movement_s_deck_is_within_the_limits(name):
    compiled = job(support.corpus(name))
    performance, known = compiled.performance, messages(compiled.report)
    deck = deck_of(compiled)
    assert messages(compiled.report) == known
    assert deck.loudest > 1900
    assert deck.ends[-1] == approx(performance.seconds + 0.1, abs=0.001)
    written = performance.notes["end_seconds"] - performance.notes["onset_seconds"]
    assert sum(one.end - one.start for one in deck.notes) == approx(written.sum(), rel=2e-4)


@pytest.mark.parametrize("xml", ["trio.xml", "own-orchestra.xml"])
def test_the_samples_give_decks_without_a_warning(xml):
    compiled = job(support.SAMPLES / "trio", support.SAMPLES / xml)
    assert len(deck_of(compiled).notes) >= len(compiled.performance.notes)
    assert messages(compiled.report) == []


NOTE = " NOT 0 1 1 100 440;\n"
GOOD = f" INS 0 1;\n IOS P5 P6 B2 F1 P30;\n OUT B2 B1;\n END;\n GEN 0 2 1 1 1;\n SV2 0 10 1 6;\n{NOTE} TER 2;\n"


@pytest.mark.parametrize(
    "old, new, complaint",
    [
        (" TER", "TER", "column 1"),
        ("440;", "440" + " " * 60 + ";", "72 columns"),
        ("100", "1e2", "exponent"),
        ("100", "2100", "sum of the notes"),
        ("440", "440 3000", "field wraps"),
        ("SV2 0 10", "SV2 0 20", "not converted"),
        (NOTE, NOTE * 1000, "too many statements"),
        (NOTE, NOTE.replace(";", " 0" * 20 + ";") * 400, "too many words"),
        ("TER 2", "SEC 0.5;\n TER 2", "sounds at the end"),
        (NOTE, NOTE.replace("100", "1") * 41, "too many notes"),
        ("P30", "P36", "too many fields"),
        (" TER 2;", "", "TER is missing"),
    ],
)
def test_the_checker_finds_each_fault(old, new, complaint):
    assert len(decks.check(GOOD).notes) == 1
    with pytest.raises(AssertionError, match=complaint):
        decks.check(GOOD.replace(old, new))


def test_parameter_n_is_field_n_plus_1_and_the_amplitude_factor_is_stated():
    deck = deck_of(job(SCALE, solo(), plain=True))
    assert factor_of(deck) == approx(2047 / 4109, rel=0.01)
    amplitude = 4109 * factor_of(deck)
    assert [deck.notes[2].fields[n] for n in range(2, 9)] == approx([2, 1, 1, *[amplitude] * 2, *[659.255] * 2], 2e-4)


def test_the_ensemble_file_can_set_the_factor():
    compiled = job(WHOLE, solo(declared(USUAL) + "<amplitudeScale>0.1</amplitudeScale>"))
    deck = deck_of(compiled)
    assert (factor_of(deck), deck.loudest, messages(compiled.report)) == (0.1, approx(410.9, abs=0.05), [])


def test_a_factor_that_overflows_is_obeyed_with_a_warning_that_gives_one_that_fits():
    compiled = job(WHOLE, solo(declared(USUAL) + "<amplitudeScale>1</amplitudeScale>"))
    assert " 4109." in text_of(compiled)
    assert re.search(r"bar 1 add up to 4109.*use 0\.49", messages(compiled.report)[0])


def test_a_field_that_would_wrap_around_earns_a_warning():
    compiled = job(WHOLE, linked(attribute("Onset Pitch"), constant(5000)))
    text_of(compiled)
    assert "P6 of note-list instrument 'Tone' is 5000 in bar 1" in messages(compiled.report)[0]


def test_tiny_numbers_have_no_exponent():
    assert deck_of(job(WHOLE, linked(attribute("Onset Pitch"), constant("2e-5")))).notes[0].fields[6] == 0.00002


def runs(bars):
    return part(*([*(note(pitch, 1) for pitch in ("C5", "D5", "E5", "F5") * 4), "|"] for _ in range(bars)))


def drone(bars, breath=None):
    held = ([note("C3", 16, tie=bar not in (breath, bars)), "|"] for bar in range(1, bars + 1))
    return part(*held, name="Violoncello")


def test_a_section_is_cut_where_nothing_sounds():
    deck = deck_of(job(movement(runs(50), drone(50, breath=15)), plain=True, tempo=240))
    assert deck.ends[0] == approx(15)
    assert len(deck.notes) == 50 * 16 + 2


def test_a_note_that_sounds_at_every_cut_is_carried_over():
    deck = deck_of(job(movement(runs(120), drone(120)), plain=True, tempo=240))
    pieces = [one for one in deck.notes if one.hertz < 200]
    assert len(pieces) == len(deck.ends) >= 3
    assert [pieces[0].start, pieces[-1].end] == approx([0, 120])
    assert all(0 < later.start - earlier.end < 0.001 for earlier, later in pairwise(pieces))


def test_a_carried_note_goes_on_from_the_amplitude_that_it_had_reached():
    swell = solo(contours=VELOCITY.format(segment(0, "end", 20, 120)))
    pieces = deck_of(job(drone(100), swell, plain=True, tempo=60)).notes
    assert len(pieces) == 3
    for earlier, later in pairwise(pieces):
        assert earlier.fields[5] < earlier.fields[6] == approx(later.fields[5], rel=1e-4)


def crowd(size):
    layers = "".join(link(id=n) for n in range(1, size + 1))
    return job(part(note("rest", 16), "|", note("A4", 8), note("B4", 8)), solo(links=layers), plain=True)


def test_forty_notes_can_follow_forty_others():
    deck = deck_of(crowd(40))
    assert (len(deck.notes), deck.most_at_once) == (80, 40)


def test_more_than_forty_notes_at_once_is_an_error_that_names_the_bar():
    with pytest.raises(EnsembleError, match=r"test.msd:16: error: 41 notes sound at once in bar 2"):
        text_of(crowd(41))


def test_the_starter_s_own_fields_move_into_gaps_when_the_declared_ones_reach_the_last():
    deck = deck_of(job(WHOLE, solo(declared(["Amplitude", "Frequency"], first=33))))
    assert deck.notes[0].fields[35] == deck.notes[0].hertz == 440


@pytest.mark.parametrize(
    "xml, complaint",
    [
        (solo(declared(["Frequency"], first=35)), "has 36 fields"),
        (linked(*[constant(1)] * 30), "fields with the starter's own"),
        (linked(*[attribute("Onset Pitch")] * 7), "has 10 fields to convert"),
        (linked(*[constant(-0.000012345)] * 22), "longer than the 298 characters"),
        (solo(declared(USUAL, id=100), link(to=100)), "has 100 as its number"),
    ],
)
def test_an_instrument_beyond_the_limits_is_an_error(xml, complaint):
    with pytest.raises(EnsembleError, match=complaint):
        text_of(job(WHOLE, xml))


def many(count):
    ids = range(1, count + 1)
    orchestra, links = "".join(declared(USUAL, n, f"I{n}") for n in ids), "".join(link(to=n, id=n) for n in ids)
    return job(WHOLE, solo(orchestra, links, contours=VELOCITY.format(segment(0, 4, 20, 120))))


def test_instruments_give_up_movement_to_fit_and_say_so():
    compiled = many(20)
    assert len(deck_of(compiled).notes) == 20
    assert "only if notes keep their onset amplitude" in messages(compiled.report)[0]


def test_more_instruments_than_can_be_defined_is_an_error():
    with pytest.raises(EnsembleError, match="no room to define 30 instruments"):
        text_of(many(30))
