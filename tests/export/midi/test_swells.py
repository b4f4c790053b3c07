"""Swells on paper. A note's loudness is its velocity times its channel's expression, as in General MIDI."""

import random

import numpy as np
import pytest

from tests.export.midi.support import contour, control, ensemble, line, music, played, random_bar, segment, swell, voice
from tests.support import direction, note

FIRST, EXPRESSION = (0, 1), 11


def loudness(found, heard, ticks=None):
    """In units of velocity, at each tick of the note."""
    ticks = range(heard.on, heard.off) if ticks is None else ticks
    return np.array([heard.velocity * found.value(heard.channel, EXPRESSION, tick, 127) / 127 for tick in ticks])


def at_onsets(found):
    return [heard.velocity * heard.state.get(EXPRESSION, 127) / 127 for heard in found.notes]


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
@pytest.mark.parametrize(("first", "last"), [(49, 90), (90, 49), (36, 104), (10, 120)])
def test_a_held_note_follows_the_dynamic_into_the_next_note(first, last, mode):
    xml = ensemble(voice("A", **swell(segment(0, 4, first, last))), channelMode=mode)
    found = played(music("C4:16 | D4:16"), xml, plain=True)
    held, following = found.notes
    assert held.velocity == max(first, last)
    assert loudness(found, held) == pytest.approx(np.linspace(first, last, 1920), abs=1.1)
    assert loudness(found, following) == pytest.approx(last, abs=0.6)


@pytest.mark.parametrize("middle", [100, 0])
def test_a_note_swells_and_comes_back(middle):
    xml = ensemble(voice("A", **swell(segment(0, 2, 50, middle), segment(2, 4, middle, 50))))
    found = played(music("C4:16"), xml, plain=True)
    assert loudness(found, found.notes[0], (0, 960, 1919)) == pytest.approx([50, middle, 50], abs=0.6)


def test_a_swell_leaves_other_notes_and_voices_as_they_are():
    xml = ensemble(voice("Violin", **swell(segment(4, 8, 50, 100))), voice("Piano", 1))
    found = played(music("C5:8 rest:8 | C5:16 | C5:16", "C3:16 | C3:16 | C3:16"), xml, plain=True)
    assert [(heard.velocity, heard.state[EXPRESSION]) for heard in found.notes if heard.track == 1] == [
        (90, 127),
        (100, 64),
        (100, 127),
    ]
    assert not found.history[(0, 2), EXPRESSION]


def test_without_an_expression_control_a_rising_note_is_struck_at_its_onset_s_dynamic():
    xml = ensemble(voice("A", contours=contour("Velocity", 1, segment(0, 4, 49, 90))))
    (heard,) = played(music("C4:16"), xml).notes
    assert heard.velocity == 49 and EXPRESSION not in heard.state


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
@pytest.mark.parametrize(("first", "last"), [(50, 100), (100, 50)])
@pytest.mark.parametrize(
    "text",
    ["C4:16 +E4:16", "C4:16 back:16 E4 F4 G4 A4", "C4:8 D4:8 back:16 E4 F4:8 G4", "C4:16 back:16 " + "E4:1 " * 16],
)
def test_every_note_of_chords_and_overlapping_lines_follows_the_dynamic(text, first, last, mode):
    found = played(music(text), ensemble(voice("A", **swell(segment(0, 4, first, last))), channelMode=mode), plain=True)
    wanted = np.linspace(first, last, 1920)
    for heard in found.notes:
        assert loudness(found, heard) == pytest.approx(wanted[heard.on : heard.off], rel=0.07)
    assert loudness(found, found.notes[0]) == pytest.approx(wanted[: found.notes[0].off], abs=1.3)


def test_a_note_that_is_held_on_a_shared_channel_does_not_drop_when_a_swell_begins():
    steady = voice("Held", channel=1, contours=contour("Velocity", 1, default=60))
    xml = ensemble(steady, voice("Rising", channel=1, **swell(segment(2, 4, 50, 90))))
    found = played(music("C3:12 rest", "rest:8 C5:8"), xml, plain=True)
    held, rising = found.notes
    assert loudness(found, held, (0, 959, 960)) == pytest.approx(60, abs=1)
    assert loudness(found, rising, [960]) == pytest.approx(50, abs=1)


