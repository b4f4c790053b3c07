"""The repeats of a movement, with their endings, and where each goes back to if no sign says."""

from bisect import bisect_left
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ensemble.interpret.landmarks import dividers, landmarks
from ensemble.interpret.words import TEMPOS
from ensemble.score import Barline, Ending, Repeat, Score, Slip

_NEVER_CLOSED = ("this repeat is never closed, so its music is played once", "put a repeat sign where it ends")

#: How many repeats may lie one inside another.
_DEEPEST = 4


class _Point(NamedTuple):
    """What the parts' bar lines say at one time, taken together."""

    time: int
    file: str
    line: int
    opens: bool = False
    closes: bool = False
    ending_start: tuple[int, ...] = ()
    ending_stop: bool = False
    times: int = 0

    def slip(self, problem: str, remedy: str) -> Slip:
        return Slip("form", self.time, self.file, self.line, problem, remedy)


def find_repeats(score: Score, slips: list[Slip]) -> tuple[Repeat, ...]:
    points = _points(score, slips)
    if not points:
        return ()
    # A repeat with no opening sign goes back to the last one's end, but not past any of these.
    fresh = sorted({line.time for part in score.parts for line in part.barlines if line.style == "light-heavy"}
                   | {*landmarks(score, "trio", "coda"), *_after_introduction(score), *score.movements})  # fmt: skip
    repeats: list[Repeat] = []
    done = index = 0
    #: The opening signs that wait for their end, the innermost last.
    opened: list[_Point] = []

    def abandon(count: int) -> None:
        slips.extend(opening.slip(*_NEVER_CLOSED) for opening in opened[:count] if opening.time < score.length)
        del opened[:count]

    while index < len(points):
        point = points[index]
        if point.ending_start or (point.closes and point.time > done):
            start = max([done, *fresh[: bisect_left(fresh, point.time)][-1:]])
            # A sign that other repeats have passed over still counts, unless a new section has begun since.
            if opened and (opened[-1].time >= done or start == done):
                start = max(opened.pop().time, score.movement_at(point.time - 1))
            else:
                abandon(len(opened))
            repeat, after = _repeated(start, points, index, score, slips)
            repeats += [repeat] * (repeat.passes > 1 and repeat.end > start)
            done = repeat.end
            if after > index:
                index = after
                continue
        if point.opens:
            opened.append(point)
            abandon(max(len(opened) - _DEEPEST, 0))
        index += 1
    abandon(len(opened))
    return tuple(sorted(repeats, key=lambda repeat: (repeat.start, -repeat.end)))


def _after_introduction(score: Score) -> list[int]:
    """The double bars at which a movement's slow opening gives way to a fast tempo."""
    headings = (found for found in score.parts[0].directions if found.kind == "heading")
    tempos = [(found.time, tempo) for found in headings if (tempo := found.meaning.tempo)]
    return [
        time
        for (opening, slow), (time, fast) in pairwise(tempos)
        if opening in score.movements and slow < TEMPOS["moderato"] < fast and time in dividers(score)
    ]


def _repeated(start: int, points: list[_Point], index: int, score: Score, slips: list[Slip]) -> tuple[Repeat, int]:
    """The repeat whose end or first ending is at `points[index]`, and the index of the point to go on from."""
    first = points[index]
    if not first.ending_start or (first.closes and first.time > start and max(first.ending_start) > 1):
        if first.ending_start:
            slips.append(first.slip("this ending has no first ending before it", "mark where the first one starts"))
        return Repeat(start, first.time, first.times), index
    endings: list[Ending] = []
    passes = 1
    while True:
        point = points[index]
        stop = points[index + 1] if index + 1 < len(points) else None
        returns = stop is not None and stop.closes and (stop.ending_stop or bool(stop.ending_start) or not endings)
        if stop and (
            returns or stop.ending_stop or (stop.ending_start and min(stop.ending_start) > max(point.ending_start))
        ):
            end = stop.time
        else:
            end = score.bar_at(point.time).end
        endings.append(Ending(point.time, end, point.ending_start))
        passes = max(passes, max(point.ending_start) + returns)
        index += 1
        if not (stop and stop.time == end and stop.ending_start and min(stop.ending_start) > min(point.ending_start)):
            break
    # In a rondo, an early ending may also name a pass that only a da capo leads to.
    passes = passes if returns else min(passes, max(endings[-1].passes))
    numbered = {number for ending in endings for number in ending.passes}
    if len(endings) == 1 and not returns:
        problem = "this ending is not part of a repeat, and is played straight through"
        slips.append(first.slip(problem, "close it with a repeat sign"))
        return Repeat(start, end, 1), index
    if not numbered.issuperset(range(1, passes)):
        problem = "these endings leave out a pass, which is played without one"
        slips.append(first.slip(problem, "number them from 1 without a gap"))
    return Repeat(start, end, passes, tuple(endings)), index


def _points(score: Score, slips: list[Slip]) -> list[_Point]:
    points: dict[int, _Point] = {}
    closing: Counter[int] = Counter()
    for part in score.parts:
        signed = [
            line
            for line in part.barlines
            if line.repeat_start or line.repeat_end or line.ending_start or line.ending_stop
        ]
        signed += [
            Barline(found.time, found.line, repeat_start=True)
            for found in part.directions
            if found.kind == "sound-repeat"
        ]
        closing.update({line.time for line in signed if line.repeat_end})
        for line in signed:
            old = points.get(line.time) or _Point(line.time, part.file, line.line)
            points[line.time] = old._replace(
                opens=old.opens or line.repeat_start,
                closes=old.closes or line.repeat_end,
                ending_start=old.ending_start or (line.ending_start if line.time < score.length else ()),
                ending_stop=old.ending_stop or bool(line.ending_stop),
                times=max(old.times, line.times * line.repeat_end),
            )
    for time, count in closing.items():
        if count < len(score.parts):
            problem = f"only {count} of the {len(score.parts)} parts have this repeat sign, and all of them take it"
            slips.append(points[time].slip(problem, "put the sign in every part, or in none"))
    return _with_whole_endings(sorted(points.values()))


def _with_whole_endings(points: list[_Point]) -> list[_Point]:
    """The bracket of a long first ending often stops early. It still lasts to the repeat sign before the next."""
    early = {
        point.time
        for before, point, after in zip(points, points[1:], points[2:], strict=False)
        if before.ending_start and not (point.opens or point.closes or point.ending_start)
        if after.closes and after.ending_start and min(after.ending_start) > min(before.ending_start)
    }
    return [point for point in points if point.time not in early]
