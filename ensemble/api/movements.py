"""Which movements a run takes, and what their output is called."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ensemble.diagnostics import Report
from ensemble.readers import find_movements

if TYPE_CHECKING:
    from ensemble.readers.movements import Movement


class Task(NamedTuple):
    movement: Movement
    #: The path of its files inside the output folder, without their endings.
    stem: Path


def find(paths: Sequence[Path], output: Path | None, report: Report, formats: Collection[str] = ()) -> list[Task]:
    """The movements in `paths`, apart from earlier output, each with a name of its own. `formats` is --from."""
    current = partial(_without_earlier_output, paths=paths, output=output)
    found = find_movements(paths, report, formats, current)
    if len(paths) > 1:
        # Paths may overlap, as a folder and a file in it do.
        found = list({(movement.name, *map(_real, movement.files)): movement for movement in found}.values())
    tasks = _name(current(found))
    for movement, stem in tasks:
        if stem.name != movement.name:
            problem = f"another movement is also called {movement.name}, so this one's output is called {stem.name}"
            report.warning(str(movement.files[0]), 0, problem, "rename one of them to choose the names yourself")
    return tasks


def find_one(paths: Sequence[Path], report: Report, formats: Collection[str] = ()) -> Movement:
    tasks = find(paths, None, report, formats)
    report.stop_on_error()
    if len(tasks) != 1:
        some = ", ".join(str(task.stem) for task in tasks[:3]) + (", ..." if len(tasks) > 3 else "")
        problem = f"there are {len(tasks)} movements here ({some}), and one is needed"
        packed = "unpack the archive, and " if any(task.movement.members for task in tasks) else ""
        report.fatal(str(paths[0]), 0, problem, f"{packed}name one movement's file or folder")
    return tasks[0].movement


def as_given(tasks: list[Task], paths: Sequence[Path]) -> list[Task]:
    """In the order of the paths. Where those are sorted by letter, as a shell gives them, 10 still comes after 2."""
    if list(paths) == sorted(paths, key=str):
        return tasks
    places = {path: place for place, path in reversed(list(enumerate(paths)))}

    def place(task: Task) -> int:
        return min(
            (places[at] for file in task.movement.files for at in (file, *file.parents) if at in places), default=0
        )

    return sorted(tasks, key=place)


def folded(path: Path | str) -> str:
    """The same for all names that some file system takes for one."""
    return unicodedata.normalize("NFC", str(path)).casefold()


def rival(stem: Path, stems: Collection[str], ending: str) -> str | None:
    """The problem, if one of the folded `stems` could also give this file's name, as a-1 does for a and -1.svg."""
    longer = (f"{stem}{ending[: mark.start()]}" for mark in re.finditer("(?<=.)[-.]", ending))
    other = next((name for name in longer if folded(name) in stems), None)
    return other and f"its output {stem}{ending} could be taken for that of the movement {other}"


def _name(movements: Sequence[Movement]) -> list[Task]:
    """The first to want a name gets it, and later ones get a number that no other movement wants."""
    wanted = {folded(movement.folder / movement.name) for movement in movements}
    numbers: dict[str, count[int]] = {}
    tasks = []
    for movement in movements:
        stem = movement.folder / movement.name
        if (key := folded(stem)) in numbers:
            numbered = (movement.folder / f"{movement.name}-{number}" for number in numbers[key])
            stem = next(name for name in numbered if folded(name) not in wanted)
        else:
            numbers[key] = count(2)
        tasks.append(Task(movement, stem))
    return tasks


def _without_earlier_output(found: list[Movement], paths: Sequence[Path], output: Path | None) -> list[Movement]:
    """A file of ours is earlier output if it mirrors a source in its own tree, or lies in an output folder there."""
    if not any(movement.ours for movement in found):
        return found
    roots = {path: _real(path) for path in paths}
    target = _real(output) if output else None

    def root(movement: Movement) -> Path | None:
        """The nearest of the paths that the user gave."""
        file = movement.files[0]
        return next((roots[path] for path in (file, *file.parents) if path in roots), None)

    others = _name([one for one in found if not one.ours])
    sources = {(root(movement), folded(stem)): movement for movement, stem in others}

    def earlier(movement: Movement) -> bool:
        tree, steps = root(movement), (*movement.folder.parts, movement.name)
        strayed = target in _real(movement.files[0]).parents and target is not None and tree in target.parents
        mirrored = (sources.get((tree, folded(Path(*steps[start:])))) for start in range(len(steps)))
        # Work and movement numbers do not pass from one format to another.
        return strayed or any(
            one.format != movement.format or one.numbers == movement.numbers for one in mirrored if one
        )

    return [movement for movement in found if not (movement.ours and earlier(movement))]


def _real(path: Path) -> Path:
    # Path.resolve() raises on a loop of links.
    return Path(os.path.realpath(path))
