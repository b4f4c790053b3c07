"""The returns da capo and dal segno, and where each ends if no Fine says."""

import re
from bisect import bisect_left
from typing import NamedTuple

from ensemble.interpret.landmarks import dividers, landmarks
from ensemble.score import Direction, Jump, Meaning, Part, Score, Slip
from ensemble.text import plain_words

#: How many bars before a double bar the words that belong to it may begin.
_WORDS_AHEAD = 4
_BACK = Meaning(jump="back")


class _Movement(NamedTuple):
    start: int
    end: int
    #: Each with its part, in the parts' order.
    directions: list[tuple[Part, Direction]]

    def times(self, *kinds: str) -> list[int]:
        return sorted({found.time for _, found in self.directions if found.kind in kinds})

    def named(self, kind: str, name: str) -> list[int]:
        return [found.time for _, found in self.directions if found.kind == kind and name and found.text == name]


class _Asked(NamedTuple):
    time: int
    file: str
    direction: Direction
    twice: bool = False


def find_jumps(score: Score, slips: list[Slip]) -> tuple[Jump, ...]:
    own: dict[int, list[tuple[Part, Direction]]] = {start: [] for start in score.movements}
    for part in score.parts:
        for found in part.directions:
            own[score.movement_at(found.time - found.closing)].append((part, found))
    movements = map(_Movement, own, (*score.movements[1:], score.length), own.values())
    return tuple(jump for movement in movements for jump in _jumps(score, movement, slips))


def _jumps(score: Score, movement: _Movement, slips: list[Slip]) -> list[Jump]:
    lines = (line for part in score.parts for line in part.barlines if line.segno)
    printed = {*movement.times("segno"), *(line.time for line in lines if movement.start <= line.time <= movement.end)}
    signs = movement.times("sound-segno") or sorted(printed)
    stated = _stated(movement)
    asked = stated or _worded(score, movement)
    if not asked and len(signs) == 2:
        # With no words, the second of two signs sends the player back to the first.
        time = signs[1] if signs[1] in score.bar_starts else score.bar_at(signs[1]).end
        asked = [_Asked(time, score.file, Direction(time, 0, "segno", meaning=_BACK))]
    codas = movement.times("coda", "sound-coda")
    exits = list({(one.time, one.text): one for _, one in movement.directions if one.kind == "sound-to-coda"}.values())
    jumps: list[Jump] = []
    for index, (time, file, found, twice) in enumerate(asked):
        named = movement.named("sound-segno", found.text) if stated else []
        earlier = [sign for sign in (*named, *signs) if sign < time]
        if found.meaning.jump == "segno" and not earlier:
            problem = "there is no segno to go back to, so the return is to the beginning"
            slips.append(Slip("form", time, file, found.line, problem, "put a segno where it starts"))
        target = earlier[0] if earlier and found.meaning.jump != "capo" else movement.start
        if time <= target or (jumps and time < jumps[-1].resume):
            continue
        resume = next((coda for coda in codas if coda >= time), time)
        following = asked[index + 1].time if index + 1 < len(asked) else movement.end
        for sign in (sign for sign in exits if target < sign.time <= time):
            coda = next((coda for coda in movement.named("sound-coda", sign.text) if coda >= sign.time), resume)
            if coda <= following:
                exits.remove(sign)
                jumps.append(Jump(time, target, sign.time, coda))
                break
        else:
            leave = _fine(score, movement, target, time, guess=not stated)
            resume = resume if resume < following or not stated else time
            jumps += [Jump(time, target, leave, leave)] * twice + [Jump(time, target, leave, resume)]
    return jumps


def _stated(movement: _Movement) -> list[_Asked]:
    """The jumps that the source spells out for a program. Words about them then add nothing."""
    asked = {
        (found.time, found.value or 1): _Asked(found.time, part.file, found)
        for part, found in reversed(movement.directions)
        if found.kind == "sound-da-capo" and found.meaning.jump
    }
    return [asked[key] for key in sorted(asked)]


