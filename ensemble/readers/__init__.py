"""The table of readers. A reader turns files into a `Score`, and says what is on the page and not what it means."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from ensemble.diagnostics import Report
from ensemble.readers.movements import Folder, Movement, search
from ensemble.score import Score

__all__ = ["READERS", "Movement", "find_movements", "read_movement"]

#: The package for each format, imported when it is needed. It has `movements_among`, which is a `Finder`, and
#: `read_movement`. An earlier reader has first claim on a file.
READERS = {"musedata": "ensemble.readers.musedata"}


def find_movements(paths: Iterable[Path], report: Report) -> list[Movement]:
    """The movements in some files, trees and archives. A file that is named outright is taken whatever it holds."""
    return search(paths, _among, report)


def read_movement(movement: Movement, report: Report, group: str | None = None) -> Score:
    score: Score = import_module(READERS[movement.format]).read_movement(movement, report, group)
    return score


def _among(folder: Folder, report: Report) -> list[Movement]:
    movements: list[Movement] = []
    for package in READERS.values():
        taken = {file for movement in movements for file in movement.files}
        if left := [file for file in folder.files if file not in taken]:
            movements += import_module(package).movements_among(folder._replace(files=left), report)
    return movements
