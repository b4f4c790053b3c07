"""Csound's sound, and measurements of it."""

import io
import subprocess
import tempfile
import wave
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests import support


class Sound(NamedTuple):
    #: A column for each channel, with full scale at 1.
    samples: np.ndarray
    rate: int
    log: str = ""

    @property
    def peak(self):
        return np.abs(self.samples).max()

    def mono(self, start, end):
        return self.samples[round(start * self.rate) : round(end * self.rate)].mean(axis=1)

    def rms(self, start, end):
        return np.sqrt(np.mean(self.mono(start, end) ** 2))

    def spectrum(self, start, end):
        """Frequencies and their amplitudes, finely sampled."""
        samples = self.mono(start, end)
        window, size = np.blackman(len(samples)), 1 << 18
        return np.fft.rfftfreq(size, 1 / self.rate), np.abs(np.fft.rfft(samples * window, size)) * 2 / window.sum()

    def hertz(self, start, end):
        """The strongest frequency."""
        frequencies, amplitudes = self.spectrum(start, end)
        top = amplitudes.argmax()
        before, at, after = np.log(amplitudes[top - 1 : top + 2])
        return frequencies[top] + frequencies[1] * (before - after) / (2 * (before - 2 * at + after))

    def onset(self, start, end):
        """When the sound first reaches a third of its peak in a span."""
        sizes = np.abs(self.mono(start, end))
        return start + np.argmax(sizes > sizes.max() / 3) / self.rate

    def entry(self, start, end, key):
        """When a key's fundamental first reaches half its strength in a span, whatever else still rings."""
        samples = self.mono(start, end)
        turned = samples * np.exp(-2j * np.pi * 440 * 2 ** ((key - 69) / 12) * np.arange(len(samples)) / self.rate)
        sizes = np.abs(np.convolve(turned, np.hanning(self.rate // 8), "same"))
        return start + np.argmax(sizes > sizes.max() / 2) / self.rate


def from_wav(data, log=""):
    with wave.open(io.BytesIO(data)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2").reshape(-1, file.getnchannels())
        return Sound(samples / 32768, file.getframerate(), log)


def play(csd, rate=None):
    """The sound of a .csd's text, from a folder that holds nothing else."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x.csd").write_text(csd, encoding="utf-8")
        rates = ["-r", str(rate), "-k", str(rate // 16)] if rate else []
        command = [support.program("csound"), *rates, "-W", "-o", "x.wav", "x.csd"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=300)
        assert done.returncode == 0 and "\n0 errors in performance" in done.stderr.replace("\x1b[m", ""), done.stderr
        return from_wav(Path(folder, "x.wav").read_bytes(), done.stderr)


def cents(hertz, key):
    """How far a frequency is from a key of equal temperament."""
    return 1200 * np.log2(hertz / 440) - 100 * (key - 69)
