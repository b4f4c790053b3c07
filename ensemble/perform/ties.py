"""Joining tied notes. This happens in the order of play, so a tie holds only if its note really follows."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ensemble.perform.rows import Rows
from ensemble.score import Tie


def join_ties(rows: Rows, ties: Iterable[Tie]) -> NDArray[np.bool_]:
    """Lengthen the first row of each chain. The mask shows the rows that remain."""
    kept = np.ones(len(rows), dtype=bool)
    targets: dict[int, list[Tie]] = {}
    for tie in ties:
        targets.setdefault(tie.first, []).append(tie)
    if not targets:
        return kept
    arriving = _listed(rows, rows["tieable"], [tie.last for some in targets.values() for tie in some], "anchor")
    waiting = {(time, key, note): index for index, time, key, note in arriving}
    following: dict[int, int] = {}
    for index, time, key, note in _listed(rows, rows["tie"], list(targets), "until"):
        for tie in targets[note]:
            if (place := (time + tie.gap, key, tie.last)) in waiting:
                following[index] = waiting.pop(place)
                break
    last: dict[int, int] = {}
    for index in sorted(following, key=rows["until"].__getitem__, reverse=True):
        last[index] = last.get(following[index], following[index])
    for column in ("end", "until"):
        rows[column][list(last)] = rows[column][list(last.values())]
    kept[list(following.values())] = False
    return kept


def _listed(rows: Rows, able: NDArray[np.bool_], notes: list[int], time: str) -> list[tuple[int, float, int, int]]:
    """The index, time, key and note of the rows of those `notes`. `np.isin` would import `numpy.ma`."""
    ids = np.sort(notes)
    indexes = np.flatnonzero(able & (ids[np.minimum(np.searchsorted(ids, rows["note"]), len(ids) - 1)] == rows["note"]))
    columns = (rows[name][indexes].tolist() for name in (time, "key", "note"))
    return list(zip(indexes.tolist(), *columns, strict=True))
