"""The starter orchestra, played by Csound."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from tests import support
from tests.export.notelist import decks
from tests.export.notelist.hearing import cents, play
from tests.export.notelist.pieces import (
    BEND,
    LOUDNESS,
    SCALE,
    USUAL,
    WHOLE,
    attribute,
    constant,
    contour,
    declared,
    link,
    linked,
    notes,
    segment,
    solo,
    texts,
)
from tests.support import direction, job, messages, movement, note, part

PITCHED = ("bowed", "wind", "voice", "keyboard", "plucked", "drum")
KEYS = (69, 60, 76, 55)
LEVEL, PITCH = contour("Velocity"), attribute("Onset Pitch")


def hear(compiled, rate=None):
    return play(texts(compiled)[".csd"], rate)


def timbre(name, **more):
    return solo(declared(USUAL, timbre=name), **more)


def assert_plays_the_scale(sound, shift=0):
    for second, key in enumerate(KEYS):
        assert cents(sound.hertz(second + 0.15, second + 0.75), key) == approx(shift, abs=3)
    assert 0.1 < sound.peak < 0.75


@pytest.mark.parametrize("name", PITCHED)
def test_each_timbre_is_in_tune_and_csound_has_no_complaint(name):
    sound = hear(job(SCALE, timbre(name)))
    assert_plays_the_scale(sound)
    assert "WARNING" not in sound.log


@pytest.mark.parametrize("name", [*PITCHED, "noise"])
def test_each_timbre_starts_on_time_and_dies_away(name):
    sound = hear(job(part(note("rest", 4), note("A4", 4), note("rest", 8)), timbre(name), plain=True))
    assert not sound.mono(0, 0.998).any()
    assert sound.onset(0.5, 1.5) == approx(1.01, abs=0.015)
    assert sound.rms(3.5, 4) < sound.rms(1, 1.2) / 1000


@pytest.mark.parametrize("name", PITCHED[:5])
def test_no_tone_clicks(name):
    """Cutting a low note off at the wrong moment makes a corner, which stands out in the second difference."""
    music = part(*(note(pitch, 1) for pitch in ("C3", "rest", "E3", "G3", "rest", "A2", "A2", "rest")), note("D3", 8))
    sound = hear(job(music, timbre(name), plain=True, tempo=127))
    assert np.abs(np.diff(sound.mono(0, 4), 2)).max() < 0.03 * sound.peak


@pytest.mark.parametrize("name", PITCHED[:4])
def test_a_high_note_has_no_partial_that_aliases(name):
    frequencies, amplitudes = hear(job(part(note("A7", 16)), timbre(name))).spectrum(0.2, 0.7)
    between = np.abs((frequencies + 1760) % 3520 - 1760) > 100
    assert amplitudes[between].max() < amplitudes.max() / 1000


@pytest.mark.parametrize("name", [*PITCHED, "noise"])
def test_the_lowest_and_highest_notes_stay_stable_however_short(name):
    music = part(note("C0", 1), note("G9", 1), note("C0", 14), "|", note("G9", 16))
    assert 0.02 < hear(job(music, timbre(name), tempo=900), 8000).peak < 0.8


def test_struck_sounds_fade_and_held_ones_do_not():
    kept = {name: hear(job(WHOLE, timbre(name)), 8000) for name in ("bowed", "keyboard", "plucked")}
    bowed, keyboard, plucked = (sound.rms(1, 1.5) / sound.rms(0.1, 0.3) for sound in kept.values())
    assert plucked < 0.1 < keyboard < 0.6 and bowed == approx(1, abs=0.25)


def test_a_crescendo_rises_within_a_held_note():
    music = part(direction("E", value=0), note("A4", 16, "p"), direction("F", value=15), "|", note("A4", 16, "ff"))
    sound = hear(job(music, timbre("bowed")), 8000)
    levels = [sound.rms(start, start + 0.7) for start in (0.2, 1.1, 2.0, 2.9)]
    assert all(later > 1.15 * earlier for earlier, later in pairwise(levels))


@pytest.mark.parametrize(
    "sources",
    [
        (attribute("Onset Pitch"), attribute("Release Pitch")),
        (contour("PitchBend", "RELEASE"), attribute("Key Number"), contour("PitchBend")),
    ],
)
def test_pitch_glides_from_onset_to_release(sources):
    xml = linked(*sources, contours=LOUDNESS + BEND.format(segment(0, 4, -100, 100)))
    sound = hear(job(WHOLE, xml, plain=True), 8000)
    assert [cents(sound.hertz(at - 0.1, at + 0.1), 69) for at in (0.4, 2, 3.6)] == approx([-80, 0, 80], abs=3)


def velocity(low, high, export=""):
    bounds = f"<minValue>{low}</minValue><maxValue>{high}</maxValue>"
    return f'<contour id="1" index="1" name="Velocity">{bounds}{export}</contour>'


def exporting(low, high):
    return velocity(0, 128, f"<minExpValue>{low}</minExpValue><maxExpValue>{high}</maxExpValue>")


FLAT = segment(0, "end", -50)
ODD_FIELDS = {
    "pitch first": (linked(PITCH, constant(3), LEVEL), 0),
    "key": (linked(attribute("Onset Pitch", "key"), LEVEL), 0),
    "pch": (linked(LEVEL, attribute("Onset Pitch", "pch"), contours=LOUDNESS + BEND.format(FLAT)), -50),
    "oct": (linked(LEVEL, attribute("Release Pitch", "oct")), 0),
    "key number": (linked(attribute("Key Number"), settings="<tuningFrequency>415.3047</tuningFrequency>"), -100),
    "bend as a ratio": (linked(contour("PitchBend"), LEVEL, PITCH, contours=LOUDNESS + BEND.format(FLAT)), -50),
    "bend in cents": (
        linked(PITCH, contour("PitchBend"), contours=f'<contour id="2" index="2" name="PitchBend">{FLAT}</contour>'),
        -50,
    ),
    "amplitude up to 1": (linked(LEVEL, PITCH, contours=exporting(0.001, 1)), 0),
    "amplitude in millions": (linked(LEVEL, PITCH, contours=exporting(1e5, 1e7)), 0),
    "attenuation": (linked(LEVEL, PITCH, contours=exporting(60, 3)), 0),
    "plain velocity": (linked(LEVEL, PITCH, contours=velocity(0, 127)), 0),
    "decibels": (linked(LEVEL, PITCH, contours=velocity(-60, 0)), 0),
    "constant amplitude": (solo(declared(["Gain", "Hz"]), link(constant(0.02))), 0),
}


@pytest.mark.parametrize("case", ODD_FIELDS)
def test_both_starters_find_pitch_and_level_whatever_the_fields(case):
    xml, shift = ODD_FIELDS[case]
    compiled = job(part(note("A4", 4, "f"), note("C4", 4), note("E5", 4), note("G3", 4)), xml)
    deck = decks.check(texts(compiled, "musicv")[".m5"])
    assert [cents(one.hertz, key) for one, key in zip(deck.notes, KEYS, strict=True)] == approx([shift] * 4, abs=0.1)
    assert deck.loudest > 2000
    assert_plays_the_scale(hear(compiled, 8000), shift)
    assert messages(compiled.report) == []


@pytest.mark.parametrize("case", ["amplitude up to 1", "attenuation", "plain velocity", "decibels"])
def test_piano_is_softer_than_forte_on_any_scale(case):
    compiled = job(part(note("A4", 8, "p"), note("A4", 8, "f")), ODD_FIELDS[case][0])
    soft, loud = decks.check(texts(compiled, "musicv")[".m5"]).notes
    sound = hear(compiled, 8000)
    assert soft.amplitude < 0.7 * loud.amplitude
    assert sound.rms(0.5, 1.5) < 0.7 * sound.rms(2.5, 3.5)


@pytest.mark.parametrize("sources", [(PITCH,), (PITCH, attribute("Pan"))])
def test_an_instrument_sounds_from_its_side(sources):
    left, right = hear(job(WHOLE, linked(*sources, midi="<pan>-60</pan>")), 8000).samples.std(axis=0)
    assert left > 2 * right


@pytest.mark.parametrize(
    "orchestra, more, sound",
    [
        (declared(USUAL, name="Pizz", timbre="voice"), {}, "Voice"),
        (declared(USUAL, name="Violin pizz."), {}, "Plucked"),
        (declared(USUAL), {"midi": "<program>72</program>"}, "Wind"),
        (declared(USUAL), {"midi": "<program>48</program>"}, "Drum"),
        (declared(USUAL), {"midi": "", "name": "Viola"}, "Bowed"),
        (declared(USUAL), {"midi": "", "name": "Thing"}, "Keyboard"),
        (declared(["Amplitude"]), {}, "Noise"),
    ],
)
def test_the_timbre_is_the_stated_one_else_the_name_s_else_the_program_s(orchestra, more, sound):
    assert f"aSound {sound} " in texts(job(WHOLE, solo(orchestra, **more)))[".csd"]


def test_links_that_feed_one_field_in_two_units_earn_a_warning():
    compiled = job(WHOLE, solo(declared(["F"]), link(PITCH) + link(attribute("Onset Pitch", "pch"), id=2)))
    texts(compiled)
    assert "gets its pitch in different fields or on different scales" in messages(compiled.report)[0]


def test_a_piece_of_rests_plays_as_silence():
    compiled = job(part(note("rest", 16)), solo())
    assert hear(compiled, 8000).peak == 0
    assert decks.check(texts(compiled, "musicv")[".m5"]).notes == []


def test_forty_players_in_unison_do_not_clip():
    music = movement(*(part(note("A3", 8, "fff"), note("rest", 8), name=f"Violino {n}") for n in range(40)))
    assert 0.4 < hear(job(music), 8000).peak < 0.99


def article(links):
    """The article's orchestra, with its gaps in the ids, on one voice."""
    plucked = declared(["Amplitude", "Frequency", "Waveform"], id=2, name="Pizz", first=6)
    return solo(f"<format>MUSICV</format>{declared([*USUAL, 'Waveform'], name='Arco')}{plucked}", links)


