"""The order of play that follows from a form."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.score import Form, Leg, Path, Repeat, Score


def find_path(score: Score, report: Report) -> Path:
    legs: list[Leg] = []
    played = 0
    for leg in route(score.form, 0, score.length):
        played += leg.end - leg.start
        if played > limits.QUARTERS * score.divisions or len(legs) > limits.BARS:
            problem = f"with its repeats the movement lasts more than the limit of {limits.QUARTERS:,} quarters"
            report.fatal(score.file, score.parts[0].line, problem, "check its repeats, or use --no-repeats")
        legs.append(leg)
    return Path(legs, score.bar_starts, score.movements)


def jumps_made(form: Form, length: int) -> set[tuple[int, int]]:
    """The ticks from which and to which a player jumps."""
    legs = islice(route(form, 0, length), limits.BARS)
    return {(before.end, after.start) for before, after in pairwise(legs) if before.end != after.start}


def route(form: Form, start: int, end: int) -> Iterator[Leg]:
    for jump in form.jumps:
        yield from _forward(form.repeats, start, jump.time)
        yield from _returning(form.repeats, jump.target, jump.leave)
        start = jump.resume
    yield from _forward(form.repeats, start, end)


def _forward(repeats: Sequence[Repeat], start: int, end: int, verse: int = 1) -> Iterator[Leg]:
    for index, repeat in enumerate(repeats):
        if start <= repeat.start and repeat.end <= end:
            yield from _plain(start, repeat.start, verse)
            inner = _inside(repeats, index)
            for turn in range(1, repeat.passes + 1):
                for first, last in _pass(repeat, turn):
                    yield from _forward(inner, first, last, turn)
            start = repeat.end
    yield from _plain(start, end, verse)


def _returning(repeats: Sequence[Repeat], start: int, leave: int) -> Iterator[Leg]:
    """Each repeat once, with its last ending, or with the one that holds the Fine."""
    for index, repeat in enumerate(repeats):
        if start < repeat.end and repeat.start < leave:
            yield from _plain(start, repeat.start)
            holding = (max(ending.passes) for ending in repeat.endings if ending.start < leave <= ending.end)
            for first, last in _pass(repeat, next(holding, repeat.passes)):
                yield from _returning(_inside(repeats, index), max(first, start), min(last, leave))
            start = repeat.end
    yield from _plain(start, leave)


def _inside(repeats: Sequence[Repeat], index: int) -> Sequence[Repeat]:
    return repeats[index + 1 : bisect_left(repeats, repeats[index].end, index, key=lambda repeat: repeat.start)]


def _pass(repeat: Repeat, turn: int) -> list[tuple[int, int]]:
    body = (repeat.start, repeat.endings[0].start if repeat.endings else repeat.end)
    return [body, *[(ending.start, ending.end) for ending in repeat.endings if turn in ending.passes][:1]]


def _plain(start: int, end: int, verse: int = 1) -> list[Leg]:
    return [Leg(start, end, verse)] if start < end else []
