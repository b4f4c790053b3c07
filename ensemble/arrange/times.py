"""The ensemble file's times and segments, placed in one score."""

from bisect import bisect_left
from fractions import Fraction

from ensemble.config.model import Contour, Ensemble, Time
from ensemble.diagnostics import Report
from ensemble.score import Bar, Ramp, Score


class Timeline:
    """Turns written times into ticks. A time past the end counts on in the last metre."""

    def __init__(self, ensemble: Ensemble, score: Score, report: Report) -> None:
        self.file, self.score, self.report = ensemble.file, score, report
        #: Where a number occurs twice, as in 12a and 12b, it means the first.
        self.bars: dict[int, Bar] = {bar.number: bar for bar in reversed(score.bars)}
        self.numbers = sorted(self.bars)

    def tick(self, time: Time, line: int) -> float:
        score = self.score
        if time.quarters is not None:
            return time.quarters.numerator * score.divisions / time.quarters.denominator
        if time.bar is None:
            return score.length
        place = bisect_left(self.numbers, time.bar)
        later = Fraction(0)
        if place < len(self.numbers):
            bar = self.bars[self.numbers[place]]
            if bar.number > time.bar:
                return bar.start
        else:
            bar = score.bars[-1]
            later += score.length - bar.start + bar.offset
            later += (time.bar - self.numbers[-1] - 1) * bar.metre.quarters * score.divisions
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

    def excerpt(self, first: int, last: int) -> tuple[int, int]:
        """The ticks of the bars numbered `first` to `last`."""
        bars = self.score.bars
        start = next((index for index, bar in enumerate(bars) if first <= bar.number <= last), None)
        if start is None:
            problem = f"the movement has no bars {first} to {last}"
            self.report.fatal(self.score.file, 0, problem, f"choose from {self.numbers[0]} to {self.numbers[-1]}")
        after = next((bar.start for bar in bars[start:] if not first <= bar.number <= last), self.score.length)
        return bars[start].start, after
