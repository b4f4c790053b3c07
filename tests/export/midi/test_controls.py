import numpy as np
import pytest

from tests.export.midi.replay import BEND, PRESSURE
from tests.export.midi.support import bend, contour, control, ensemble, music, played, segment, tempo, voice

FIRST = (0, 1)


def each_tick(found, setting, quarters):
    ticks = np.arange(quarters * found.quarter)
    return ticks / found.quarter, np.array([found.value(FIRST, setting, tick) for tick in ticks])


def test_velocity_is_the_contour_at_the_onset_rounded_and_at_least_1():
    xml = ensemble(voice("A", contours=contour("Velocity", 1, segment(0, 4, 0, 101), default=90)))
    assert [note.velocity for note in played(music("C4 C4 C4 C4"), xml).notes] == [1, 25, 51, 76]


def test_a_velocity_control_is_taken_literally_and_clamped():
    level = contour("Level", 1, segment(0, 2, 20), segment(2, 4, 100), default=90)
    xml = ensemble(voice("A", contours=level, controls=control("Velocity", "Level", offset=10, factor=2)))
    assert [note.velocity for note in played(music("C4:8 C4:8"), xml).notes] == [50, 127]


@pytest.mark.parametrize(("semitones", "value"), [(2, 8192 + 2048), (12, 8192 + 341), (1.5, 8192 + 2731)])
def test_the_bend_range_is_sent_and_scales_the_cents(semitones, value):
    found = played(music("C4:16"), ensemble(voice("A", **bend(segment(0, 4, 50))), pitchBendRange=semitones))
    state = found.notes[0].state
    assert (state["range"], state[BEND]) == (semitones, value)
    assert (state[101], state[100]) == (127, 127)


def test_the_factor_of_listing_5_doubles_every_bend():
    xml = ensemble(voice("A", **bend(segment(0, 4, 50), offset=8192.0, factor=81.92)), pitchBendRange=2)
    found = played(music("C4:16"), xml, warns=True)
    assert found.notes[0].cents == 100
    assert len(found.warnings) == 1 and "40.96" in found.warnings[0]


def test_the_mapping_of_listing_8_leaves_every_note_a_tone_flat():
    found = played(music("C4 D4 E4 F4"), ensemble(voice("A", **bend(offset=0.0, factor=1.0))), warns=True)
    assert [note.cents for note in found.notes] == [-200] * 4
    assert len(found.warnings) == 1 and "8192" in found.warnings[0] and "40.96" in found.warnings[0]


def test_a_bend_beyond_the_range_is_clamped_with_a_warning():
    found = played(
        music("C4:16"), ensemble(voice("A", **bend(segment(0, 4, 0, 180))), pitchBendRange=1), warns=True, plain=True
    )
    assert found.history[FIRST, BEND][-1][1] == 16383
    assert any("80 cents further" in warning for warning in found.warnings)


def test_a_glide_keeps_within_a_cent_with_one_message_for_two_cents():
    found = played(music("C4:16"), ensemble(voice("A", **bend(segment(0, 4, -100, 100)))))
    quarters, values = each_tick(found, BEND, 4)
    assert np.abs((values - 8192) / 40.96 - (50 * quarters - 100)).max() < 1.1
    assert len(found.history[FIRST, BEND]) <= 102


@pytest.mark.parametrize(
    ("kind", "setting"), [("Modulation", 1), ("74", 74), ("ChannelPressure", PRESSURE), ("Pan", 10)]
)
@pytest.mark.parametrize("mode", ["LINEAR", "EXPONENTIAL"])
def test_a_control_follows_its_contour_within_one_step(kind, setting, mode):
    colour = contour("Colour", 3, segment(0, 4, 1, 9), low=1, high=10, default=1, mode=mode)
    xml = ensemble(voice("A", contours=colour, controls=control(kind, "Colour", offset=5, factor=10)))
    quarters, values = each_tick(played(music("C4 rest D4:8"), xml), setting, 4)
    exact = 1 + 2 * quarters if mode == "LINEAR" else 9 ** (quarters / 4)
    assert np.abs(values - (5 + 10 * exact)).max() <= 1


def test_a_control_without_offset_and_factor_spans_the_bounds():
    colour = contour("Colour", 3, segment(0, 2, -1), segment(2, 4, 1), low=-1, high=1)
    found = played(music("C4:16"), ensemble(voice("A", contours=colour, controls=control("74", "Colour"))))
    assert found.history[FIRST, 74] == [(0, 0), (960, 127)]


def test_a_control_of_the_bank_replaces_the_instruments():
    xml = ensemble(voice("A", bank=8, contours=contour("Bank", 3, default=3), controls=control("32", "Bank")))
    assert played(music("C4:16"), xml).notes[0].state["bank"] == (8, 3)


def test_the_tempo_contour_can_feed_a_control():
    xml = ensemble(voice("A", controls=control("1", "Tempo", offset=0, factor=50)), more=tempo(segment(2, 4, 2)))
    assert played(music("C4:16"), xml).history[FIRST, 1] == [(0, 50), (960, 100)]


def test_a_steep_ramp_is_sent_no_faster_than_every_5_ms():
    found = played(music("C4:16"), ensemble(voice("A", **bend(segment(1, 1.1, -200, 200)))))
    assert 15 < len(found.history[FIRST, BEND]) <= 23
    assert found.history[FIRST, BEND][-1][1] == 16383
