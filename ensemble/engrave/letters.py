"""Rehearsal letters for a movement that has none, at the places where players would want to start."""

from collections import Counter
from collections.abc import Iterator
from itertools import count, pairwise

from ensemble.engrave.model import Page
from ensemble.score import Direction, Part, Score
from ensemble.score.editing import with_added

#: The fewest, the best and the most bars from one letter to the next.
_NEAREST, _USUAL, _FARTHEST = 10, 16, 26
#: I is left out, since it looks like J and like a movement's number.
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
#: What speaks for a bar if all the parts show it. Each bar away from the usual distance costs the last.
_SECTION, _LEVEL, _ENTRY, _BOUND, _DISTANCE = 8, 3, 3, -4, 0.15


def with_letters(page: Page) -> Page:
    """They follow the source's parts, so are the same for any players. An excerpt would have others, so has none."""
    score = page.score
    if score.excerpt is not None:
        return page
    marks = (one for part in score.parts for one in part.directions if one.kind == "rehearsal")
    marked = {score.movement_at(one.time) for one in marks}
    worth: Counter[int] = Counter()
    for part in score.originals:
        for time, reason in set(_reasons(part, score)):
            # What begins with an upbeat has its letter on the next bar line.
            worth[score.bar_index(time - 1) + 1] += reason
    letters = (
        Direction(score.bars[index].start, 0, "rehearsal", letter, above=True)
        for start, bars in zip(score.movements, score.movement_bars, strict=True)
        if start not in marked
        for index, letter in zip(_places(bars, worth, score), _alphabet(), strict=False)
    )
    return page.with_part(0, with_added(score.parts[0], letters))


def _reasons(part: Part, score: Score) -> Iterator[tuple[int, int]]:
    starts = set(score.bar_starts)
    yield from ((line.time, _SECTION) for line in part.barlines if line.style != "regular" or line.repeat_start)
    yield from ((time, _SECTION) for time, _ in part.keys)
    yield from ((one.time, _SECTION) for one in part.directions if one.meaning.sets_tempo or one.meaning.resume)
    yield from ((time, _LEVEL) for (_, old), (time, new) in pairwise(part.levels) if time in starts and old != new)
    last_bars = ((slur.start, score.bar_at(slur.end).start) for slur in part.slurs)
    yield from ((last, _BOUND) for start, last in last_bars if start < last)
    notes = sorted((note for note in part.notes if note.kind == "note"), key=lambda note: note.onset)
    yield from ((note.end, _BOUND) for note in notes if note.tie and note.end in starts)
    for before, note in pairwise(notes):
        bar = score.bar_at(note.onset)
        if note.onset - before.end >= (bar.end - bar.start) / 2:
            yield (bar.start if 2 * note.onset < bar.start + bar.end else note.onset), _ENTRY


def _places(bars: range, worth: Counter[int], score: Score) -> Iterator[int]:
    """A letter under an ending's bracket would be of no use on the other pass."""
    endings = [ending for repeat in score.form.repeats for ending in repeat.endings]
    taken = {index for one in endings for index in range(score.bar_index(one.start), score.bar_index(one.end - 1) + 1)}
    last = bars.start
    while bars.stop - last > _FARTHEST:
        reach = range(last + _NEAREST, min(last + _FARTHEST + 1, bars.stop - _NEAREST // 2))
        usual = last + _USUAL
        free = [index for index in reach if index not in taken and not score.bars[index].implicit]
        last = max(free, key=lambda at: worth[at] / len(score.originals) - _DISTANCE * abs(at - usual), default=usual)
        if free:
            yield last


def _alphabet() -> Iterator[str]:
    return (letter * times for times in count(1) for letter in _LETTERS)
