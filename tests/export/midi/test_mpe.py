"""MPE files, as a receiver that follows the specification takes them. ENSEMBLE_FULL=1 runs the whole corpus."""

import io
import random

import mido
import numpy as np
import pytest

from ensemble.cli import main
from ensemble.config.draft import draft
from ensemble.diagnostics import EnsembleError
from ensemble.export.midi import Place, channel_plan, render
from tests import support
from tests.export.midi.receiver import BEND, PRESSURE, TIMBRE, receive
from tests.export.midi.support import (
    MEANTONE,
    bend,
    contour,
    control,
    ensemble,
    line,
    music,
    random_bar,
    segment,
    swell,
    voice,
)
from tests.support import FULL

KEYS = [f"{step}{octave}" for octave in (3, 4, 5) for step in "CDEFGAB"]


def mpe(*voices, **settings):
    return ensemble(*voices, channelMode="MPE", **settings)


def received(job):
    file = mido.MidiFile(file=io.BytesIO(render(job)[".mid"]))
    notes, faults = receive(file)
    assert faults == []
    assert len(notes) == len(job.performance.notes)
    return notes, file


def heard(score, xml, *warnings, plain=True):
    """The notes of a faultless file, which comes with warnings that hold these words and no others."""
    job = support.job(score, xml, plain=plain)
    notes, _ = received(job)
    said = support.messages(job.report)
    assert len(said) == len(warnings) and all(map(str.__contains__, said, warnings)), said
    return notes


def assert_as_performed(notes, performance, quarter):
    """Each note has its times, key, velocity and program, and its tuning to the nearest step of the bend."""
    rows, instruments = performance.notes, performance.ensemble.instruments
    on, off = (np.floor(rows[end] * quarter + 0.5).astype(int) for end in ("onset", "end"))
    programs = np.array([one.program - 1 for one in instruments])[rows["instrument"]]
    velocity = np.clip(np.floor(rows["velocity"] + 0.5), 1, 127)
    wanted = np.array([rows["voice"], on, rows["key"], np.maximum(off, on + 1), velocity, programs, rows["cents"]])
    found = [(n.port, n.on, n.key, n.off, n.velocity, n.zone["program"], n.at(BEND, n.on)) for n in notes]
    assert np.abs(np.array(sorted(found)) - np.array(sorted(wanted.T.tolist()))).max() <= 4800 / 8192 / 2


def colour(kind, *segments):
    return {"contours": contour("Colour", 3, *segments), "controls": control(kind, "Colour")}


def test_each_track_is_a_zone_on_its_own_port_with_its_instrument_on_the_manager_channel():
    job = support.job(music("C5:16", "C3:16"), mpe(voice("A", 41, pan=-90, bank=8), voice("B", 43, volume=100)))
    notes, _ = received(job)
    assert [(note.track, note.port, note.channel) for note in notes] == [(1, 0, 2), (2, 1, 2)]
    assert [[note.zone[name] for name in ("program", 0, 7, 10)] for note in notes] == [
        [40, 8, 102, 0],
        [42, 0, 127, 64],
    ]
    assert support.messages(job.report) == []
    assert "MPE zone on a MIDI port of its own" in support.remarks(job.report)[0]


@pytest.mark.parametrize(
    ("stated", "semitones", "warnings"),
    [(None, 48, ()), (2, 2, ()), (2.5, 3, ["taken as 3"]), (120, 96, ["taken as 96"])],
)
def test_the_bend_range_is_48_unless_the_file_states_one_that_mpe_has(stated, semitones, warnings):
    xml = mpe(voice("A", **bend(segment(0, 4, 50))), pitchBendRange=stated)
    (note,) = heard(music("C4:16"), xml, *warnings)
    step = 100 * semitones / 8192
    assert note.at(BEND, 0) == pytest.approx(round(50 / step) * step)


def test_each_note_of_a_chord_has_its_own_channel_and_tuning():
    low, octave, third = heard(music("C3:16 +C4:16 +E4:16"), mpe(voice("A"), more=MEANTONE))
    assert len({low.channel, octave.channel, third.channel}) == 3
    assert 400 + third.at(BEND, 0) - octave.at(BEND, 0) == pytest.approx(386.31, abs=0.6)


