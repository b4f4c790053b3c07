"""A value over time, such as a loudness or the length of a beat, as ramps in order."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

_START = itemgetter(0)


class Ramp(NamedTuple):
    """From `first` at tick `start` to `last` at `end`, which holds until the next. One of no length is a step."""

    start: float
    end: float
    first: float
    last: float
    exponential: bool = False

    def at(self, time: float) -> float:
        if time >= self.end:
            return self.last
        share = max(time - self.start, 0) / (self.end - self.start or 1)
        if self.exponential and self.first > 0:
            return float(self.first * (self.last / self.first) ** share)
        return self.first + (self.last - self.first) * share

    def between(self, start: float, end: float) -> "Ramp":
        """What lies of it from `start` to `end`."""
        start, end = max(start, self.start), min(end, self.end)
        return Ramp(start, max(start, end), self.at(start), self.at(max(start, end)), self.exponential)

    def later(self, ticks: float) -> "Ramp":
        return self._replace(start=self.start + ticks, end=self.end + ticks) if ticks else self


class Course(NamedTuple):
    """What a crescendo or diminuendo did in the music that it has been cut from, in ticks and MIDI velocities."""

    length: float
    first: float
    last: float
    #: For a wedge: how long before its end this begins.
    left: float = 0


def ramp_at(ramps: Sequence[Ramp], time: float) -> Ramp | None:
    """The last one that has begun by `time`."""
    index = bisect_right(ramps, time, key=_START)
    return ramps[index - 1] if index else None


def is_covered(ramps: Sequence[Ramp], time: float) -> bool:
    ramp = ramp_at(ramps, time)
    return ramp is not None and time < ramp.end


def ramps_between(ramps: Sequence[Ramp], start: float, end: float, at: float) -> list[Ramp]:
    """The value from `start` to `end`, moved so that it begins at `at`. One that only holds there gives a step."""
    found = []
    for index in range(max(bisect_right(ramps, start, key=_START) - 1, 0), len(ramps)):
        if ramps[index].start >= end and ramps[index].start > start:
            break
        first, last, *values = ramps[index].between(start, end)
        found.append(Ramp._make((first + at - start, last + at - start, *values)))
    return found


def covered(ramps: Sequence[Ramp]) -> list[Ramp]:
    """One ramp for each run of them that has no gap, at the last value of the run."""
    runs: list[Ramp] = []
    for start, end, _, last, _ in ramps:
        if runs and runs[-1].end == start:
            start = runs.pop().start
        runs.append(Ramp(start, end, last, last))
    return runs
