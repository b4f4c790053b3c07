"""Statements dealt into sections that MUSIC V can hold. Times are whole ticks, so that sections add up exactly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.musicv import capacity
from ensemble.export.notelist.formats import MUSICV
from ensemble.export.notelist.statements import DURATION, START, Indexes, Statements, sounding

Ticks = NDArray[np.int64]

SECOND: int = 10**MUSICV.time_decimals
#: Its clock and its envelopes count in single precision, which holds a tick for about this long.
LONGEST = 180 * SECOND
#: A note keeps its place until time has moved past its end, so one that must make way ends this much early.
_CLEARANCE = 2
#: The program drops the samples that do not fill its last buffer.
_TAIL = SECOND // 10


class Times(NamedTuple):
    starts: Ticks
    ends: Ticks


class Section(NamedTuple):
    """`rows` are statements, those carried over first, and `times` the part of each that is played here."""

    start: int
    end: int
    rows: Indexes
    times: Times


def ticks(seconds: Floats) -> Ticks:
    # The first rounding makes an end and a start that differ by a rounding error fall on the same side of a half.
    whole: Ticks = np.rint(np.round(seconds * SECOND, 3)).astype(np.int64)
    return whole


def _damped(listed: Statements, starts: Ticks, ends: Ticks, report: Report) -> Ticks:
    """The ends, where notes that a pedal has piled up make way for new ones, the oldest and so faintest first."""
    performance, ends = listed.performance, ends.copy()
    pedals = np.array([any(one.kind == "pedal" for one in part.spanners) for part in performance.score.parts])
    pedalled = pedals[performance.notes["voice"][listed.note]]
    held: list[int] = []
    for row, start in enumerate(starts.tolist() if pedalled.any() else ()):
        held = [*(one for one in held if ends[one] > start), row]
        if len(held) > capacity.NOTES and (older := [one for one in held if pedalled[one] and starts[one] < start]):
            ends[older[0]] = start
            fact = f"MUSIC V plays {capacity.NOTES} notes at once, so the oldest of those under the pedal end early"
            report.note(*listed.place(row)[:2], fact, "use Csound to hear them all")
            held.remove(older[0])
        # More than this is an error in any case.
        del held[: -capacity.NOTES - 1]
    return ends


def playing_times(listed: Statements, report: Report) -> Times:
    """When each statement starts and ends, such that no more notes are held at once than the program has room for."""
    starts = ticks(listed.fields[:, START])
    ends = np.maximum(ticks(listed.fields[:, START] + listed.fields[:, DURATION]), starts + 1)
    each = np.ones(len(starts))
    if (sounding(starts, ends, each) > capacity.NOTES).any():
        ends = _damped(listed, starts, ends, report)
    tight = starts[sounding(starts, ends + _CLEARANCE, each) > capacity.NOTES]
    if len(tight):
        following = tight[np.minimum(np.searchsorted(tight, ends), len(tight) - 1)]
        ends = np.where(following >= ends, np.clip(following - _CLEARANCE, starts + 1, ends), ends)
        counts = sounding(starts, ends, each)
        crowded = np.flatnonzero(counts > capacity.NOTES)
        _, firsts = np.unique(listed.performance.notes["bar"][listed.note[crowded]], return_index=True)
        for row in crowded[firsts].tolist():
            file, line, bar = listed.place(row)
            problem = f"{counts[row]:.0f} notes sound at once in bar {bar}, and MUSIC V plays {capacity.NOTES}"
            report.error(file, line, problem, "leave out a doubling or an instrument link there, or use Csound")
        report.stop_on_error()
    return Times(starts, ends)


def sections(times: Times, costs: Ticks, opening: Ticks, length: int) -> Iterator[Section]:
    """The sections of a piece of `length` ticks.

    `costs` has, for each note, the statements and the words that it takes, and `opening` those of the definitions.
    """
    starts, ends = times
    spent = np.cumsum(np.vstack(([0, 0], costs)), axis=0).T.copy()
    ordered = Times(starts, np.sort(ends))
    length = int(ends.max(initial=length)) + _TAIL
    start, first, carried = 0, 0, np.zeros(0, np.intp)
    while start < length:
        free = room(start, carried, costs, opening)
        beyond = min(np.searchsorted(used, used[first] + left, "right") for used, left in zip(spent, free, strict=True))
        latest = min(start + LONGEST, int(starts[beyond - 1]) if beyond <= len(starts) else length)
        end = length if latest == length else _quietest(ordered, start, latest)
        last = int(np.searchsorted(starts, end))
        rows = np.append(carried, np.arange(first, last))
        begun = np.maximum(starts[rows], start)
        # Every note must be over, and have given up its place, before its section closes.
        yield Section(start, end, rows, Times(begun, np.maximum(np.minimum(ends[rows], end - _CLEARANCE), begun + 1)))
        start, first, carried = end, last, rows[ends[rows] > end]


def room(start: int, rows: Indexes, costs: Ticks, opening: Ticks) -> Ticks:
    """The statements and words that a section from `start` has left beside these notes."""
    left: Ticks = (capacity.STATEMENTS, capacity.WORDS) - _CLOSING - costs[rows].sum(axis=0) - (0 if start else opening)
    return left


#: The statements and words of SEC, and of the comment that opens a section.
_CLOSING = np.array([2, 6])


def _quietest(ordered: Times, start: int, latest: int) -> int:
    """The last moment up to `latest` that no note is held across, else the last with fewest in the second half."""
    starts, ends = ordered
    moments = np.append(starts[np.searchsorted(starts, start, "right") : np.searchsorted(starts, latest)], latest)
    held = np.searchsorted(starts, moments) - np.searchsorted(ends, moments, "right")
    if held.min():
        moments, held = moments[len(moments) // 2 :], held[len(moments) // 2 :]
    return int(moments[held == held.min()][-1])