def test_a_bend_is_followed_through_the_note():
    (note,) = heard(music("C4:16"), mpe(voice("A", **bend(segment(0, 2, 0, 200), segment(2, 4, 200, 0)))))
    assert [note.at(BEND, tick) for tick in (0, 480, 960, 1440)] == pytest.approx([0, 100, 200, 100], abs=1.3)


@pytest.mark.parametrize(("kind", "name"), [("Brightness", TIMBRE), ("ChannelPressure", PRESSURE)])
def test_pressure_and_controller_74_follow_their_contours_note_by_note(kind, name):
    held, first, second = heard(
        music("C4:16 back:16 E4:8 G4:8"), mpe(voice("A", **colour(kind, segment(0, 4, 20, 100))))
    )
    assert [held.at(name, tick) for tick in (0, 960, 1919)] == pytest.approx([20, 60, 100], abs=1)
    assert (first.at(name, 0), second.at(name, 960)) == pytest.approx((20, 60), abs=1)


def test_without_controls_pressure_is_the_velocity_and_controller_74_is_centred():
    (note,) = heard(music([support.note("C4", 16, "p")]), mpe(voice("A")))
    assert note.moves[PRESSURE] == [(0, 0), (0, 49), (1920, 0)]
    assert note.moves[TIMBRE] == [(0, 64)]


def test_a_swell_is_in_the_pressure_and_leaves_the_velocity():
    (note,) = heard(music("C4:16"), mpe(voice("A", **swell(segment(0, 2, 49, 90), segment(2, 4, 90, 49)))))
    assert [note.at(PRESSURE, tick) for tick in (0, 960, 1919)] == [49, 90, 49]
    assert note.velocity == 49 and 11 not in note.zone


def test_where_a_control_has_the_pressure_a_swell_is_the_zone_s_expression():
    dynamics, touch = swell(segment(0, 4, 49, 90)), colour("ChannelPressure", segment(0, 4, 30))
    job = support.job(
        music("C4:16"), mpe(voice("A", **{name: dynamics[name] + touch[name] for name in touch})), plain=True
    )
    (note,), file = received(job)
    assert (note.velocity, note.zone[11], note.at(PRESSURE, 960)) == (90, 69, 30)
    assert max(message.value for message in file.tracks[1] if message.is_cc(11)) > 120


def test_a_pedal_and_a_change_of_instrument_go_to_the_manager_channel():
    player = voice("A", pizzicato={"program": 46}, **colour("Sustain", segment(0, 2, 127), segment(2, 4, 0)))
    notes = heard(music([*line("C4:8"), support.direction("B", "pizz."), *line("D4:8")]), mpe(player))
    assert [(note.zone["program"], note.zone[64]) for note in notes] == [(40, 127), (45, 0)]


@pytest.mark.parametrize(("general", "skipped"), [("true", {10}), ("false", set())])
def test_a_note_takes_the_channel_that_has_been_silent_longest(general, skipped):
    notes = heard(music(" ".join(f"{key}:1" for key in KEYS[:16])), mpe(voice("A"), general=general))
    assert [note.channel for note in notes] == ([n for n in range(2, 17) if n not in skipped] * 2)[:16]


def test_15_notes_at_once_have_a_channel_each():
    notes = heard(music(" +".join(f"{key}:16" for key in KEYS[:15])), mpe(voice("A")))
    assert sorted(note.channel for note in notes) == list(range(2, 17))


def test_a_16th_note_shares_the_channel_with_the_nearest_tuning_and_is_a_warning():
    cluster = " +".join(f"{key}:8" for key in KEYS[:15])
    score = music(f"rest:16 | {cluster} back:8 rest E5:12")
    *_, guest = heard(score, mpe(voice("A"), more=MEANTONE), 'channels run out in bar 2 of "A"')
    assert guest.at(BEND, guest.on) == pytest.approx(696.58 - 700, abs=0.3)
    assert guest.at(PRESSURE, guest.off - 1) == guest.velocity


def test_drums_keep_channel_10_outside_a_smaller_zone():
    job = support.job(music("C4:16", "C4:16"), mpe(voice("Snare", 1, unpitched=38), voice("Violin")))
    drum, _ = received(job)[0]
    assert (drum.channel, drum.key, drum.moves) == (10, 38, {})
    assert channel_plan(job) == (Place(1, 10), Place(2, None, 15))


