"""Where the movements begin in a file that holds several without saying so, and what each is called."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ensemble.interpret.bars import number_bars
from ensemble.interpret.words import read_words
from ensemble.score import Barline, Direction, Score
from ensemble.score.bars import BarName
from ensemble.score.titles import is_numbered
from ensemble.text import plain_words, printable

_FINAL = ("light-heavy", "heavy", "heavy-heavy")
#: The sections of one movement, beside the Trio and the Coda, which `words` knows.
_SECTION = (
    r"(\w+ )?(var|variation|variazione|variatio|vers|verse|verso|strophe|strofa|stanza|couplet)( ?\d+\w*| [ivx]+\b|$)"
    r"|(double|refrain|chorus|mineur|majeur|\w+ trio)( \w{1,3})?$"
)

#: What the signs that have no words stand for.
_SIGNS = {
    "segno": "sign", "sound-segno": "sign", "sound-da-capo": "back", "sound-fine": "fine", "sound-to-coda": "to-coda",
}  # fmt: skip


class _Opening(NamedTuple):
    """A place where a movement seems to begin."""

    time: int
    numbered: bool
    #: Its heading names a dance, which has a da capo of its own.
    dance: bool


class _Page:
    """What stands at the start of each bar, in any part."""

    def __init__(self, score: Score) -> None:
        self.score = score
        found = (one for part in score.parts for one in part.directions if one.kind in ("heading", "words"))
        self.words = sorted((one for one in found if one.text), key=lambda one: one.time)
        #: The bar lines that close something, or open an ending.
        self.lines: dict[int, list[Barline]] = defaultdict(list)
        for line in (line for part in score.parts for line in part.barlines):
            if line.style not in ("regular", "heavy-light") or line.repeat_end or line.ending_start:
                self.lines[line.time].append(line)

    def heading(self, index: int) -> list[Direction]:
        """The words over a bar, and over the next downbeat if it is an upbeat."""
        bar = self.score.bars[index]
        times = bar.start, bar.end + self._is_upbeat(index)
        first, last = (bisect_left(self.words, time, key=lambda one: one.time) for time in times)
        return [one for one in self.words[first:last] if not (one.closing and one.time == bar.start)]

    def restarts(self, index: int) -> bool:
        """Whether the numbers start again at this bar, or after it if it is an upbeat, which may have none."""
        before, *bars = self.score.bars[index - 1 : index + 1 + self._is_upbeat(index)]
        return any(bar.numbering > before.numbering and bar.number <= 1 for bar in bars)

    def _is_upbeat(self, index: int) -> bool:
        bar = self.score.bars[index]
        short = (bar.end - bar.start) * bar.metre.unit < 4 * bar.metre.beats * self.score.divisions
        return short and bar.end not in self.lines


def with_movements(score: Score) -> Score:
    """A reader's score with its bars, and with its movements if the reader has left them open."""
    score = replace(score, bars=number_bars(score))
    if score.movements:
        return score
    openings = list(_openings(score))
    crossed = set(_crossed(score, openings)) if openings else set()
    score = replace(score, movements=(0, *(one.time for one in openings if one.time not in crossed)))
    # A movement's first bar may be an upbeat, whatever comes before it.
    return replace(score, bars=number_bars(score)) if len(score.movements) > 1 else score


def span_at(score: Score, time: int) -> tuple[int, int]:
    """The start and the end of the movement that `time` is in."""
    index = bisect_right(score.movements, time)
    return score.movements[index - 1], score.movements[index] if index < len(score.movements) else score.length


def title_at(score: Score, start: int) -> str:
    """The title of the movement that begins at `start`. Of several, each is called by its heading."""
    if len(score.movements) == 1:
        return score.movement_title
    found = _Page(score).heading(score.bar_index(start))
    numbers = [one.text for one in found if is_numbered(one.text)][:1]
    names = [one.text for one in found if one.kind == "heading" or read_words(one.text).sets_tempo]
    names = [name for name in names if not is_numbered(name) and plain_words(name) not in plain_words("".join(numbers))]
    pieces = [_without_figure(text) for text in numbers] + [name for name in map(_without_figure, names) if name][:1]
    title = ". ".join([*(piece.rstrip(".") for piece in pieces[:-1]), *pieces[-1:]])
    return title or (f"Movement {score.movements.index(start) + 1}" if start else score.movement_title)


