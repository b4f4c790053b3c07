"""What the command `preview` needs. None of it is public."""

from collections.abc import Callable
from pathlib import Path

from ensemble.api import steps
from ensemble.diagnostics import Report
from ensemble.export import html
from ensemble.export.html import Contents as Contents
from ensemble.export.html import Served as Served
from ensemble.export.html import page as page
from ensemble.export.pages import systems
from ensemble.export.work import Work
from ensemble.readers.recognising import recognise


class View:
    """A compilation as the page shows it. An exception from `progress` gives up the engraving."""

    def __init__(self, compilation: steps.Compilation, progress: Callable[[float], None]) -> None:
        with steps.working_on(compilation, progress=progress) as job:
            self._work = Work((steps.for_print(job, compilation),))
            html.prepare(self._work)
        self._whole: Contents | None = None

    def contents(self, bars: range | None) -> Contents:
        """At least these `bars`, by their indexes, or for None all."""
        if self._whole:
            return self._whole
        shown = html.contents(self._work, bars)
        self._whole = None if shown.partial else shown
        return shown


def require(file: str) -> None:
    """An error that names the `file`, if no page can be made on this machine."""
    systems.require(Report(), file, "verovio")


def is_ensemble(path: Path) -> bool:
    """Whether a file that comes before the music is meant as an ensemble file, be it a broken one."""
    if not path.is_file() or recognise(path).format:
        return False
    with path.open("rb") as file:
        return path.suffix.lower() == ".xml" or b"<ensemble" in file.read(4096)
