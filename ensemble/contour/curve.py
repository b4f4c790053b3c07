"""A chain of linear and exponential segments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


#: A segment: its start and end, its value at the start and just before the end, and whether it is exponential.
Piece = tuple[float, float, float, float, bool]


class Stretch(NamedTuple):
    """The source span `start` to `end`, moved so that it begins at `at`."""

    start: float
    end: float
    at: float


@dataclass(frozen=True, eq=False)
class Curve:
    """Segments without gaps, as columns. Segment i runs from `times[i]` to `times[i + 1]`; the ends hold beyond."""

    times: Floats
    first: Floats
    last: Floats
    exponential: NDArray[np.bool_]

    @classmethod
    def chain(cls, pieces: Iterable[Piece], default: float, length: float) -> "Curve":
        """A curve from 0 to `length` from pieces in order. `default` holds before them, and each one's end after it."""
        rows: list[tuple[float, float, float, bool]] = []
        time, value = 0.0, default
        for start, end, first, last, exponential in pieces:
            if start >= length:
                break
            if start > time:
                rows.append((time, value, value, False))
            if end > length:
                last, end = float(_between(first, last, (length - start) / (end - start), exponential)), length
            if end > start:
                rows.append((start, first, last, exponential and first != last))
            time, value = end, last
        if time < length or not rows:
            rows.append((time, value, value, False))
        table = np.array(rows, dtype=np.float64)
        return cls(np.append(table[:, 0], max(length, time + (not length))), table[:, 1], table[:, 2], table[:, 3] > 0)

    @property
    def constant(self) -> bool:
        return bool((self.first == self.first[0]).all() and (self.last == self.first[0]).all())

    @cached_property
    def sloped(self) -> bool:
        return bool((self.first != self.last).any())

    def at(self, times: ArrayLike) -> Floats:
        """The value at each time. At a step it is the new value."""
        return self.within(self.index(times), times)

    def before(self, times: ArrayLike) -> Floats:
        """The value just before each time. At a step it is the old value."""
        return self.within(self.times[1:-1].searchsorted(np.asarray(times), "left"), times)

    def index(self, times: ArrayLike) -> NDArray[np.intp]:
        """The segment that each time falls in."""
        return self.times[1:-1].searchsorted(np.asarray(times), "right")

    def within(self, index: NDArray[np.intp], times: ArrayLike) -> Floats:
        """The value of the segments `index` at `times`."""
        if not self.sloped:
            return self.first[index]
        start = self.times[index]
        share = np.minimum(np.maximum((np.asarray(times) - start) / (self.times[index + 1] - start), 0.0), 1.0)
        return _between(self.first[index], self.last[index], share, self.exponential[index])

    def split(self, times: Floats) -> "Curve":
        """The same curve from `times[0]` to `times[-1]`, cut at `times`, which must include its own joints there."""
        index = self.index(times[:-1])
        return Curve(times, self.within(index, times[:-1]), self.within(index, times[1:]), self.exponential[index])

    def merged(self) -> "Curve":
        """The same curve, with runs of equal flat segments joined."""
        flat = self.first == self.last
        keep = np.append(True, ~(flat[1:] & flat[:-1] & (self.first[1:] == self.last[:-1])))
        exponential = self.exponential & ~flat
        return Curve(self.times[np.append(keep, True)], self.first[keep], self.last[keep], exponential[keep])

    def replaced(self, other: "Curve", starts: Floats, ends: Floats) -> "Curve":
        """This curve with the values of `other` inside the spans, which are in order and do not overlap."""
        times = joints(self.times, other.times, starts, np.minimum(ends, self.times[-1]))
        span = np.searchsorted(starts, times[:-1], side="right") - 1
        inside = (span >= 0) & (times[:-1] < ends[span])
        own, new = self.split(times), other.split(times)
        return Curve(
            times,
            np.where(inside, new.first, own.first),
            np.where(inside, new.last, own.last),
            np.where(inside, new.exponential, own.exponential),
        ).merged()

    def rearranged(self, stretches: Sequence[Stretch], length: float) -> "Curve":
        """The stretches one after another, up to `length`. Where they leave a gap, the value that follows holds."""
        columns: list[tuple[Floats, Floats, Floats, NDArray[np.bool_]]] = []
        reached = 0.0
        for start, end, at in stretches if len(self.first) > 1 or not self.constant else ():
            if end <= start:
                continue
            low, high = np.searchsorted(self.times, start, "right"), np.searchsorted(self.times, end, "left")
            part = self.split(np.concatenate(([start], self.times[low:high], [end])))
            if at > reached:
                columns.append((np.array([reached]), part.first[:1], part.first[:1], np.array([False])))
            columns.append((part.times[:-1] + (at - start), part.first, part.last, part.exponential))
            reached = at + end - start
        if not columns:
            return Curve(np.array([0.0, length]), self.first[:1], self.first[:1], np.array([False]))
        if length > reached:
            held = columns[-1][2][-1:]
            columns.append((np.array([reached]), held, held, np.array([False])))
        times, first, last, exponential = (np.concatenate(column) for column in zip(*columns, strict=True))
        times = np.append(times, length)
        # Moving a sliver of a segment far along the axis can round its two ends to one number.
        keep = np.diff(times) > 0
        return Curve(times[np.append(keep, True)], first[keep], last[keep], exponential[keep]).merged()

    def rescaled(self, unit: float) -> "Curve":
        """The same curve with its times divided by `unit`."""
        return Curve(self.times / unit, self.first, self.last, self.exponential)


def joints(*times: ArrayLike) -> Floats:
    """All the times in order, each once. `np.unique` would do, but it spends 15 ms importing `numpy.ma`."""
    ordered: Floats = np.sort(np.concatenate(times, dtype=np.float64))
    new = np.ones(len(ordered), dtype=bool)
    new[1:] = ordered[1:] != ordered[:-1]
    return ordered[new]


def spread(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For groups of these sizes laid end to end: the group of each member, and its place in the group."""
    group = np.arange(len(counts)).repeat(counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


def _between(first: ArrayLike, last: ArrayLike, share: ArrayLike, exponential: ArrayLike) -> Floats:
    first, last, share = np.asarray(first), np.asarray(last), np.asarray(share)
    values = first + (last - first) * share
    if np.any(exponential):
        ratio = np.divide(last, first, out=np.ones_like(values), where=np.asarray(exponential))
        values = np.where(exponential, first * ratio**share, values)
    # Rounding must not carry a value past the segment's own ends, which are known to be within the contour's bounds.
    bounded: Floats = np.minimum(np.maximum(values, np.minimum(first, last)), np.maximum(first, last))
    return bounded