@pytest.mark.parametrize(
    "links, fields, slip",
    [
        ("<noteListInstrument>1</noteListInstrument>", [4109, 4109, 440, 440, 0], False),
        ("<noteListInstrument>2</noteListInstrument>", [0, 0, 4109, 440, 0], False),
        (
            link(LEVEL, contour("Velocity", "RELEASE"), PITCH, attribute("Release Pitch"), attribute("Accent")),
            [4109, 4109, 440, 440, 0],
            False,
        ),
        (link(LEVEL, PITCH, attribute("Accent"), to=2), [0, 0, 4109, 440, 0], True),
    ],
)
def test_the_styles_of_the_article_s_listings_6_and_7_play(links, fields, slip):
    compiled = job(SCALE, article(links))
    assert notes(compiled)[0][3:] == approx(fields, abs=0.5)
    first = decks.check(texts(compiled, "musicv")[".m5"]).notes[0]
    assert first.hertz == first.fields[fields.index(440) + 5] == 440
    assert_plays_the_scale(hear(compiled, 8000))
    assert ["paired in order" in message for message in messages(compiled.report)] == [True] * slip


def real(name, xml=None, **more):
    music = support.SAMPLES / "trio" if name == "trio" else support.corpus(name)
    return job(music, xml and support.SAMPLES / xml, **more)


