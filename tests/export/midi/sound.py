"""A MIDI file as FluidSynth plays it, and measurements of that sound."""

import subprocess
from pathlib import Path

import numpy as np

from tests.support import missing, program

RATE = 44100
SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


def synthesized(data, folder):
    """The left and right channels, without reverb and chorus."""
    command = [program("fluidsynth"), "-ni", "-R0", "-C0", "-r", str(RATE), "-T", "raw", "-O", "float"]
    if not SOUNDFONT.exists():
        missing("the TimGM6mb SoundFont")
    (folder / "in.mid").write_bytes(data)
    command += ["-F", "out.raw", SOUNDFONT, "in.mid"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=600)
    return np.fromfile(folder / "out.raw", dtype=np.float32).reshape(-1, 2).T


def cents(samples, start, end, key):
    """How far the strongest partial within a semitone of `key` is from it."""
    span = samples[int(start * RATE) : int(end * RATE)]
    size = 2**20
    spectrum = np.abs(np.fft.rfft(span * np.hanning(len(span)), size))
    hertz = 440 * 2 ** ((key - 69) / 12)
    low, high = (int(hertz * 2 ** (semitones / 12) * size / RATE) for semitones in (-1, 1))
    assert spectrum[low:high].max() > spectrum.max() / 30, f"key {key} does not sound"
    return 1200 * np.log2((low + spectrum[low:high].argmax()) * RATE / size / hertz)


def decibels(samples, start, end):
    return 10 * np.log10(np.mean(samples[..., int(start * RATE) : int(end * RATE)] ** 2))
