"""The returns da capo and dal segno, and where each ends if no Fine says."""

import re
from bisect import bisect_left

from ensemble.interpret.landmarks import dividers, landmarks
from ensemble.score import Direction, Jump, Meaning, Score, Slip
from ensemble.text import plain_words

#: How many bars before a double bar the words that belong to it may begin.
_WORDS_AHEAD = 4
_BACK = Meaning(jump="back")


def find_jumps(score: Score, slips: list[Slip]) -> tuple[Jump, ...]:
    asked: dict[int, tuple[str, Direction, bool]] = {}
    for part in score.parts:
        phrases: dict[int, list[Direction]] = {}
        for found in part.directions:
            if found.kind == "sound-da-capo":
                asked[found.time] = (part.file, found._replace(meaning=_BACK), False)
            elif found.meaning.jump:
                phrases.setdefault(_section_end(score, found), []).append(found)
        for time, some in phrases.items():
            # "Da capo, then the trio once more, and da capo again" asks for two returns, often in several pieces.
            said = plain_words(" ".join(found.text for found in part.directions if some[0].time <= found.time <= time))
            asked.setdefault(time, (part.file, some[0], bool(re.search(r"capo.*\btrio\b.*capo", said))))
    signs = _segnos(score)
    if not asked and len(signs) == 2:
        # With no words, the second of two signs sends the player back to the first.
        time = signs[1] if signs[1] in score.bar_starts else score.bar_at(signs[1]).end
        asked[time] = (score.file, Direction(time, 0, "segno", meaning=_BACK), False)
    codas = sorted({found.time for part in score.parts for found in part.directions if found.kind == "coda"})
    jumps: list[Jump] = []
    for time, (file, found, twice) in sorted(asked.items()):
        opening = score.movement_at(time - 1)
        earlier = [sign for sign in signs if opening <= sign < time]
        if found.meaning.jump == "segno" and not earlier:
            problem = "there is no segno to go back to, so the return is to the beginning"
            slips.append(Slip("form", time, file, found.line, problem, "put a segno where it starts"))
        target = earlier[0] if earlier and found.meaning.jump != "capo" else opening
        if time > target and not (jumps and time < jumps[-1].resume):
            leave = _fine(score, target, time, codas)
            resume = next((coda for coda in codas if coda >= time and score.movement_at(coda) == opening), time)
            jumps += [Jump(time, target, leave, leave)] * twice + [Jump(time, target, leave, resume)]
    return tuple(jumps)


def _segnos(score: Score) -> list[int]:
    signs = [found for part in score.parts for found in part.directions if found.kind.endswith("segno")]
    heard = {found.time for found in signs if found.kind == "sound-segno"}
    printed = {found.time for found in signs} | {
        line.time for part in score.parts for line in part.barlines if line.segno
    }
    return sorted(heard or printed)


def _section_end(score: Score, words: Direction) -> int:
    """The bar line that words such as "Da capo" belong to. They are written ahead of it, or just after it."""
    if words.closing or words.time >= score.length:
        return words.time
    lines = dividers(score)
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


def _fine(score: Score, target: int, time: int, codas: list[int]) -> int:
    """Where a return stops, from the first of these that there is. With none it runs to the place of the jump."""
    directions = [found for part in score.parts for found in part.directions]
    lines = [line for part in score.parts for line in part.barlines]
    sounded = [found.time for found in directions if found.kind == "sound-fine"]
    held = {note.end for part in score.parts for note in part.held}
    for candidates in (
        [max(sounded)] if sounded else [],
        [
            _stop(score, found, target, time, held)
            for found in directions
            if found.meaning.landmark in ("fine", "to-coda")
        ],
        codas,
        landmarks(score, "trio"),
        [line.time for line in lines if line.fermata_above or line.fermata_below],
        [line.time for line in lines if line.style == "light-heavy" and not line.repeat_end],
        [divider for divider in dividers(score) if divider in held],
        # The last fermata, unless it is the cadence just before the jump.
        sorted(end for end in held if end <= score.bar_at(score.bar_at(time - 1).start - 1).start)[-1:],
    ):
        if inside := [candidate for candidate in candidates if target < candidate < time]:
            return min(inside)
    return time