CORELLI, BEETHOVEN = "corelli/corelli-op1n01-01.msd", "beethoven-op18n1-parts"


@pytest.mark.parametrize(
    "name, xml, bars",
    [
        ("trio", "trio.xml", None),
        ("trio", "own-orchestra.xml", None),
        (CORELLI, None, None),
        (BEETHOVEN, "quartet.xml", (1, 40)),
        ("assorted/beethoven-sym5-4.md2", None, (1, 12)),
    ],
)
def test_real_music_is_well_heard_and_below_full_scale(name, xml, bars):
    compiled = real(name, xml, bars=bars)
    sound = hear(compiled, 16000)
    assert 0.25 < sound.peak < 0.99
    assert len(sound.samples) / sound.rate == approx(compiled.performance.seconds + 2, abs=0.1)
    assert "WARNING" not in sound.log


@pytest.mark.parametrize(
    "name, xml, voice, bars",
    [
        ("trio", "trio.xml", "Melody", (1, 8)),
        ("trio", "own-orchestra.xml", "Melody", (1, 8)),
        (CORELLI, None, None, (1, 14)),
        (BEETHOVEN, "quartet.xml", None, (1, 40)),
    ],
)
def test_a_real_line_is_played_in_tune_and_on_time(name, xml, voice, bars):
    voice = voice or real(name, xml).ensemble.voices[0].name
    compiled = real(name, xml, bars=bars, voices=[voice])
    sound, played = hear(compiled, 16000), compiled.performance.notes
    keys, starts, ends = played["key"], played["onset_seconds"], played["end_seconds"]
    alone = [
        np.sum((starts < end - 1e-6) & (ends > start + 1e-6)) == 1 for start, end in zip(starts, ends, strict=True)
    ]
    long = np.flatnonzero((ends - starts > 0.25) & alone)
    assert len(long) >= 10
    assert max(abs(cents(sound.hertz(starts[n] + 0.06, ends[n]), keys[n])) for n in long) < 3
    for n in long[starts[long] > 0.1]:
        if keys[n] not in keys[(starts < starts[n]) & (ends > starts[n] - 0.3)]:
            assert sound.entry(starts[n] - 0.1, starts[n] + 0.15, keys[n]) == approx(starts[n] + 0.01, abs=0.025)


def test_the_crescendo_in_the_trio_s_fifth_bar_rises():
    compiled = real("trio", "trio.xml", bars=(5, 7), repeats=False)
    sound, bar = hear(compiled, 16000), compiled.performance.seconds / 3
    first, second, third = (sound.rms(n * bar, (n + 1) * bar) for n in range(3))
    assert first * 1.15 < second < third / 1.15
