"""Fermatas. One in any part holds them all, and those that sound together are one hold."""

from typing import NamedTuple

import numpy as np

from ensemble.contour import Curve, joints
from ensemble.score import Score

#: The most that a hold slows the clock, for a fermata on a very short note.
_SLOWEST = 8.0


class Hold(NamedTuple):
    """Ticks `start` to `end` take `factor` times as long."""

    start: int
    end: int
    factor: float


def find_holds(score: Score) -> list[Hold]:
    """A hold adds the length of its shortest note again: at least a quarter, and at most a bar."""
    spans = {
        (note.onset, note.end)
        for part in score.parts
        for note in [note for note in part.notes if note.marks]
        for mark in note.marks
        if mark.kind in ("fermata", "fermata-inverted") and note.duration and note.kind != "cue"
    }
    shared: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if shared and start < shared[-1][1]:
            shared[-1] = (start, min(end, shared[-1][1]))
        else:
            shared.append((start, end))
    if not shared:
        return []
    onsets = np.array(sorted({note.onset for part in score.parts for note in part.notes if note.kind == "note"} | {0}))
    holds = []
    for start, end in shared:
        bar = score.bar_at(start)
        added = max(score.divisions, min(end - start, bar.end - bar.start))
        # Notes that move under the fermata keep their pace, and the last of them is held.
        start = max(start, int(onsets[np.searchsorted(onsets, end) - 1]))
        holds.append(Hold(start, end, min(1 + added / (end - start), _SLOWEST)))
    return holds


def barline_pauses(score: Score) -> dict[float, float]:
    """A fermata on a bar line is a quarter's silence, as `Unrolling` takes it."""
    lines = (line for part in score.parts for line in part.barlines if line.fermata_above or line.fermata_below)
    return {line.time - 0.25: score.divisions for line in lines if line.time < score.length}


def with_holds(beat: Curve, holds: list[Hold]) -> Curve:
    if not holds:
        return beat
    starts, ends, factors = np.array(holds, dtype=np.float64).T
    beat = beat.split(joints(beat.times, starts, np.minimum(ends, beat.times[-1])))
    hold = np.searchsorted(starts, beat.times[:-1], side="right") - 1
    factor = np.where((hold >= 0) & (beat.times[:-1] < ends[hold]), factors[hold], 1.0)
    return Curve(beat.times, beat.first * factor, beat.last * factor, beat.exponential)
