"""The form of a movement, which is its repeats and jumps, and the path that a player takes through it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple


class Ending(NamedTuple):
    start: int
    end: int
    passes: tuple[int, ...]


class Repeat(NamedTuple):
    """Ticks `start` to `end`, played `passes` times. Its endings, if any, come last."""

    start: int
    end: int
    passes: int = 2
    endings: tuple[Ending, ...] = ()


class Jump(NamedTuple):
    """A da capo or dal segno: at `time` go back to `target`, play without repeats to `leave`, and go on at `resume`."""

    time: int
    target: int
    leave: int
    resume: int


class Form(NamedTuple):
    """Both are in order, and a repeat comes before those inside it.

    Where two jumps have one time, the second is taken when the player comes there again.
    """

    repeats: tuple[Repeat, ...] = ()
    jumps: tuple[Jump, ...] = ()


class Leg(NamedTuple):
    """Written ticks `start` to `end`, played on the given pass of their repeat."""

    start: int
    end: int
    verse: int = 1


class Run(NamedTuple):
    """Written ticks `start` to `end`, played without a jump from the played tick `at` on."""

    start: int
    end: int
    at: int


class Path:
    """The legs in the order of play. Played ticks count along it."""

    def __init__(self, legs: Sequence[Leg], bar_starts: Sequence[int], movements: Sequence[int] = (0,)) -> None:
        self.legs = tuple(legs)
        self._written_bars, self._movements = bar_starts, movements
        self.runs: list[Run] = []
        self.length = 0
        for start, end, _ in legs:
            if self.runs and self.runs[-1].end == start:
                self.runs[-1] = self.runs[-1]._replace(end=end)
            else:
                self.runs.append(Run(start, end, self.length))
            self.length += end - start
        #: What is played for the first time, in written order.
        self.firsts: list[Run] = []
        #: Each place that is first reached by a jump, such as a second ending, and the place that the jump leaves.
        #: A later movement counts as reached from the very start, so that nothing is in force there.
        self.detours: dict[int, int] = {}
        reached = left = 0
        for start, end, at in self.runs:
            if end > reached:
                if start >= reached and start != left:
                    self.detours[start] = left
                self.firsts.append(Run(max(start, reached), end, at + max(reached - start, 0)))
                reached = end
            left = end
        self.detours = dict(sorted((self.detours | dict.fromkeys(movements[1:], 0)).items()))
        self._landings = list(self.detours)
        self._bar_starts = [
            time + at - start
            for start, end, at in self.runs
            for time in (start, *bar_starts[bisect_right(bar_starts, start) : bisect_left(bar_starts, end)])
        ] + [self.length]

    @cached_property
    def by_movement(self) -> list[tuple[int, "Path"]]:
        """For each movement, the played tick at which it begins, and the path through it alone."""
        starts = self._movements
        if len(starts) == 1:
            return [(0, self)]
        legs = (
            Leg(*span, verse)
            for start, end, verse in self.legs
            for span in pairwise((start, *starts[bisect_right(starts, start) : bisect_left(starts, end)], end))
        )
        paths, at = [], 0
        for _, own in groupby(legs, key=lambda leg: bisect_right(starts, leg.start)):
            paths.append((at, path := Path(list(own), self._written_bars)))
            at += path.length
        return paths

    def first_played(self, time: float) -> float:
        """The played tick at which a written one is first reached."""
        start, end, at = self.firsts[max(bisect_right(self.firsts, time, key=lambda run: run.start) - 1, 0)]
        return at + min(max(time, start), end) - start

    def written(self, played: float) -> float:
        """The written tick that has been come to at a played one, before any jump there."""
        start, _, at = self.runs[max(bisect_left(self.runs, played, key=lambda run: run.at) - 1, 0)]
        return start + played - at

    def run_end(self, played: float, limit: float) -> float:
        """The played tick of the next jump after `played`, or `limit` if that comes first."""
        start, end, at = self.runs[bisect_right(self.runs, played, key=lambda run: run.at) - 1]
        return min(at + end - start, limit)

    def played_until(self, index: int, time: float) -> float:
        """The played tick at which something ends that is under way in run `index` and written up to `time`."""
        runs = self.runs
        while index + 1 < len(runs) and runs[index].end < runs[index + 1].start < time:
            index += 1
        return runs[index].at + min(time, runs[index].end) - runs[index].start

    def reach(self, start: int, end: int) -> int:
        """Where something written from `start` to `end` stops: it does not enter music that is reached around it."""
        landings = self._landings[bisect_right(self._landings, start) : bisect_left(self._landings, end)]
        return next((landing for landing in landings if self.detours[landing] <= start), end)

    def latest(self, times: Sequence[float], time: float) -> int | None:
        """The index of the last of the sorted written `times` that a player has passed on first reaching `time`."""
        index, passed = bisect_right(times, time), bisect_right(self._landings, time)
        while index and passed and times[index - 1] < self._landings[passed - 1]:
            left = self.detours[self._landings[passed - 1]]
            index, passed = min(index, bisect_left(times, left)), min(passed - 1, bisect_left(self._landings, left))
        return index - 1 if index else None

    def bars_on(self, played: float, count: int) -> int:
        """The played tick at the end of `count` bars, of which the first is the one that `played` is in."""
        starts = self._bar_starts
        return starts[min(min(bisect_right(starts, played), len(starts) - 1) - 1 + count, len(starts) - 1)]

    def bar_length(self, played: float) -> int:
        return self.bars_on(played, 1) - self.bars_on(played, 0)
