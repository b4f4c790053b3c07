"""The repeats and jumps that give an order of play which the source states outright."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ensemble.interpret.path import route
from ensemble.score import Barline, Ending, Form, Jump, Part, Repeat, Score, Slip

_Span = tuple[int, int]
#: How many forms are tried. Real music needs one or two for each repeat sign and ending.
_TRIALS = 1000
_UNUSUAL = (
    "no usual repeat or jump gives the stated order of play, so it is played as stated, but the page's signs are odd",
    "check the order, or write the passage out",
)


class _Parting(NamedTuple):
    """Where a form first goes astray: after so many ticks `played`, the player should go from `time` to `target`."""

    played: int
    time: int
    target: int
    #: How far the player goes on from there.
    until: int = 0


def as_stated(score: Score, form: Form, slips: list[Slip]) -> tuple[Score, Form]:
    """The `form` of the signs if it gives the score's order. Else another, and the score without the signs it lacks."""
    if not score.order:
        return score, form
    wanted = _wanted(score, form)
    if _parting(form, wanted) is None:
        return score, form
    slips[:] = [slip for slip in slips if slip.topic != "form"]
    found = _search(wanted, score, leaps=False)
    if found is None:
        leaps = tuple(_leap(before[1], after[0]) for before, after in pairwise(wanted))
        found = _search(wanted, score, leaps=True) or Form((), leaps)
        slips.append(Slip("form", 0, score.file, score.parts[0].line, *_UNUSUAL))
    return replace(score, parts=tuple(_with_signs_of(found, part, score) for part in score.parts)), found


def _wanted(score: Score, form: Form) -> list[_Span]:
    """The runs to play, from tick 0 to the end of the score. A movement that states no order follows its signs."""
    spans = list(score.order)
    for start, end in pairwise((*score.movements, score.length)):
        if not any(first < end and start < last for first, last in score.order):
            own = form._replace(jumps=tuple(jump for jump in form.jumps if start < jump.time <= end))
            at = next((at for at, (first, _) in enumerate(spans) if first >= end), len(spans))
            spans[at:at] = [leg[:2] for leg in route(own, start, end)]
    return list(_runs(spans, score.length))


def _runs(spans: Iterable[_Span], length: int) -> Iterator[_Span]:
    """Spans that follow on are one. An empty run stands at either end where the play does not reach that end."""
    first = last = 0
    for start, end in spans:
        if start != last:
            yield first, last
            first = start
        last = end
    yield first, last
    if last != length:
        yield length, length


def _parting(form: Form, wanted: list[_Span]) -> _Parting | None:
    length, played = wanted[-1][1], 0
    given = _runs((leg[:2] for leg in route(form, 0, length)), length)
    for at, (start, end) in enumerate(wanted):
        first, last = next(given, (-1, -1))
        if first != start:
            return _Parting(played, wanted[at - 1][1], start, end)
        if last < end:
            return _Parting(played + last - start, last, last)
        played += end - start
        if last > end:
            return _Parting(played, end, *wanted[at + 1])
    return _Parting(played, length, length) if next(given, None) else None


def _search(wanted: list[_Span], score: Score, *, leaps: bool) -> Form | None:
    """Mend a form where it first goes astray, for as long as that leads further, and else try another mend."""
    closes = {line.time for part in score.parts for line in part.barlines if line.repeat_end}
    waiting = [(Form(), -1)]
    for _ in range(_TRIALS):
        if not waiting:
            break
        form, reached = waiting.pop()
        parting = _parting(form, wanted)
        if parting is None:
            return form
        played, time, target, until = parting
        if played > reached and time != target:
            mends = [*_back(form, time, target, score)] if target < time else [*_onward(form, time, target, score)]
            passes_repeats = any(target < one.end and one[:2] != (target, time) for one in form.repeats)
            if target < time and time not in closes and (until < time or passes_repeats):
                # With no dots to say otherwise, a return that stops short or passes repeats is a da capo or dal segno.
                mends.reverse()
            mends += [form._replace(jumps=(*form.jumps, _leap(time, target)))] * leaps
            waiting += [(mend, played) for mend in reversed(mends)]
    return None


