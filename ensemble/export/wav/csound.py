"""The .csd, played by the installed Csound."""

import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ensemble.export.csound import TAIL, texts
from ensemble.export.job import Job
from ensemble.export.notelist.statements import statements
from ensemble.export.scratch import Scratch
from ensemble.export.wav.rendering import check_length, quotation, rendering

_SEE_MORE = "compile with --to csound and run csound on the .csd to see all that it says"
#: 16-bit WAV without the peak chunk, which holds the date; no displays; a plain line of news at each event.
#: A MIDI keyboard that the orchestra's options ask for need not be there.
_OPTIONS = ("-W", "-s", "-K", "-d", "-m3", "-+msg_color=0", "-+rtmidi=null")
_CLOCK = re.compile(r"\bTT\s*(\d+\.\d+)")
_CLIPPED = re.compile(r"overall samples out of range:.*[1-9]")
_TROUBLE = re.compile(r"\berror\b|note deleted|cannot|could not|failed", re.IGNORECASE)


@dataclass
class _Run:
    """What became of one run of Csound."""

    status: int = 0
    #: The seconds of the score that it reached.
    reached: float = 0.0
    #: The first thing that it objected to.
    trouble: str = ""
    clipped: bool = False


def play(job: Job, program: str) -> bytes:
    ensemble, report = job.ensemble, job.report
    orchestra = ensemble.note_list.orchestra
    file = str(orchestra or ensemble.file)
    listed = statements(job.performance, report)
    check_length(job, listed.seconds)
    document = texts(listed, report)[".csd"]
    with rendering(job, "Csound", file) as place:
        source, sound = place.folder / "piece.csd", place.folder / "piece.wav"
        source.write_bytes(document.encode())
        command = [program, *_OPTIONS, "-o", str(sound), str(source)]
        # An orchestra names its samples from its own folder.
        folder = orchestra.parent if orchestra else place.folder
        run = _run(place, command, folder, listed.seconds + TAIL, job.progress)
        said = run.trouble or f"exit status {run.status}"
        # The status counts the notes that failed, so it does not tell whether Csound came to the end.
        if not sound.exists() or (run.status and run.reached < listed.seconds + TAIL / 2):
            report.fatal(file, 0, f"Csound could not play the piece ({said})", _SEE_MORE)
        data = sound.read_bytes()
    if run.status:
        report.warning(file, 0, f"Csound left out some notes ({said})", _SEE_MORE)
    # Bytes 28 to 31 of the header are the bytes in a second.
    if len(data) < listed.seconds * (second := int.from_bytes(data[28:32], "little")):
        problem = f"Csound stopped after {len(data) / second:.1f} s of the piece's {listed.seconds:.1f} s"
        remedy = "look for what ends the score or changes its tempo, in the orchestra and in your .csound6rc"
        report.warning(file, 0, problem, remedy)
    if run.clipped:
        remedy = "lower the amplitudes (minExpValue and maxExpValue), or raise the orchestra's 0dbfs"
        report.warning(file, 0, "the sound goes over full scale and is clipped", remedy)
    return data


def _run(place: Scratch, command: list[str], folder: Path, seconds: float, progress: Callable[[float], None]) -> _Run:
    run = _Run()
    with place.start(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            if clock := _CLOCK.search(line):
                run.reached = float(clock[1])
                progress(min(run.reached / seconds, 1.0))
            if not run.trouble and _TROUBLE.search(line):
                run.trouble = quotation(line)
            run.clipped |= bool(_CLIPPED.search(line))
        run.status = process.wait()
    return run