def test_without_general_midi_a_drum_is_a_member():
    (drum,) = heard(music("C4:16"), mpe(voice("Snare", 1, unpitched=38), general="false"))
    assert (drum.channel, drum.key) == (2, 38)


def test_voices_on_one_track_share_its_zone_and_keep_their_own_three_controls():
    right = voice("R", 1, track="Piano", **bend(segment(0, 4, 50)))
    left = voice("L", 1, track="Piano", **colour("74", segment(0, 4, 20)))
    notes = heard(music("C5:16", "C3:16"), mpe(right, left))
    assert [(note.port, round(note.at(BEND, 0)), note.at(TIMBRE, 0)) for note in notes] == [(0, 50, 64), (0, 0, 20)]


@pytest.mark.parametrize(
    ("track", "kind", "remedy"), [("Both", 1, "give each a track"), (None, 0, "set fileType to 1")]
)
@pytest.mark.parametrize(
    ("second", "what"),
    [
        ({"program": 43}, "programs"),
        ({"pan": 60}, "volumes or pans"),
        (colour("Sustain", segment(0, 4, 9)), "controls"),
    ],
)
def test_voices_that_cannot_share_a_zone_are_named(second, what, track, kind, remedy):
    xml = mpe(voice("A", track=track), voice("B", track=track, **second), fileType=kind)
    heard(music("C5 D5:12", "C3:16"), xml, f"share an MPE zone but need different {what} (first in bar 1); {remedy}")


def test_a_stated_channel_is_noted():
    job = support.job(music("C4:16"), mpe(voice("A", channel=5)))
    received(job)
    assert "<channel> is not used" in support.remarks(job.report)[0]


def test_a_score_of_rests_is_a_file_without_notes():
    assert heard(music("rest:16", "rest:16"), mpe(voice("A"), voice("B"))) == []


def test_more_tracks_than_ports_are_an_error():
    players = "".join(f'<voice name="V{n}"><source part="1"/></voice>' for n in range(129))
    with pytest.raises(EnsembleError, match="only 128"):
        render(support.job(music("C4:16"), mpe(f'<choir name="All">{players}</choir><instrument name="Flute"/>')))


def test_check_shows_each_voice_s_port_and_members(tmp_path, capsys):
    (tmp_path / "duo.xml").write_text(mpe(voice("A"), voice("B")))
    (tmp_path / "duo.msd").write_text(music("C5:16", "C4:16"))
    assert main(["check", str(tmp_path / "duo.xml"), str(tmp_path / "duo.msd"), "--strict"]) == 0
    assert [row.split()[-2] for row in capsys.readouterr().out.splitlines()[1:4]] == [
        "port:channel",
        "1:2-16",
        "2:2-16",
    ]


@pytest.mark.parametrize("seed", range(30))
def test_any_tangle_of_voices_drums_and_controls_is_faultless(seed):
    chance = random.Random(seed)

    def layer():
        return random_bar(chance, ["C4", "E4", "G#4"], 4)

    def player(name):
        ramp = segment(0, 4, chance.randrange(128), chance.randrange(128))
        more = [
            {},
            {"unpitched": 38},
            bend(ramp),
            swell(ramp),
            *(colour(kind, ramp) for kind in ("Aftertouch", 74, 11)),
        ]
        return voice(name, track=chance.choice([None, "Shared"]), **chance.choice(more))

    score = music(*(" back:16 ".join(layer() for _ in range(chance.randrange(1, 20))) for _ in range(3)))
    settings = {"fileType": chance.choice([0, 1]), "ticksPerUnit": chance.choice([4, 480])}
    received(support.job(score, mpe(*map(player, "ABC"), more=MEANTONE, **settings)))


@pytest.mark.parametrize("name", support.movements(1 if FULL else 40))
def test_the_corpus_is_faultless_and_as_it_is_performed(name):
    score = support.read(support.corpus(name))
    settings = f"<midi><channelMode>MPE</channelMode></midi>{MEANTONE}"
    job = support.job(score, draft(score).replace("<midi><enabled>true</enabled></midi>", settings))
    notes, file = received(job)
    assert_as_performed(notes, job.performance, file.ticks_per_beat)
    assert not [said for said in support.messages(job.report) if "MIDI" in said or "MPE" in said]
