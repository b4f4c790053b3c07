"""Sound: the .csd, rendered by the installed Csound."""

import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ensemble.export.csound import TAIL, texts
from ensemble.export.job import Job
from ensemble.export.notelist.statements import statements
from ensemble.export.scratch import Scratch, scratch
from ensemble.text import printable

#: Three hours of 16-bit stereo are 1.9 GB, and many programs read no WAV file over 2 GB.
LONGEST = 3 * 3600
_INSTALL = (
    "install it (apt install csound, brew install csound, or from https://csound.com/download.html) "
    "so that csound is on the PATH, or use --to csound"
)
_SEE_MORE = "compile with --to csound and run csound on the .csd to see all that it says"
#: 16-bit WAV without the peak chunk, which holds the date; no displays; a plain line of news at each event.
_OPTIONS = ("-W", "-s", "-K", "-d", "-m3", "-+msg_color=0")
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


def render(job: Job) -> dict[str, bytes]:
    ensemble, report = job.ensemble, job.report
    orchestra = ensemble.note_list.orchestra
    file = str(orchestra or ensemble.file)
    program = shutil.which("csound") or report.fatal(ensemble.file, 0, "making a WAV file needs Csound", _INSTALL)
    listed = statements(job.performance, report)
    if listed.seconds > LONGEST:
        problem = f"the performance lasts {listed.seconds / 3600:.1f} hours, and a WAV file holds {LONGEST // 3600}"
        report.fatal(job.score.file, 0, problem, "render it in excerpts, or check the tempo")
    document = texts(listed, report)[".csd"]
    progress = job.progress or (lambda share: None)
    try:
        with scratch() as place:
            source, sound = place.folder / "piece.csd", place.folder / "piece.wav"
            source.write_bytes(document.encode())
            command = [str(Path(program).absolute()), *_OPTIONS, "-o", str(sound), str(source)]
            # An orchestra names its samples from its own folder.
            folder = orchestra.parent if orchestra else place.folder
            run = _run(place, command, folder, listed.seconds + TAIL, progress)
            said = run.trouble or f"exit status {run.status}"
            # The status counts the notes that failed, so it does not tell whether Csound came to the end.
            if not sound.exists() or (run.status and run.reached < listed.seconds + TAIL / 2):
                report.fatal(file, 0, f"Csound could not play the piece ({said})", _SEE_MORE)
            data = sound.read_bytes()
    except OSError as error:
        remedy = "check that csound starts, and that the folder for temporary files has room"
        report.fatal(file, 0, f"Csound could not be run ({error.strerror})", remedy)
    if run.status:
        report.warning(file, 0, f"Csound left out some notes ({said})", _SEE_MORE)
    if run.clipped:
        remedy = "lower the amplitudes (minExpValue and maxExpValue), or raise the orchestra's 0dbfs"
        report.warning(file, 0, "the sound goes over full scale and is clipped", remedy)
    progress(1.0)
    return {".wav": data}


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
                run.trouble = " ".join(printable(line).split())[:200]
            run.clipped |= bool(_CLIPPED.search(line))
        run.status = process.wait()
    return run