def _back(form: Form, time: int, target: int, score: Score) -> Iterator[Form]:
    for repeat in form.repeats:
        if repeat.start == target and not repeat.endings and repeat.end == time:
            yield _with(form, repeat._replace(passes=repeat.passes + 1), repeat)
        elif repeat.start == target and repeat.endings and repeat.endings[-1].start < time:
            turn = repeat.passes + 1
            endings = [*repeat.endings[:-1], repeat.endings[-1]._replace(end=time)]
            yield _ended(form, repeat, repeat._replace(end=time, passes=turn, endings=tuple(endings)), score)
            for at, ending in enumerate(endings):
                again = (*endings[:at], ending._replace(passes=(*ending.passes, turn)), *endings[at + 1 :])
                yield _with(form, Repeat(target, time, turn, again), repeat)
    if all(
        one.end <= target or (target <= one.start and one.end <= time and one[:2] != (target, time))
        for one in form.repeats
    ):
        yield _with(form, Repeat(target, time))
    yield form._replace(jumps=(*form.jumps, Jump(time, target, time, time)))


def _onward(form: Form, time: int, target: int, score: Score) -> Iterator[Form]:
    if form.jumps and form.jumps[-1].target < time < form.jumps[-1].leave <= target:
        yield form._replace(jumps=(*form.jumps[:-1], form.jumps[-1]._replace(leave=time, resume=target)))
    elif form.jumps and time == form.jumps[-1].resume:
        yield form._replace(jumps=(*form.jumps[:-1], form.jumps[-1]._replace(resume=target)))
    for repeat in form.repeats:
        if repeat.start < time and repeat.end == target and not repeat.endings:
            early = Ending(time, target, tuple(range(1, repeat.passes)))
            yield _ended(form, repeat, repeat._replace(endings=(early,)), score)


def _ended(form: Form, old: Repeat, new: Repeat, score: Score) -> Form:
    """With the next bar as the ending of the last pass, unless a movement or another repeat begins there."""
    returns = {after[0] for before, after in pairwise(score.order) if after[0] < before[1]}
    if new.end < score.length and new.end not in (*score.movements, *returns):
        end = min([score.bar_at(new.end).end, *(time for time in returns if time > new.end)])
        new = new._replace(end=end, endings=(*new.endings, Ending(new.end, end, (new.passes,))))
    return _with(form, new, old)


def _with(form: Form, new: Repeat, old: Repeat | None = None) -> Form:
    repeats = (new, *(repeat for repeat in form.repeats if repeat is not old))
    return form._replace(repeats=tuple(sorted(repeats, key=lambda repeat: (repeat.start, -repeat.end))))


def _leap(time: int, target: int) -> Jump:
    """A return that is over as soon as it begins takes the player anywhere."""
    return Jump(time, target, target, target)


def _with_signs_of(form: Form, part: Part, score: Score) -> Part:
    """The engraver draws the form's own signs, so the source's only have to make way."""
    starts = {repeat.start for repeat in form.repeats}
    ends = {ending.end for one in form.repeats for ending in one.endings if min(ending.passes) < one.passes}
    ends |= {repeat.end for repeat in form.repeats if not repeat.endings}

    def plain(line: Barline) -> Barline:
        opens, closes = line.repeat_start and line.time in starts, line.repeat_end and line.time in ends
        if (opens, closes) != (line.repeat_start, line.repeat_end):
            final = closes or line.time == score.length
            line = line._replace(style="heavy-light" if opens else "light-heavy" if final else "light-light")
        return line._replace(repeat_start=opens, repeat_end=closes, ending_start=(), ending_stop=(), ending_open=False)

    return replace(part, barlines=tuple(map(plain, part.barlines)))
