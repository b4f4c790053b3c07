import random

import pytest

from ensemble.export.midi import Place, channel_plan, midi_file
from tests.export.midi.replay import BEND, INSTRUMENT, PORT, PROGRAM, SYSEX
from tests.export.midi.support import (
    MEANTONE,
    assert_faithful,
    bend,
    ensemble,
    line,
    music,
    played,
    random_bar,
    segment,
    swell,
    voice,
)
from tests.support import direction, job

SCALE = "C4 D4 E4 F4"


def spans(found):
    return [(note.on / found.quarter, note.off / found.quarter) for note in found.notes]


def band(programs, **settings):
    """A voice for each program, each with a note of its own."""
    lines = (f"{'CDEFGAB'[n % 7]}{2 + n // 7}:16" for n in range(len(programs)))
    return music(*lines), ensemble(*(voice(f"V{n}", program) for n, program in enumerate(programs)), **settings)


def test_a_voice_plays_on_its_channel_and_track():
    xml = ensemble(voice("Upper", channel=5, track="Melody"), voice("Lower", 43))
    found = played(music("C5:16", "C3:16"), xml)
    assert found.names[1:] == ["Melody", "Lower"]
    assert [name for _, name in found.texts(INSTRUMENT)] == ["Upper", "Lower"]
    assert [(note.track, note.channel) for note in found.notes] == [(1, (0, 5)), (2, (0, 1))]
    assert channel_plan(found.job) == (Place(1, 5), Place(1, 1))


def test_voices_that_name_one_track_share_it():
    found = played(music("C5:16", "C3:16"), ensemble(voice("R", 1, track="Piano"), voice("L", 1, track="Piano")))
    assert found.names[1:] == ["Piano"]
    assert [note.track for note in found.notes] == [1, 1]


def test_type_0_has_everything_in_one_track():
    found = played(music(SCALE, "C3:16"), ensemble(voice("A"), voice("B", 43), fileType=0))
    assert (found.type, found.tracks, len(found.notes)) == (0, 1, 5)


@pytest.mark.parametrize(
    ("sound", "expected"),
    [
        ({"volume": 100, "pan": 0}, (127, 64)),
        ({"volume": 90, "pan": -90}, (114, 0)),
        ({"volume": 50, "pan": 90}, (64, 127)),
        ({"volume": 0, "pan": 45}, (0, 95)),
        ({"volume": 80, "pan": 135}, (102, 95)),
        ({"volume": 80, "pan": -180}, (102, 64)),
    ],
)
def test_volume_is_percent_and_pan_is_degrees(sound, expected):
    (note,) = played(music("C4:16"), ensemble(voice("A", **sound))).notes
    assert (note.state[7], note.state[10]) == expected


@pytest.mark.parametrize(("bank", "expected"), [(0, (0, 0)), (8, (8, 0)), (121 * 128 + 2, (121, 2))])
def test_the_bank_is_chosen_before_the_program(bank, expected):
    found = played(music("C4:16"), ensemble(voice("A", bank=bank)))
    assert found.notes[0].state["bank"] == expected
    assert bool(found.metas[SYSEX]) == (bank == 0)


def test_a_change_of_instrument_sends_its_settings():
    records = [*line("C4"), direction("B", "pizz."), *line("D4 E4"), direction("B", "arco"), *line("F4")]
    plucked = {"bank": 1, "program": 46, "volume": 100, "pan": 90}
    found = played(music(records), ensemble(voice("A", volume=50, pan=-90, pizzicato=plucked)))
    bowed, pizzicato = ((0, 0), 41, 64, 0), ((1, 0), 46, 127, 127)
    heard = [(note.state["bank"], note.program, note.state[7], note.state[10]) for note in found.notes]
    assert heard == [bowed, pizzicato, pizzicato, bowed]
    assert len(found.history[(0, 1), PROGRAM]) == 3


def test_a_late_entry_is_set_up_at_the_start():
    found = played(music("rest:16 | C4:16"), ensemble(voice("A")))
    assert {tick for changes in found.history.values() for tick, _ in changes} == {0}


def test_a_short_note_inside_a_long_one_does_not_end_it():
    found = played(music("C4:16 back:16 rest C4 rest:8"), ensemble(voice("A")), plain=True)
    assert spans(found) == [(0, 1), (1, 4)]