def test_expression_comes_back_by_3_decibels_a_note_while_a_tail_rings_and_at_once_after_a_rest():
    xml = ensemble(voice("A", **swell(segment(0, 4, 90, 49))))
    found = played(music("C4:16 | D4 E4 F4 G4"), xml, plain=True)
    assert [heard.state[EXPRESSION] for heard in found.notes] == [127, 82, 98, 117, 127]
    assert at_onsets(found)[1:] == pytest.approx([49] * 4, abs=0.6)
    after = played(music("C4:16 | rest D4:12"), xml, plain=True).notes[1]
    assert (after.velocity, after.state[EXPRESSION]) == (49, 127)


def test_an_accent_stays_with_its_note_through_a_swell():
    records = [note("C4", 16, "p>"), "|", note("C4", 16, "f")]
    wedge = [direction("E", value=0), records[0], direction("F", value=15), *records[1:]]
    found = played(music(wedge), ensemble(voice("A", **swell())), plain=True)
    assert loudness(found, found.notes[0], (0, 1919)) == pytest.approx([49 + 14, 90 + 14], abs=1)


@pytest.mark.parametrize(("offset", "first", "last"), [(20, 60, 120), (60, 100, 127), (87, 127, 127)])
def test_a_swell_starts_from_the_velocity_control_and_is_scaled_down_to_end_at_127(offset, first, last):
    controls = control("Velocity", "Velocity", offset=offset, factor=1) + control("Expression", "Velocity")
    xml = ensemble(voice("A", contours=contour("Velocity", 1, segment(0, 4, 40, 80)), controls=controls))
    found = played(music("C4:16"), xml, plain=True)
    start, late, end = loudness(found, found.notes[0], (0, 1500, 1919))
    assert (start, end) == pytest.approx((first, last), abs=1)
    assert late < end or first == last


def test_a_crescendo_through_short_notes_is_in_their_velocities_alone():
    found = played(music("C4:1 " * 16), ensemble(voice("A", **swell(segment(0, 4, 60, 100)))))
    assert found.history[FIRST, EXPRESSION] == [(0, 127)]
    assert found.notes[-1].velocity == 98


def test_sudden_dynamics_and_accents_send_no_expression():
    records = [note("C4", 4, "p"), note("C4", 4, "Z"), note("C4", 4, "ff"), note("C4", 4, ">")]
    assert played(music(records), ensemble(voice("A", **swell()))).history[FIRST, EXPRESSION] == [(0, 127)]


def test_a_plucked_note_does_not_swell():
    xml = ensemble(voice("A", pizzicato={"program": 46}, **swell(segment(0, 4, 40, 100))))
    assert played(music([direction("B", "pizz."), *line("C4:16")]), xml).history[FIRST, EXPRESSION] == [(0, 127)]


def test_expression_is_literal_where_velocity_does_not_carry_the_dynamic():
    dynamics = contour("Velocity", 1, segment(0, 4, 40, 100), default=90)
    controls = control("Velocity", "Velocity", offset=80, factor=0) + control("11", "Velocity", offset=0, factor=1)
    found = played(music("C4:8 D4:8"), ensemble(voice("A", contours=dynamics, controls=controls)))
    assert [(heard.velocity, heard.state[EXPRESSION]) for heard in found.notes] == [(80, 40), (80, 70)]


@pytest.mark.parametrize("seed", range(30))
def test_no_tangle_of_swells_on_a_channel_changes_how_loud_a_note_begins(seed):
    chance = random.Random(seed)

    def bar(pitch):
        return random_bar(chance, [pitch, pitch], 4)

    def dynamics():
        return swell(*(segment(at, at + 2, chance.randrange(128), chance.randrange(128)) for at in range(0, 12, 2)))

    voices = (voice(name, channel=chance.choice([1, 2]), **dynamics()) for name in "CEG")
    score = music(*(" | ".join(f"{bar(key + '3')} back:16 {bar(key + '4')}" for _ in range(3)) for key in "CEG"))
    found = played(score, ensemble(*voices, channelMode=("Static", "Dynamic")[seed % 3 == 0]), plain=True)
    found.notes.sort(key=lambda heard: (heard.on, heard.track, heard.key))
    assert at_onsets(found) == pytest.approx(np.maximum(found.job.performance.notes["velocity"], 1), abs=1.5)
