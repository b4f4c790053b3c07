"""The table of readers. A reader turns files into a `Score`, and says what is on the page and not what it means."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ensemble.diagnostics import Report

if TYPE_CHECKING:
    from ensemble.readers.movements import Movement
    from ensemble.score import Score

#: The package for each format, imported when it is needed. It has `read_movement`.
READERS = {
    "musedata": "ensemble.readers.musedata",
    "musicxml": "ensemble.readers.musicxml",
    "kern": "ensemble.readers.kern",
}


def find_movements(
    paths: Iterable[Path],
    report: Report,
    formats: Collection[str] = (),
    current: Callable[[list[Movement]], list[Movement]] = list,
) -> list[Movement]:
    """The movements in some files, trees and archives. `formats` and `current` are as for `Choice`."""
    from ensemble.readers.choosing import Choice
    from ensemble.readers.movements import search

    return search(paths, Choice(READERS, formats, current), report)


def read_movement(movement: Movement, report: Report, group: str | None = None) -> Score:
    score: Score = import_module(READERS[movement.format]).read_movement(movement, report, group)
    return score