def test_a_unison_is_two_notes_that_last_as_the_longer():
    found = played(music("C4:16", "C4 rest:12"), ensemble(voice("A", channel=1), voice("B", channel=1)), plain=True)
    assert spans(found) == [(0, 4), (0, 4)]


def test_a_later_track_lets_go_of_a_key_before_an_earlier_one_strikes_it():
    xml = ensemble(voice("A", channel=1), voice("B", channel=1))
    first, second = played(music("rest:8 C4:8", "C4:8 rest:8"), xml, plain=True).notes
    assert (first.off, second.on, second.off) == (955, 960, 1920)


@pytest.mark.parametrize("seed", range(40))
def test_no_tangle_of_voices_on_one_key_loses_a_note(seed):
    chance = random.Random(seed)

    def bar():
        return random_bar(chance, ["C4", "C4"], 8)

    settings = {"ticksPerUnit": chance.choice([4, 8, 480]), "fileType": chance.choice([0, 1, 1])}
    xml = ensemble(*(voice(name, channel=1) for name in "ABC"), channelMode=("Static", "Dynamic")[seed % 2], **settings)
    assert played(music(*(f"{bar()} back:16 {bar()}" for _ in range(3))), xml, plain=True).notes


@pytest.mark.parametrize(
    ("second", "what"),
    [({"program": 43}, "programs"), (bend(segment(0, 4, 50)), "bends"), ({"pan": 60}, "volumes or pans")],
)
def test_voices_that_cannot_share_a_channel_are_named(second, what):
    xml = ensemble(voice("Upper", channel=3), voice("Lower", channel=3, **second))
    (warning,) = played(music(SCALE, "C3:16"), xml, warns=True).warnings
    assert f'"Upper" and "Lower" share MIDI channel 3 but need different {what}' in warning
    assert "Dynamic" in warning


def test_voices_that_take_turns_on_a_channel_each_get_their_program():
    xml = ensemble(voice("A", channel=1), voice("B", 43, channel=1))
    found = played(music("C4 rest C4 rest", "rest C3 rest C3"), xml, warns=True)
    assert [note.program for note in found.notes] == [41, 43, 41, 43]


def test_a_chord_in_a_temperament_is_left_equal_with_a_warning():
    found = played(music("C4:16 +E4:16"), ensemble(voice("A"), more=MEANTONE, channelMode="Static"), warns=True)
    assert len({note.cents for note in found.notes}) == 1
    assert "cannot play the temperament" in found.warnings[0] and "Dynamic" in found.warnings[0]


def test_a_single_line_in_a_temperament_is_bent_note_by_note_with_a_warning():
    found = played(music(SCALE), ensemble(voice("A", channel=1), more=MEANTONE), warns=True)
    assert_faithful(found, found.job.performance)
    assert "tail" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "channel"), [("C4:16 +E4:16", None), (SCALE, None), ("C4 rest E4 rest", 1), ("C4:16 +C5:16", 1)]
)
def test_without_a_mode_or_channel_dynamic_mode_plays_what_static_cannot_tune(text, channel):
    assert channel_plan(played(music(text), ensemble(voice("A"), more=MEANTONE)).job) == (Place(1, channel),)


def test_another_tuning_frequency_is_one_bend():
    xml = ensemble(voice("A"), more="<noteList><tuningFrequency>432</tuningFrequency></noteList>")
    found = played(music("A4:8 +C5:8 E4:8"), xml)
    assert [note.cents for note in found.notes] == pytest.approx([-31.77] * 3, abs=0.05)
    assert len(found.history[(0, 1), BEND]) == 1


def test_general_midi_keeps_channel_10_for_percussion():
    found = played(*band(range(1, 16)))
    assert [note.channel for note in found.notes] == [(0, n) for n in range(1, 17) if n != 10]
    assert not found.metas[PORT]


def test_without_general_midi_all_16_channels_play():
    found = played(*band(range(1, 17), general="false"))
    assert [note.channel for note in found.notes] == [(0, n) for n in range(1, 17)]
    assert not found.metas[SYSEX]


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
def test_unpitched_percussion_strikes_its_key_on_channel_10_unbent(mode):
    xml = ensemble(voice("Snare", 1, unpitched=38), voice("Bass", 1, unpitched=36), more=MEANTONE, channelMode=mode)
    found = played(music("C4:8 G#4:8", "C3:16"), xml)
    assert [(note.channel[1], note.key, note.cents) for note in found.notes] == [(10, 38, 0), (10, 36, 0), (10, 38, 0)]


