"""What holds whichever program makes the sound."""

from collections.abc import Iterator
from contextlib import contextmanager

from ensemble.export.job import Job
from ensemble.export.scratch import Scratch, scratch
from ensemble.text import printable

#: Three hours of 16-bit stereo are 1.9 GB, and many programs read no WAV file over 2 GB.
LONGEST = 3 * 3600


def check_length(job: Job, seconds: float) -> None:
    if seconds > LONGEST:
        problem = f"the performance lasts {seconds / 3600:.1f} hours, and a WAV file holds {LONGEST // 3600}"
        job.report.fatal(job.score.file, 0, problem, "render it in excerpts, or check the tempo")


@contextmanager
def rendering(job: Job, name: str, file: str) -> Iterator[Scratch]:
    """A place for the program `name` to work in. If the system refuses, that is an error about `file`."""
    try:
        with scratch() as place:
            yield place
    except OSError as error:
        remedy = f"check that {name.lower()} starts, and that the folder for temporary files has room"
        job.report.fatal(file, 0, f"{name} could not be run ({error.strerror})", remedy)
    job.progress(1.0)


def quotation(line: str) -> str:
    """A line of a program's output, fit for a message of ours."""
    return " ".join(printable(line).split())[:200]
