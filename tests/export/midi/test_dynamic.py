import pytest

from tests.export.midi.replay import BEND
from tests.export.midi.support import (
    MEANTONE,
    assert_faithful,
    bend,
    contour,
    control,
    ensemble,
    music,
    played,
    segment,
    shortest_rest,
    swell,
    voice,
)

SPELLINGS = [f"{step}{sign}4" for sign in ("", "#", "f") for step in "CDEFGAB"]


def dynamic(*voices, **settings):
    return ensemble(*voices, channelMode="Dynamic", **settings)


def test_each_note_of_a_chord_has_its_own_tuning():
    low, third, fifth = played(music("C4:16 +E4:16 +G4:16"), dynamic(voice("A"), more=MEANTONE)).notes
    assert 400 + third.cents - low.cents == pytest.approx(386.31, abs=0.05)
    assert 700 + fifth.cents - low.cents == pytest.approx(696.58, abs=0.05)


def test_notes_with_the_same_needs_share_a_channel():
    found = played(music("C3:8 +C4:8 C5:8"), dynamic(voice("A"), more=MEANTONE))
    assert len({note.channel for note in found.notes}) == 1


def test_a_unison_has_two_channels_and_each_note_its_length():
    found = played(music("C4:16 back:16 C4 rest:12"), dynamic(voice("A")), plain=True)
    assert sorted(note.off / found.quarter for note in found.notes) == [1, 4]


def test_a_channel_rests_as_long_as_it_can_before_it_is_bent_again():
    found = played(
        music(" | ".join(f"{pitch}:16" for pitch in SPELLINGS)), dynamic(voice("A"), more=MEANTONE), plain=True
    )
    assert shortest_rest(found) == pytest.approx(14 * 4)
    assert all(note.channel[1] != 10 for note in found.notes)


def test_a_glide_moves_one_note_of_a_chord_and_is_not_left_over():
    xml = dynamic(voice("Glide", **bend(segment(0, 2, 0, 150), segment(2, 4, 0))), voice("Still"))
    found = played(music("E4:8 E4:8", "C4:16"), xml, plain=True)
    glide, still, after = found.notes
    assert len({glide.channel, still.channel, after.channel}) == 3
    assert found.history[glide.channel, BEND][-1][1] == 8192 + 6144
    assert found.history[still.channel, BEND] == found.history[after.channel, BEND] == [(0, 8192)]


def test_a_tail_keeps_its_pitch_while_the_contour_goes_on():
    found = played(music("C4 rest:12"), dynamic(voice("A", **bend(segment(0, 4, 0, 200)))), plain=True)
    tick, value = found.history[found.notes[0].channel, BEND][-1]
    assert tick < found.quarter
    assert value == pytest.approx(8192 + 2048, abs=41)


def test_a_controller_is_not_left_over_for_another_voice():
    vibrato = {"contours": contour("Vibrato", 3, default=100), "controls": control("1", "Vibrato")}
    tune = " | ".join(f"{pitch}:16" for pitch in SPELLINGS[:16])
    rests = " | ".join(["rest:16"] * 16)
    xml = dynamic(voice("A", **vibrato), voice("B"), more=MEANTONE)
    found = played(music(f"{tune} | {rests}", f"{rests} | {tune}"), xml)
    assert [note.state.get(1, 0) for note in found.notes] == [100] * 16 + [0] * 16


def test_a_held_note_swells_undisturbed_by_moving_ones():
    found = played(music("C4:16 back:16 E4 F4 G4 A4"), dynamic(voice("A", **swell(segment(0, 4, 50, 100)))), plain=True)
    values = [value for _, value in found.history[found.notes[0].channel, 11]]
    assert values == sorted(values) and values[-1] / values[0] == pytest.approx(2, abs=0.02)


def test_when_channels_run_out_no_note_is_dropped_and_the_bar_is_named():
    cluster = " +".join(f"{pitch}:16" for pitch in SPELLINGS[:17])
    found = played(music(f"rest:16 | {cluster}"), dynamic(voice("Organ", 20), more=MEANTONE), warns=True)
    assert len(found.notes) == 17
    assert len({note.cents for note in found.notes}) == 15
    (warning,) = found.warnings
    assert warning.startswith("test.msd:") and 'run out in bar 2 of "Organ" (the first of 2 notes)' in warning


def test_a_bend_that_cannot_wait_for_a_tail_is_a_warning():
    first, second = (" +".join(f"{pitch}:8" for pitch in chord) for chord in (SPELLINGS[:10], SPELLINGS[10:20]))
    found = played(music(f"{first} {second}"), dynamic(voice("A"), more=MEANTONE), warns=True, plain=True)
    assert "still rings" in found.warnings[0]


def test_a_large_ensemble_that_runs_out_takes_another_port():
    xml = dynamic(*(voice(f"V{n}") for n in range(20)), more=MEANTONE)
    found = played(music(*(f"{pitch}:16" for pitch in SPELLINGS[:20])), xml, warns=True)
    assert_faithful(found, found.job.performance)
    assert len(found.warnings) == 1 and "2 MIDI ports" in found.warnings[0]
    assert len({note.channel for note in found.notes}) == 20
