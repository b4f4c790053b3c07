"""The order of play, and the map from written to played time that follows from it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble import limits
from ensemble.contour import Floats, Stretch
from ensemble.diagnostics import Report
from ensemble.perform.form import Section, find_jumps, find_sections
from ensemble.perform.model import Jump
from ensemble.score import Score


class Leg(NamedTuple):
    """Written ticks `start` to `end`, played without a jump, on the given pass of their repeat."""

    start: int
    end: int
    verse: int = 1


def play_order(score: Score, start: int, end: int, repeats: bool, report: Report) -> list[Leg]:
    """The legs of ticks `start` to `end`. An excerpt takes the repeats and returns that lie wholly inside it."""
    if not repeats:
        return [Leg(start, end)]
    sections = find_sections(score, report)
    jumps = [jump for jump in find_jumps(score, report) if start <= jump.target and jump.time <= end]
    legs: list[Leg] = []
    played = 0
    for leg in _route(sections, jumps, start, end):
        played += leg.end - leg.start
        if played > limits.QUARTERS * score.divisions or len(legs) > limits.BARS:
            problem = f"with its repeats the movement lasts more than the limit of {limits.QUARTERS:,} quarters"
            report.fatal(score.file, score.parts[0].line, problem, "check its repeats, or use --no-repeats")
        if legs and (legs[-1].end, legs[-1].verse) == (leg.start, leg.verse):
            legs[-1] = legs[-1]._replace(end=leg.end)
        else:
            legs.append(leg)
    return legs


def _route(sections: list[Section], jumps: Sequence[Jump], start: int, end: int) -> Iterator[Leg]:
    for jump in jumps:
        yield from _forward(sections, start, jump.time)
        for again in range(jump.times):
            if again:
                yield from _forward(sections, jump.fine, jump.time)
            yield from _returning(sections, jump.target, jump.fine)
        start = jump.time
    yield from _forward(sections, start, end)


def _forward(sections: list[Section], start: int, end: int) -> Iterator[Leg]:
    for section in sections:
        if start <= section.start and section.end <= end:
            for verse in range(1, section.passes + 1):
                yield from _pass(section, verse, start, end)
        elif section.start < end and start < section.end:
            yield Leg(max(start, section.start), min(end, section.end))


def _returning(sections: list[Section], start: int, fine: int) -> Iterator[Leg]:
    """Each section once, with its last ending, or with the one that holds the Fine."""
    for section in sections:
        holding = (max(ending.passes) for ending in section.endings if ending.start < fine <= ending.end)
        for leg in _pass(section, next(holding, section.passes), start, fine):
            yield leg._replace(verse=1)


def _pass(section: Section, verse: int, start: int, end: int) -> Iterator[Leg]:
    spans = [(section.start, section.endings[0].start if section.endings else section.end)]
    spans += [(ending.start, ending.end) for ending in section.endings if verse in ending.passes][:1]
    for first, last in spans:
        if max(first, start) < min(last, end):
            yield Leg(max(first, start), min(last, end), verse)


class Unrolling:
    """Carries things from written to played ticks: along the legs, and then past the `pauses`.

    A pause is time that the page does not have. Each is given by a written time and its ticks. It falls at that time
    rounded up, so a time less than a tick early keeps it with the bar that ends there.
    """

    def __init__(self, legs: Sequence[Leg], pauses: dict[float, float]) -> None:
        self.legs = legs
        self.starts, self.ends, self.verses = np.array(legs, dtype=np.float64).T
        lengths = self.ends - self.starts
        #: Where each leg begins, before the pauses are put in.
        self.entries = np.cumsum(lengths) - lengths
        self.shifts: Floats = self.entries - self.starts
        self.unpaused = float(lengths.sum())
        self.pause_times = self.pause_ticks = np.zeros(0)
        self.paused = np.zeros(1)
        if pauses:
            times = np.array(list(pauses))
            rows, legs_of = self.select(times)
            at = times[rows] + self.shifts[legs_of]
            self.pause_times, self.pause_ticks = at, np.array(list(pauses.values()))[rows]
            self.paused = np.append(0.0, np.cumsum(self.pause_ticks))
        self.length = self.unpaused + float(self.paused[-1])

    def select(self, times: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each playing of each of the written `times`, in the order of play: its index, and its leg."""
        order = np.argsort(times, kind="stable")
        low, high = np.searchsorted(times[order], self.starts), np.searchsorted(times[order], self.ends)
        counts = high - low
        legs = np.repeat(np.arange(len(counts)), counts)
        return order[np.arange(len(legs)) + (low - np.cumsum(counts) + counts)[legs]], legs

    def count(self, times: Floats) -> int:
        ordered = np.sort(times)
        return int((np.searchsorted(ordered, self.ends) - np.searchsorted(ordered, self.starts)).sum())

    def delay(self, unpaused: Floats, *, inclusive: bool = True) -> Floats:
        """The ticks of the pauses up to each time."""
        return self.paused[np.searchsorted(self.pause_times, unpaused, side="right" if inclusive else "left")]

    def played(self, times: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        """As `select`, and the played tick of each, which is ahead of any pause that opens its bar."""
        rows, legs = self.select(times)
        unpaused = times[rows] + self.shifts[legs]
        return rows, legs, unpaused + self.delay(unpaused, inclusive=False)

    def span(self, leg: int) -> Floats:
        """The played ticks at which a leg begins and ends."""
        unpaused: Floats = np.array([0.0, self.ends[leg] - self.starts[leg]]) + self.entries[leg]
        return unpaused + self.delay(unpaused, inclusive=False)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The legs as a curve is rearranged by them, cut at the pauses."""
        stretches = []
        cuts = np.ceil(self.pause_times)
        for leg, entry in zip(self.legs, self.entries.tolist(), strict=True):
            exit = entry + leg.end - leg.start
            inside = cuts[np.searchsorted(cuts, entry, "right") : np.searchsorted(cuts, exit, "left")].tolist()
            for first, last in zip([entry, *inside], [*inside, exit], strict=True):
                delay = float(self.paused[np.searchsorted(cuts, first, "right")])
                stretches.append(Stretch(leg.start + first - entry, leg.start + last - entry, first + delay))
        return stretches
