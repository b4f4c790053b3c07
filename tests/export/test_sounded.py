"""Drums, microtones and glissandi in MIDI, the note lists and the JSON. A quarter lasts a second."""

import json
import subprocess
import wave
from io import BytesIO

import mido
import numpy as np
import pytest

from ensemble.export import render
from tests import support
from tests.support import ensemble_xml
from tests.written import KIT, glissando, instrument, job, note, part, solo

MODES = ["Static", "Dynamic", "MPE"]


def violin(mode="", more="", choir=""):
    midi = f"<midi>{mode and f'<channelMode>{mode}</channelMode>'}{more}</midi>"
    return ensemble_xml(f'{midi}<choir name="All"><voice name="A"/>{choir}</choir><instrument name="Violin"/>')


def heard(job):
    """Each note's channel from 1, and its pitch in keys at each second at which it starts or is bent."""
    notes, held, bends, ranges, parameters, now = [], {}, {}, {}, {}, 0
    for message in mido.MidiFile(file=BytesIO(render(job, "midi")[".mid"])):
        now += message.time
        if message.type == "control_change":
            parameters[message.channel, message.control] = message.value
            if message.control == 6 and parameters[message.channel, 100] == 0:
                ranges[message.channel] = message.value
        elif message.type == "pitchwheel":
            bends[message.channel] = message.pitch / 8192 * ranges[message.channel]
            for (channel, key), course in held.items():
                course += [(now, key + bends[channel])] * (channel == message.channel)
        elif message.type == "note_on":
            held[message.channel, message.note] = course = [(now, message.note + bends.get(message.channel, 0))]
            notes.append((message.channel + 1, course))
        elif message.type == "note_off":
            del held[message.channel, message.note]
    return notes


def at(course, seconds):
    return [key for time, key in course if time <= seconds][-1]


@pytest.mark.parametrize("mode", MODES)
def test_a_glissando_is_a_bend_in_every_channel_mode(mode):
    (_, slide), (_, goal) = heard(solo("Violin", glissando("G4", "G5"), xml=violin(mode)))
    assert [at(slide, time) for time in (0, 0.99, 1.5, 2)] == pytest.approx([67, 67, 73, 79], abs=0.07)
    assert [key for _, key in goal] == [79]


@pytest.mark.parametrize("mode", MODES)
def test_a_glissando_adds_to_the_bend_contour(mode):
    rising = '<segment startTime="0" endTime="2" startValue="0" endValue="100"/>'
    bend = f'<contour id="2" index="1" name="PitchBend" mode="LINEAR"><default>0</default>{rising}</contour>'
    (_, slide), _ = heard(solo("Violin", glissando("G4", "D5"), xml=violin(mode, choir=bend)))
    assert [at(slide, time) for time in (0.5, 1.5, 2)] == pytest.approx([67.25, 71.25, 75], abs=0.07)


def test_a_glissando_beyond_a_stated_bend_range_is_a_run_with_a_note():
    played = solo("Violin", glissando("G4", "B4"), xml=violin(more="<pitchBendRange>2</pitchBendRange>"))
    assert [course[0][1] for _, course in heard(played)] == [67, 68, 69, 70, 71]
    assert "wider than MIDI's bend range of 2 semitones" in support.remarks(played.report)[0]


@pytest.mark.parametrize(("mode", "count"), [("", 3), ("Static", 5), ("MPE", 3)])
def test_a_glissando_leaves_the_rest_of_its_chord_unbent(mode, count):
    music = note("A4", 2, '<glissando type="start"/>'), note(" D4", 2), note("C5", 2, '<glissando type="stop"/>')
    played = solo("Violin", *music, xml=violin(mode))
    notes = heard(played)
    assert (len(notes), [key for _, key in notes[0][1]]) == (count, [62])
    assert any("chromatic run" in remark for remark in support.remarks(played.report)) == (mode == "Static")


def test_each_microtone_of_a_chord_has_its_own_bend():
    notes = heard(solo("Piano", note("C4+0.5", 4), note(" E4-0.5", 4), note(" G4+1.5", 4)))
    assert [course[-1][1] for _, course in notes] == pytest.approx([60.5, 63.5, 68.5], abs=0.001)


MIXED = part(
    note("C5", 2, on="fl"),
    note("xC5", 2, on="tri"),
    instruments=[instrument("fl", "Flute"), instrument("tri", drum=81)],
)


@pytest.mark.parametrize("mode", MODES)
def test_drums_reach_channel_10_in_every_channel_mode(mode):
    kit, mixed = (heard(job(music, xml=violin(mode))) for music in (KIT, MIXED))
    assert [(channel, course[0][1]) for channel, course in kit] == [(10, 36), (10, 42), (10, 38), (10, 42)]
    assert [(channel == 10, course[0][1]) for channel, course in mixed] == [(False, 72), (True, 81)]


def statements(job):
    lines = render(job, "csound")[".sco"].decode().splitlines()
    return [[float(field) for field in line[1:].split()] for line in lines if line.startswith("i")]


def test_a_note_list_has_the_pitches_at_both_ends_of_a_glissando():
    first, _ = statements(solo("Violin", glissando("A4", "A5")))
    assert first[5:7] == [440, 880]


def test_the_json_says_where_a_glissando_begins_and_how_far_it_goes():
    first, last = json.loads(render(solo("Violin", glissando("A4", "E4")), "native")[".json"])["notes"]
    assert (first["key"], first["glissando"], "glissando" in last) == (69, {"onset": 1, "cents": -500}, False)


def test_notes_under_a_pedal_make_way_where_music_v_has_no_more_room():
    down, up = (
        f'<direction><direction-type><pedal type="{end}"/></direction-type></direction>' for end in ("start", "stop")
    )
    bar = (note("C4", 0.25) + note(" E4", 0.25) + note(" G4", 0.25)) * 16
    played = solo("Piano", down, bar, up)
    assert render(played, "musicv")[".m5"].count(b"NOT ") == 48
    assert "under the pedal end early (8 places)" in support.remarks(played.report)[0]


def sound(job, folder):
    (folder / "x.csd").write_bytes(render(job, "csound")[".csd"])
    command = [support.program("csound"), "-W", "-s", "-o", "x.wav", "x.csd"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=60)
    with wave.open(str(folder / "x.wav")) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), np.int16)[::2].astype(float)
    return lambda start, end: samples[round(start * 44100) : round(end * 44100)]


def strongest(samples):
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 44100)).argmax()


def test_the_csound_starter_holds_and_then_slides(tmp_path):
    during = sound(solo("Trombone", glissando("A3", "E4")), tmp_path)
    hertz = [strongest(during(time - 0.03, time + 0.03)) for time in (0.9, 1.5)]
    assert hertz == pytest.approx([220, 220 * 2 ** (3.5 / 12)], rel=0.02)


@pytest.mark.parametrize("xml", [None, violin()], ids=["drafted", "given to a violin"])
def test_the_csound_starter_strikes_drums(xml, tmp_path):
    during = sound(job(KIT, xml=xml), tmp_path)
    assert strongest(during(0.1, 0.6)) < 100
    assert strongest(during(2, 2.2)) > 4000
    assert during(3.5, 3.7).std() < during(2, 2.2).std() / 10
