"""The MIDI file, played by the installed FluidSynth with a SoundFont.

The sound is gathered on disk in floating point, where nothing clips, and gets its level once its peak is known.
"""

import os
import re
import wave
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ensemble.config.model import Instrument
from ensemble.export.job import Job
from ensemble.export.scratch import Scratch
from ensemble.export.wav.ports import port_files
from ensemble.export.wav.rendering import check_length, quotation, rendering

RATE = 44100
#: Seconds after the end of the piece: always the first, and up to the second while anything rings.
_TAIL, _LONGEST_TAIL = 2, 10
#: 1 dB under full scale.
_PEAK = 10 ** (-1 / 20)
#: A very soft piece stays under that peak, and noise is not taken for music.
_MOST_GAIN = 20.0
_FULL_SCALE = 32767
#: 72 dB under that. Even at volume 0 a note leaves a trace.
_SILENCE = 8
#: The bytes in a second of two channels of 32 bits.
_SECOND = RATE * 2 * 4
_OPTIONS = (
    *("-n", "-i", "-q", "-g", "1", "-r", str(RATE)),
    *("-T", "raw", "-O", "float", "-E", "cpu", "-F", "-"),
    # In place of the user's ~/.fluidsynth, which could change any of this.
    *("-f", os.devnull),
    # Or it would stand in for a SoundFont that fails to load.
    *("-o", "synth.default-soundfont="),
    # A note takes a voice for each of its samples until it has died away, and the usual 256 run out.
    *("-o", "synth.polyphony=4096"),
    *("-o", "synth.lock-memory=0"),
)
_NOT_LOADED = re.compile(r"Failed to load (the )?SoundFont|not a SoundFont")
_NO_PRESET = re.compile(r"found on channel \d+ \[bank=(\d+) prog=(\d+)\](?:, substituted \[bank=(\d+) prog=(\d+)\])?")
_TROUBLE = re.compile(r"fluidsynth: (?:error|panic): (.*)")
_DRUM_BANK = 128
#: The banks and programs that FluidSynth looks for as it starts, whether or not they are played.
_FIRST_PRESETS = ((0, 0), (_DRUM_BANK, 0))


def play(job: Job, program: str, font: Path) -> bytes:
    seconds = float(job.performance.notes["end_seconds"].max(initial=job.performance.seconds))
    check_length(job, seconds)
    files = port_files(job, seconds + _LONGEST_TAIL)
    blocks = round(seconds) + _LONGEST_TAIL
    command = [program, *_OPTIONS, str(font.absolute()), "port.mid"]
    with rendering(job, "FluidSynth", str(font)) as place, open(place.folder / "mix", "w+b") as mix:
        mix.truncate(blocks * _SECOND)
        for done, data in enumerate(files):
            (place.folder / "port.mid").write_bytes(data)
            mix.seek(0)
            for second, block in enumerate(_run(job, place, command, font, blocks)):
                _add(mix, block)
                job.progress((done + second / blocks) / len(files))
        peaks = [float(np.abs(block).max()) for block in _blocks(mix)]
        gain = _FULL_SCALE * _PEAK / max(*peaks, _PEAK / _MOST_GAIN)
        audible = max((second for second, peak in enumerate(peaks, 1) if peak * gain > _SILENCE), default=0)
        if files and not audible:
            remedy = "check that it has the instruments' programs and keys, and that their volume is above 0"
            job.report.warning(str(font), 0, "every note is silent with this SoundFont", remedy)
        return _wav(mix, gain, round(max(seconds + _TAIL, min(audible + 1, blocks)) * RATE))


def _run(job: Job, place: Scratch, command: list[str], font: Path, blocks: int) -> Iterator[bytes]:
    """The sound in blocks of a second. How long FluidSynth goes on after the file depends on its release."""
    log, heard = place.folder / "log", 0
    with (
        open(log, "wb") as messages,
        place.start(command, cwd=place.folder, stdin=DEVNULL, stdout=PIPE, stderr=messages) as process,
    ):
        while heard < blocks and process.stdout and len(block := process.stdout.read(_SECOND)) == _SECOND:
            heard += 1
            yield block
    said = log.read_text("utf-8", "replace")
    trouble = quotation(found[1]) if (found := _TROUBLE.search(said)) else ""
    remedy = "download or copy it again, or try another SoundFont"
    if _NOT_LOADED.search(said):
        job.report.fatal(
            str(font), 0, f"FluidSynth cannot load this SoundFont ({trouble or 'no reason given'})", remedy
        )
    if heard < blocks - 1:
        cause = trouble or quotation(said) or f"exit status {process.returncode}"
        remedy = "check that fluidsynth is release 2.1 or later, and that it plays this SoundFont"
        job.report.fatal(str(font), 0, f"FluidSynth could not play the piece ({cause})", remedy)
    if trouble:
        job.report.warning(str(font), 0, f"FluidSynth met a fault, and some notes may be missing ({trouble})", remedy)
    _check_presets(job, font, said)


def _check_presets(job: Job, font: Path, said: str) -> None:
    played = [job.ensemble.instruments[index] for index in np.unique(job.performance.notes["instrument"])]
    for bank, program, other_bank, other_program in dict.fromkeys(_NO_PRESET.findall(said)):
        wanted = int(bank), int(program)
        users = [(one.line, f"'{one.name}'") for one in played if _preset(job, one) == wanted]
        fate = f"is played by {_named(int(other_bank), int(other_program))}" if other_bank else "is silent"
        # A control can choose a bank that no instrument states.
        for line, name in users or ([] if wanted in _FIRST_PRESETS else [(0, "what asks for it")]):
            problem = f"the SoundFont {font.name} has no {_named(*wanted)}, so {name} {fate}"
            job.report.warning(job.ensemble.file, line, problem, "choose a sound that it has, or another SoundFont")


def _preset(job: Job, instrument: Instrument) -> tuple[int, int]:
    """The bank and the program as FluidSynth counts them. Its bank is controller 0 alone."""
    if instrument.unpitched is not None and job.ensemble.midi.general:
        return _DRUM_BANK, instrument.program - 1
    return instrument.bank if instrument.bank < 128 else instrument.bank // 128, instrument.program - 1


def _named(bank: int, program: int) -> str:
    return f"drum kit {program + 1}" if bank == _DRUM_BANK else f"program {program + 1} in bank {bank}"


def _add(mix: BinaryIO, block: bytes) -> None:
    """Mix the block in at the file's position, and move on."""
    total = np.frombuffer(mix.read(len(block)), np.float32) + np.frombuffer(block, np.float32)
    mix.seek(-len(block), os.SEEK_CUR)
    mix.write(total.tobytes())


def _blocks(mix: BinaryIO) -> Iterator[NDArray[np.float32]]:
    mix.seek(0)
    while block := mix.read(_SECOND):
        yield np.frombuffer(block, np.float32).reshape(-1, 2)


def _wav(mix: BinaryIO, gain: float, frames: int) -> bytes:
    """The start of the mix in 16 bits. Its last second fades out, in case something still rings."""
    output = BytesIO()
    with wave.open(output, "wb") as file:
        file.setparams((2, 2, RATE, frames, "NONE", ""))
        for left, block in zip(range(frames, 0, -RATE), _blocks(mix), strict=False):
            if left < 2 * RATE:
                block = block[:left] * np.minimum(np.arange(left, 0, -1)[:RATE, None] / RATE, 1)
            file.writeframesraw(np.rint(block * gain).astype(np.int16).tobytes())
    return output.getvalue()