def _worded(score: Score, movement: _Movement) -> list[_Asked]:
    asked: dict[int, _Asked] = {}
    phrases: dict[tuple[int, int], tuple[Part, Direction]] = {}
    for part, found in movement.directions:
        if found.kind == "sound-da-capo":
            asked[found.time] = _Asked(found.time, part.file, found._replace(meaning=_BACK))
        elif found.meaning.jump:
            phrases.setdefault((id(part), min(_section_end(score, found), movement.end)), (part, found))
    for (_, time), (part, first) in phrases.items():
        # "Da capo, then the trio once more, and da capo again" asks for two returns, often in several pieces.
        said = plain_words(" ".join(found.text for found in part.directions if first.time <= found.time <= time))
        asked.setdefault(time, _Asked(time, part.file, first, bool(re.search(r"capo.*\btrio\b.*capo", said))))
    return [asked[time] for time in sorted(asked)]


def _section_end(score: Score, words: Direction) -> int:
    """The bar line that words such as "Da capo" belong to. They are written ahead of it, or just after it."""
    if words.closing or words.time >= score.length:
        return words.time
    codas = {
        *landmarks(score, "coda"),
        *(one.time for part in score.parts for one in part.directions if one.kind == "coda"),
    }
    lines = sorted({*dividers(score), *(time for time in codas if time > words.time)})
    bar = score.bar_at(words.time)
    if bar.end in lines:
        return bar.end
    following = lines[bisect_left(lines, words.time)]
    near = bisect_left(score.bar_starts, following) - bisect_left(score.bar_starts, bar.start) <= _WORDS_AHEAD
    return following if following and near else bar.end


def _stop(score: Score, words: Direction, target: int, jump: int, held: set[int]) -> int:
    """Where "Fine" or "To Coda" ends a return from `jump` to `target`. `held` are the ends of the fermatas."""
    if words.closing:
        return words.time
    bar, opening = score.bar_at(words.time), score.bar_at(target)
    lines = [line for line in dividers(score) if words.time <= line < jump]
    if bar.end in lines and not any(bar.start < line < bar.end for line in lines):
        return bar.end
    # A piece that opens with an upbeat ends with the rest of that bar.
    rounded_off = bar.start - bar.offset + opening.offset + target - opening.start
    for times in (lines, held, [rounded_off]):
        if inside := [time for time in times if max(words.time, bar.start + 1) <= time < bar.end]:
            return min(inside)
    if lines and lines[0] <= score.bars_on(bar.start, 2 if words.time > bar.start else _WORDS_AHEAD):
        return lines[0]
    if words.time == bar.start:
        return bar.end
    # Words that end at their place follow the last note, and others stand over it.
    after = words.time + (words.align != "right")
    ends = (note.end for part in score.parts for note in part.notes if note.onset < after <= note.end and note.pitch)
    return min(max(ends, default=words.time), bar.end)


def _fine(score: Score, movement: _Movement, target: int, time: int, *, guess: bool) -> int:
    """Where a return stops, from the first of these that there is. With none it runs to the place of the jump."""
    lines = [line for part in score.parts for line in part.barlines]
    held = {note.end for part in score.parts for note in part.held}
    sounded = movement.times("sound-fine")
    marked = [
        sounded[-1:] if guess else sounded,
        [
            _stop(score, found, target, time, held)
            for _, found in movement.directions
            if found.meaning.landmark in ("fine", "to-coda")
        ],
        movement.times("coda"),
        landmarks(score, "trio"),
    ]
    guessed = [
        [line.time for line in lines if line.fermata_above or line.fermata_below],
        [line.time for line in lines if line.style == "light-heavy" and not line.repeat_end],
        [divider for divider in dividers(score) if divider in held],
        # The last fermata, unless it is the cadence just before the jump.
        sorted(end for end in held if end <= score.bar_at(score.bar_at(time - 1).start - 1).start)[-1:],
    ]
    for candidates in marked + guessed * guess:
        if inside := [candidate for candidate in candidates if target < candidate < time]:
            return min(inside)
    return time