def is_title(found: Direction, score: Score) -> bool:
    """Whether it numbers the movement at whose start it stands."""
    return found.time == score.movement_at(found.time) and not found.closing and is_numbered(found.text)


def _without_figure(text: str) -> str:
    figure = read_words(text).figure
    return " ".join((figure.before if figure else text).split())


def described(score: Score) -> list[str]:
    """For each movement its number, its title, and its bars as they are called in the whole."""
    lines = []
    for number, start in enumerate(score.movements, 1):
        bars = score.bar_at(start), score.bar_at(span_at(score, start)[1] - 1)
        first, last = (BarName(bar.number, bar.numbering if score.bars[-1].numbering > 1 else None) for bar in bars)
        lines.append(printable(f"{number}: {title_at(score, start) or score.title} (bars {first}-{last})"))
    return lines


def _openings(score: Score) -> Iterator[_Opening]:
    """No one sign is enough, since each is also found inside a movement."""
    page = _Page(score)
    metres = {change.time for part in score.parts for change in part.attributes if change.metre}
    sung = any(note.lyrics for part in score.parts for note in part.notes)
    for index, bar in enumerate(score.bars):
        here = page.lines.get(bar.start, [])
        restarts = index > 0 and page.restarts(index)
        if not index or not (here or restarts) or any(line.ending_start for line in here):
            continue
        found = page.heading(index)
        meanings = [read_words(one.text) for one in found]
        if any(_is_section(one.text) for one in found) or any(one.resume or one.same_beat for one in meanings):
            continue
        repeated = any(line.repeat_end for line in here)
        final = not repeated and any(line.style in _FINAL for line in here)
        numbered = any(is_numbered(one.text) for one in found)
        tempo = any(one.sets_tempo for one in meanings)
        # A song that is written out states its metre again for each verse.
        metre = bar.start in metres and not (sung and bar.metre == score.bars[index - 1].metre)
        if restarts and (final or repeated):
            begins = numbered or tempo or metre or any(one.kind == "heading" for one in found)
        elif final:
            begins = numbered or (tempo and metre)
        else:
            # "II." over a wind part calls for the second player, and "I." for the first.
            begins = numbered and (tempo or metre or restarts) and (bool(here) or tempo or metre)
            begins = begins and not any(re.match(r"\s*[I1]\b", one.text) for one in found)
        if begins:
            yield _Opening(bar.start, numbered, any(one.character for one in meanings))


def _is_section(text: str) -> bool:
    return read_words(text).landmark in ("trio", "coda") or bool(re.match(_SECTION, plain_words(text)))


def _crossed(score: Score, openings: list[_Opening]) -> Iterator[int]:
    """The times of the openings that a da capo, a dal segno or a stated order of play reaches back across."""
    signs: dict[str, set[int]] = defaultdict(set)
    for part in score.parts:
        signs["sign"].update(line.time for line in part.barlines if line.segno)
        for found in part.directions:
            words = read_words(found.text if found.kind in ("heading", "words") else "")
            signs[found.meaning.jump or _SIGNS.get(found.kind) or words.jump or words.landmark].add(found.time)
    jumps = sorted(signs["capo"] | signs["segno"] | signs["back"])
    fines = signs["fine"] | signs["to-coda"]
    times = [one.time for one in openings]
    for (_, left), (target, _) in pairwise(score.order):
        yield from times[bisect_right(times, target) : bisect_left(times, left)]
    for jump in jumps:
        if not (count := bisect_left(times, jump)):
            continue
        own = openings[count - 1]
        # What an earlier jump has used is not waiting for this one.
        used = max((time for time in jumps if time <= own.time), default=-1)
        segnos = [time for time in signs["sign"] if used <= time < jump and jump not in signs["capo"]]
        if segnos:
            yield from times[bisect_right(times, max(segnos)) : count]
        elif not any(own.time < time <= jump for time in fines | signs["trio"]):
            fine = max((time for time in fines if used < time <= own.time), default=None)
            between = [] if fine is None else openings[bisect_left(times, fine) : count]
            if len(between) == 1 or (between and not any(one.numbered for one in between)):
                yield from (one.time for one in between)
            elif not (own.numbered or own.dance):
                yield own.time
