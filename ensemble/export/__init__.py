"""The table of formats. An exporter formats; it decides nothing musical.

Each is a function from a `Job`, or from a `Work` of jobs, to the contents of its files, by the ending of their names.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ensemble.export.job import Job
    from ensemble.export.work import Work

#: The module and function for each format. A module is imported only when its format is asked for.
FORMATS = {
    "midi": ("midi", "render"),
    "csound": ("csound", "render"),
    "musicv": ("musicv", "render"),
    "musicxml": ("musicxml", "render"),
    "guido": ("guido", "render"),
    "musedata": ("musedata", "render"),
    "native": ("native", "render"),
    "wav": ("wav", "render"),
    "svg": ("pages", "render_svg"),
    "pdf": ("pages", "render_pdf"),
    "html": ("html", "render"),
}
#: Those that are for reading from.
PRINTED = frozenset(("musicxml", "guido", "svg", "pdf", "html"))
#: Those that can hold several movements, and so take a `Work`.
JOINED = ("musicxml", "svg", "pdf", "html")


def render(job: "Job", format: str) -> dict[str, bytes]:
    if format in JOINED:
        from ensemble.export.work import Work

        return render_work(Work((job,)), format)
    files = _exporter(format)(job.printed if format in PRINTED else job)
    job.report.stop_on_error()
    return files


def render_work(work: "Work", format: str) -> dict[str, bytes]:
    files = _exporter(format)(work)
    for job in work.jobs:
        job.report.stop_on_error()
    return files


def _exporter(format: str) -> Callable[["Job | Work"], dict[str, bytes]]:
    module, function = FORMATS[format]
    exporter: Callable[[Job | Work], dict[str, bytes]] = getattr(import_module(f"{__name__}.{module}"), function)
    return exporter
