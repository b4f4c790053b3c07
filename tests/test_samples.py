"""The wind band, the quintet that the tutorial builds, and the microtonal piece."""

import io
import re
from math import log2

import mido
import numpy as np
import pytest

from ensemble.config.short_draft import short_draft
from ensemble.export import render, summary
from tests.support import ROOT, SAMPLES, job, messages

FLUTE, OBOE, CLARINETS = range(3)


def winds(xml=SAMPLES / "winds.xml", **options):
    return job(SAMPLES / "trio", xml, **options)


def quintet():
    return winds(SAMPLES / "quintet.xml")


def microtonal():
    return job(SAMPLES / "microtonal", SAMPLES / "microtonal.xml")


@pytest.mark.parametrize("sample", [winds, quintet, microtonal])
def test_a_sample_checks_and_compiles_to_every_format_without_a_warning(sample):
    compiled = sample()
    summary.review(compiled)
    for format in ("midi", "musicxml", "csound", "musicv", "guido", "musedata", "native"):
        assert all(render(compiled, format).values())
    assert messages(compiled.report) == []


def test_the_flute_doubles_the_oboe_an_octave_up_from_bar_13():
    notes = winds().performance.notes
    flute, oboe = notes[notes["voice"] == FLUTE], notes[(notes["voice"] == OBOE) & (notes["bar"] >= 13)]
    assert flute["key"][:4].tolist() == [86, 83, 84, 86]
    assert flute[["onset", "end"]].tolist() == oboe[["onset", "end"]].tolist()
    assert set(flute["key"] - oboe["key"]) == {12}


def test_the_crescendo_rises_ten_steps_a_bar_from_pp_to_mf():
    performance = winds(repeats=False).performance
    downbeats = 3 * (np.arange(9, 14) - 1)
    assert performance.contours[CLARINETS]["Velocity"].at(downbeats) == pytest.approx([36, 46, 56, 66, 76])


def test_the_ritardando_slows_by_equal_ratios_to_three_fifths():
    clock = winds(repeats=False, plain=True, tempo=100).performance.clock
    assert clock.tempo([0, 39, 43.5, 48]) == pytest.approx([100, 100, 100 * 0.6**0.5, 60])


def test_the_tutorial_s_edits_turn_init_s_file_into_the_quintet():
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    shown, oboe, crescendo, ritardando = re.findall(r"```xml\n(.*?)```", page, re.DOTALL)
    xml = short_draft("wind quintet")
    assert re.sub(r"<[!?].*?(--|\?)>", "", xml, flags=re.DOTALL).split() == shown.split()
    for old, new in (
        ('<voice name="Oboe"/>', oboe),
        ("</choir>", f"{crescendo}</choir>"),
        ("<choir ", f"{ritardando}<choir "),
    ):
        assert xml.count(old) == 1, old
        xml = xml.replace(old, new)
    edited = winds(xml)
    for format in ("midi", "csound", "musicxml"):
        assert render(edited, format) == render(quintet(), format)
    assert messages(edited.report) == []


def test_the_quintet_s_oboe_has_the_piano_s_tune_in_bars_9_to_12():
    notes = quintet().performance.notes
    assert notes["key"][(notes["voice"] == OBOE) & (notes["bar"] == 9)].tolist() == [69, 71, 72, 74, 72, 69]


def test_every_note_of_the_microtonal_piece_is_a_harmonic_of_its_lowest():
    frequencies = microtonal().performance.notes["frequency"]
    harmonics = frequencies / frequencies.min()
    assert harmonics == pytest.approx(np.rint(harmonics))
    assert set(np.rint(harmonics)) == set(range(1, 15))


def sounding_pitches(midi):
    """Each chord that the file sounds, in cents, for a bend range of three semitones."""
    bends, held = [0.0] * 16, set()
    for message in mido.MidiFile(file=io.BytesIO(midi)):
        if message.time:
            yield sorted(100 * key + bends[channel] for channel, key in held)
        if message.type == "pitchwheel":
            bends[message.channel] = 300 * message.pitch / 8192
        elif message.type == "note_on" and message.velocity:
            held.add((message.channel, message.note))
        elif message.type in ("note_on", "note_off"):
            held.discard((message.channel, message.note))


def test_in_midi_the_flute_glides_from_the_eleventh_harmonic_to_the_tenth_over_a_steady_chord():
    chords = [np.array(chord) - chord[0] for chord in sounding_pitches(render(microtonal(), "midi")[".mid"]) if chord]
    steady = [1200 * log2(harmonic) for harmonic in (1, 4, 6, 7, 9)]
    glide = [chord[-1] for chord in chords if len(chord) == 6 and np.allclose(chord[:5], steady, atol=0.1)]
    assert len(glide) > 10
    assert glide == sorted(glide, reverse=True)
    assert (glide[0], glide[-1]) == pytest.approx((1200 * log2(11), 1200 * log2(10)), abs=8)
