"""The table of formats. An exporter formats; it decides nothing musical.

Each is a function from a `Job` to the contents of its files, by the ending of their names.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ensemble.export.job import Job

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
}
#: Those that are for reading from.
PRINTED = frozenset(("musicxml", "guido", "svg", "pdf"))


def render(job: "Job", format: str) -> dict[str, bytes]:
    module, function = FORMATS[format]
    files: dict[str, bytes] = getattr(import_module(f"{__name__}.{module}"), function)(job)
    job.report.stop_on_error()
    return files
