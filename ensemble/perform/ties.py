"""Joining tied notes. This happens in the order of play, so a tie holds only if its note really follows."""

import numpy as np
from numpy.typing import NDArray

from ensemble.perform.rows import Rows


def join_ties(rows: Rows) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Lengthen the first row of each chain. The masks show the rows that remain, and the ties that lead nowhere."""
    kept, loose = np.ones(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
    tied = np.flatnonzero(rows["tie"])
    if not len(tied):
        return kept, loose
    ends = np.sort(rows["until"][tied])
    arriving = np.flatnonzero(
        rows["tieable"] & (ends[np.minimum(np.searchsorted(ends, rows["anchor"]), len(ends) - 1)] == rows["anchor"])
    )
    waiting: dict[tuple[float, int, int], list[tuple[int, int]]] = {}
    for index, time, key, strand, track in _listed(rows, arriving, "anchor"):
        waiting.setdefault((time, key, strand), []).append((track, index))
    following: dict[int, int] = {}
    unmatched = _listed(rows, tied, "until")
    # A note in its own track has first claim on a continuation.
    for own_track in (True, False):
        for index, time, key, strand, track in unmatched:
            candidates = waiting.get((time, key, strand), [])
            for candidate in candidates:
                if candidate[0] == track or not own_track:
                    candidates.remove(candidate)
                    following[index] = candidate[1]
                    break
        unmatched = [entry for entry in unmatched if entry[0] not in following]
    loose[[entry[0] for entry in unmatched]] = True
    last: dict[int, int] = {}
    for index in sorted(following, key=rows["until"].__getitem__, reverse=True):
        last[index] = last.get(following[index], following[index])
    for column in ("end", "until"):
        rows[column][list(last)] = rows[column][list(last.values())]
    kept[list(following.values())] = False
    return kept, loose


def _listed(rows: Rows, indexes: NDArray[np.intp], time: str) -> list[tuple[int, float, int, int, int]]:
    columns = (rows[name][indexes].tolist() for name in (time, "key", "strand", "track"))
    return list(zip(indexes.tolist(), *columns, strict=True))