@pytest.mark.parametrize(
    ("player", "channel"), [(voice("A", channel=10), 1), (voice("A", channel=2, unpitched=38), 10)]
)
def test_a_channel_against_general_midi_is_changed_with_a_warning(player, channel):
    found = played(music("C4:16"), ensemble(player), warns=True)
    assert found.notes[0].channel == (0, channel)
    assert "channel 10" in found.warnings[0]


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
def test_two_drum_kits_at_once_are_a_warning(mode):
    xml = ensemble(voice("Room", 9, unpitched=38), voice("Jazz", 33, unpitched=36), channelMode=mode)
    (warning,) = played(music("C4:16", "C4:16"), xml, warns=True).warnings
    assert "different programs" in warning and "one percussion channel" in warning


def test_like_instruments_share_so_that_one_port_does():
    found = played(*band([*range(1, 16), 3, 3]))
    assert {note.channel[0] for note in found.notes} == {0}
    assert len({note.channel for note in found.notes if note.program == 3}) == 1
    assert found.tracks == 18


def test_no_more_voices_share_than_must():
    found = played(*band([41] * 16))
    assert len({note.channel for note in found.notes}) == 15


def test_like_instruments_in_different_seats_share_with_a_warning():
    score, _ = band([41] * 16)
    found = played(score, ensemble(*(voice(f"V{n}", pan=5 * n) for n in range(16))), warns=True)
    assert {note.channel[0] for note in found.notes} == {0}
    assert '"V0" and "V1" share' in found.warnings[0]


def test_equal_and_merely_like_instruments_share_one_channel_together():
    score, _ = band([1] * 17)
    voices = (voice(f"V{n}", max(n, 2), pan=30 * (n == 1)) for n in range(17))
    found = played(score, ensemble(*voices), warns=True)
    assert [note.channel for note in found.notes][:4] == [(0, 1), (0, 1), (0, 1), (0, 2)]


@pytest.mark.parametrize(
    ("first", "second", "ports"),
    [
        (bend(), {}, 1),
        (bend(segment(0, 4, 50)), {}, 2),
        (bend(segment(0, 4, 50)), bend(segment(0, 4, 50)), 1),
        (swell(segment(0, 4, 50, 90)), {}, 1),
    ],
)
def test_only_voices_with_the_same_bends_and_controls_are_alike(first, second, ports):
    voices = (voice("A", **first), voice("B", **second), *(voice(f"V{n}", n) for n in range(1, 15)))
    assert max(place.port for place in channel_plan(job(music(*["C4:16"] * 16), ensemble(*voices)))) == ports


def test_a_silent_voice_takes_no_channel_from_one_that_plays():
    xml = ensemble(*(voice(f"V{n}", n + 1) for n in range(16)))
    assert {note.channel[0] for note in played(music("rest:16", *["C4:16"] * 15), xml).notes} == {0}


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
def test_ports_carry_the_voices_that_cannot_share(mode):
    found = played(*band(range(1, 41), channelMode=mode), warns=True)
    assert_faithful(found, found.job.performance)
    (warning,) = found.warnings
    assert warning.startswith(f"test.xml:{found.job.ensemble.voices[15].line}: warning: the file needs 3 MIDI ports")
    assert len({note.channel for note in found.notes}) == 40
    assert [note.channel[0] for note in found.notes] == [0] * 15 + [1] * 15 + [2] * 10
    assert [place.port for place in channel_plan(found.job)] == [1] * 15 + [2] * 15 + [3] * 10
    assert all(note.channel[1] != 10 for note in found.notes)


def test_a_caller_that_minds_the_ports_gets_the_same_file_and_no_warning():
    made = job(*band(range(1, 18)))
    data = midi_file(made)
    assert not made.report.diagnostics
    assert data == played(*band(range(1, 18)), warns=True).data


def test_type_0_changes_port_within_its_track_and_says_so():
    found = played(*band(range(1, 18), fileType=0), warns=True)
    assert_faithful(found, found.job.performance)
    assert "set fileType to 1" in found.warnings[0]


def test_the_plan_of_dynamic_mode_has_no_channels():
    assert channel_plan(job(music(SCALE), ensemble(voice("A"), channelMode="Dynamic"))) == (Place(1, None),)


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
def test_a_score_of_rests_is_a_file_without_notes(mode):
    assert played(music("rest:16"), ensemble(voice("A"), channelMode=mode)).notes == []
