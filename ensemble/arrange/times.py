"""The ensemble file's times and segments, placed in one score."""

from bisect import bisect_left
from fractions import Fraction
from math import inf

from ensemble.config.model import Contour, Ensemble, Time
from ensemble.diagnostics import Report
from ensemble.score import Bar, Ramp, Score
from ensemble.score.bars import BarName


class Timeline:
    """Turns written times into ticks. A time past the end counts on in the last metre."""

    def __init__(self, ensemble: Ensemble, score: Score, report: Report) -> None:
        self.file, self.score, self.report = ensemble.file, score, report
        #: The bars by number for each numbering, and under None for all. Of 12a and 12b, the number means the first.
        self.bars: dict[int | None, dict[int, Bar]] = {None: {}}
        for bar in score.bars:
            for numbering in (None, bar.numbering):
                self.bars.setdefault(numbering, {}).setdefault(bar.number, bar)
        self.numbers = {numbering: sorted(bars) for numbering, bars in self.bars.items()}
        self.ends = {numbering: bar for bar in score.bars for numbering in (None, bar.numbering)}

    def tick(self, time: Time, line: int) -> float:
        score = self.score
        if time.quarters is not None:
            return time.quarters.numerator * score.divisions / time.quarters.denominator
        if time.bar is None:
            return score.length
        self._check(time.bar, time.numbering, "m", self.file, line)
        numbers = self.numbers[time.numbering]
        place = bisect_left(numbers, time.bar)
        later = Fraction(0)
        if place < len(numbers):
            bar = self.bars[time.numbering][numbers[place]]
            if bar.number > time.bar:
                return bar.start
        else:
            bar = self.ends[time.numbering]
            later += bar.end - bar.start + bar.offset
            later += (time.bar - numbers[-1] - 1) * bar.metre.quarters * score.divisions
        if time.beat == 1:
            return max(0.0, float(later + bar.start - bar.offset))
        if time.beat > bar.metre.beats + 1:
            problem = f'"{time.text}" lies beyond the {bar.metre.beats} beats of bar {time.bar}, and counts on past it'
            self.report.warning(self.file, line, problem, f"beats count from 1, in {bar.metre.beats}/{bar.metre.unit}")
        return max(0.0, float(later + bar.tick(time.beat, score.divisions)))

    def span(self, what: str, start: Time, end: Time, line: int) -> tuple[float, float] | None:
        """The ticks of a span, or None after a message if none of it is in the piece."""
        first, last = self.tick(start, line), self.tick(end, line)
        if first >= self.score.length:
            bar = self.score.bars[-1].number
            problem = f'this {what} starts at "{start.text}", after the last bar ({bar}), and has no effect'
            self.report.warning(self.file, line, problem, "move it into the piece, or remove it")
            return None
        if last < first:
            problem = f'this {what} ends at "{end.text}", before it starts at "{start.text}"'
            self.report.error(self.file, line, problem, "put the earlier time in startTime")
            return None
        return first, last

    def ramps(self, contour: Contour) -> tuple[Ramp, ...]:
        placed = []
        for segment in contour.segments:
            if span := self.span("segment", segment.start, segment.end, segment.line):
                placed.append((Ramp(*span, segment.start_value, segment.end_value, contour.exponential), segment))
        placed.sort(key=lambda pair: pair[0][:2])
        reached, line = 0.0, 0
        for ramp, segment in placed:
            if ramp.start < reached:
                problem = (
                    f'this segment of "{contour.name}" starts at "{segment.start.text}", inside the one on line {line}'
                )
                self.report.error(self.file, segment.line, problem, "end one where the next starts")
            if ramp.end > reached:
                reached, line = ramp.end, segment.line
        if reached > self.score.length and ramp.first != ramp.last:
            problem = f'this segment ends at "{segment.end.text}", after the piece, so it never reaches its endValue'
            self.report.warning(self.file, segment.line, problem, 'end it earlier, or at "end"')
        return tuple(ramp for ramp, _ in placed)

    def excerpt(self, first: BarName, last: BarName) -> tuple[int, int]:
        """The ticks from the start of one bar to the end of another, which is the next of that name."""
        bars = self.score.bars
        self._check(*first, "", self.score.file, 0)
        self._check(*last, "", self.score.file, 0, first.numbering or 1)
        highest = inf if last.numbering not in (None, first.numbering) else last.number
        among = (bar for bar in bars if first.numbering in (None, bar.numbering))
        start = next((bar for bar in among if first.number <= bar.number <= highest), None)
        reaching = (bar.numbering for bar in bars if start and bar.start >= start.start and bar.number >= last.number)
        final = (last.numbering or next(reaching, bars[-1].numbering), last.number)
        if start is None or final < (start.numbering, start.number):
            numbers = self.numbers[first.numbering]
            problem = f"the movement has no bars {first} to {last}"
            self.report.fatal(self.score.file, 0, problem, f"choose from {numbers[0]} to {numbers[-1]}")
        later = (bar.start for bar in bars if bar.start > start.start and (bar.numbering, bar.number) > final)
        return start.start, next(later, self.score.length)

    def _check(self, number: int, numbering: int | None, prefix: str, file: str, line: int, since: int = 1) -> None:
        """Say so if a bar's name fits several from the numbering `since` on, or has a numbering that is not there."""
        last = self.score.bars[-1].numbering
        if numbering and numbering > last:
            counts = "never start again" if last == 1 else f"are counted only {last} times"
            problem = (
                f'there is no bar "{prefix}{number}@{numbering}", since the bar numbers of {self.score.name} {counts}'
            )
            self.report.fatal(file, line, problem, f"leave out @{numbering}, or make it smaller")
        if last > 1 and not numbering:
            having = [one for one in range(since, last + 1) if number in self.bars[one]]
            if len(having) > 1:
                problem = f"{len(having)} bars have the number {number}, and the first is taken"
                remedy = (
                    f"write {prefix}{number}@{having[0]} for that one, or {prefix}{number}@{having[1]} for the next"
                )
                self.report.warning(file, line, problem, remedy)
