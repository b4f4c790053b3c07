"""The page's own sound, rendered offline by Chromium."""

import base64
from itertools import combinations

import numpy as np
import pytest

from tests.support import SAMPLES, barred, direction, ensemble_xml, movement, note, part

RATE = 22050
RENDER = """async ([from, to, rate]) => {
  const sound = await ensemble.page.render(from, to, rate);
  const bytes = [0, 1].map((side) => new Uint8Array(sound.getChannelData(side).buffer));
  return bytes.map((side) => btoa(Array.from(side, (byte) => String.fromCharCode(byte)).join("")));
}"""


def sides(tab, start, end):
    return np.array([np.frombuffer(base64.b64decode(side), "<f4") for side in tab.evaluate(RENDER, [start, end, RATE])])


def rendered(tab, start, end):
    return sides(tab, start, end).sum(axis=0)


def around(sound, time, seconds=0.2):
    return sound[int((time - seconds / 2) * RATE) : int((time + seconds / 2) * RATE)]


def spectrum(sound):
    return np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 1 << 19))


def cents(sound, hertz):
    """From `hertz` to the strongest frequency."""
    return 1200 * np.log2(spectrum(sound).argmax() * RATE / (1 << 19) / hertz)


def decibels(sound):
    return 10 * np.log10(np.mean(sound**2) + 1e-20)


def flute(inside="", before=""):
    return ensemble_xml(f'{before}<choir name="Wind"><voice name="Flute"/>{inside}</choir>')


def test_notes_have_the_pitch_of_the_ensembles_tuning(show):
    tuning = "<noteList><tuningFrequency>415</tuningFrequency></noteList>"
    sound = rendered(show(part(note("A4", 8), note("E5", 8), name="Flute"), flute(before=tuning), tempo=120), 0, 2)
    misses = cents(around(sound, 0.5), 415), cents(around(sound, 1.5), 415 * 2 ** (7 / 12))
    assert misses == pytest.approx((0, 0), abs=1)


@pytest.mark.parametrize("start", [0, 1.5])
def test_a_bend_is_heard_inside_its_note_wherever_one_comes_in(show, start):
    bend = '<contour name="PitchBend"><segment startTime="m1" startValue="0" endTime="m2" endValue="200"/></contour>'
    tab = show(part(note("A4", 16), "|", note("rest", 16), name="Flute"), flute(bend), tempo=60)
    sound = rendered(tab, start, 4)
    assert [cents(around(sound, time - start), 440) for time in (2, 3)] == pytest.approx([100, 150], abs=2)


def test_a_held_note_swells_by_the_square_of_its_velocity_and_a_struck_one_dies_away(show):
    swell = '<contour name="Velocity"><segment startTime="m1" startValue="20" endTime="m2" endValue="100"/></contour>'
    music = part(note("A4", 16), "|", note("rest", 16), name="Flute")
    sound = rendered(show(music, flute(swell), tempo=60), 0, 4)
    assert decibels(around(sound, 3)) - decibels(around(sound, 1)) == pytest.approx(40 * np.log10(80 / 40), abs=0.3)
    sound = rendered(show(music.replace("Flute", "Piano"), flute(swell).replace("Flute", "Piano"), tempo=60), 0, 4)
    assert decibels(around(sound, 3)) < decibels(around(sound, 1)) - 6


def test_a_printed_hairpin_is_heard(show):
    hairpin = [direction("GE", "p", value=0), note("A4", 16), direction("FG", "f", value=12), "|", note("A4", 16)]
    sound = rendered(show(part(hairpin), tempo=60), 0, 4)
    levels = [decibels(around(sound, time)) for time in (0.5, 1.5, 2.5, 3.5)]
    assert min(np.diff(levels)) > 1


def test_a_muted_voice_is_not_in_the_sound(show):
    tab = show(movement(part(note("A5", 16), name="Flute"), part(note("C4", 16), name="Clarinet")), tempo=120)
    tab.get_by_label("Mute Flute").click()
    assert cents(around(rendered(tab, 0, 1), 0.5), 261.63) == pytest.approx(0, abs=1)
    tab.get_by_label("Mute Clarinet").click()
    assert not rendered(tab, 0, 1).any()


def test_the_families_differ_in_their_partials_or_in_dying_away(show):
    names = ("Flute", "Oboe", "Clarinet", "Horn", "Trumpet", "Violin", "Soprano", "Organ", "Piano", "Harp", "Marimba")
    turns = (
        part(barred(*(note("A4" if bar == turn else "rest", 16) for bar in range(len(names)))), name=name)
        for turn, name in enumerate(names)
    )
    sound = rendered(show(movement(*turns), tempo=240), 0, len(names))
    prints = {}
    for turn, name in enumerate(names):
        early = spectrum(around(sound, turn + 0.35))
        partials = np.array([early[round(440 * number * (1 << 19) / RATE)] for number in range(1, 9)])
        fall = decibels(around(sound, turn + 0.35)) - decibels(around(sound, turn + 0.75))
        prints[name] = np.append(20 * np.log10(partials / partials.max() + 0.02), fall)
    assert [pair for pair in combinations(names, 2) if np.abs(prints[pair[0]] - prints[pair[1]]).max() < 4] == []


def test_a_whole_piece_is_loud_enough_and_does_not_reach_the_ceiling(show):
    assert 0.2 < np.abs(sides(show(SAMPLES / "trio", SAMPLES / "trio.xml"), 0, 14)).max() < 0.9
