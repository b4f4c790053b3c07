"""The form of a movement as its signs and words give it: repeated sections, and returns da capo or dal segno."""

import re
from bisect import bisect_left
from collections import Counter
from typing import NamedTuple

from ensemble.diagnostics import Report
from ensemble.perform.model import Jump
from ensemble.score import Barline, Direction, Score
from ensemble.score.words import TEMPOS, read_words
from ensemble.text import plain_words

#: How many bars before a double bar the words that belong to it may begin.
_WORDS_AHEAD = 4


class Ending(NamedTuple):
    start: int
    end: int
    passes: tuple[int, ...]


class Section(NamedTuple):
    """Ticks `start` to `end`, played `passes` times. Its endings, if any, come last."""

    start: int
    end: int
    passes: int = 1
    endings: tuple[Ending, ...] = ()


class _Point(NamedTuple):
    """What the parts' bar lines say at one time, taken together."""

    time: int
    file: str
    line: int
    opens: bool = False
    closes: bool = False
    ending_start: tuple[int, ...] = ()
    ending_stop: bool = False


def find_sections(score: Score, report: Report) -> list[Section]:
    """The whole movement as consecutive sections."""
    points = _points(score, report)
    # A repeat with no opening sign goes back to the last one's end, but not past any of these.
    fresh = sorted({line.time for part in score.parts for line in part.barlines if line.style == "light-heavy"}
                   | {*_landmarks(score, "trio", "coda"), *_after_introduction(score)})  # fmt: skip
    sections: list[Section] = []
    done = index = 0
    opening: _Point | None = None
    while index < len(points):
        point = points[index]
        if point.ending_start or (point.closes and point.time > done):
            start = max([done, *([opening.time] if opening else fresh[: bisect_left(fresh, point.time)][-1:])])
            section, after = _repeated(start, points, index, score, report)
            sections += [Section(done, start), section]
            done, opening = section.end, None
            if after > index:
                index = after
                continue
        elif point.opens and opening and opening.time < point.time:
            _never_closed(opening, report)
        if point.opens:
            opening = point
        index += 1
    if opening and opening.time < score.length:
        _never_closed(opening, report)
    return [section for section in (*sections, Section(done, score.length)) if section.end > section.start]


def _after_introduction(score: Score) -> list[int]:
    """The double bar at which a slow opening gives way to a fast tempo, if there is one."""
    headings = (found for found in score.parts[0].directions if found.kind == "heading")
    tempos = [(found.time, tempo) for found in headings if (tempo := read_words(found.text).tempo)][:2]
    if len(tempos) == 2 and tempos[0][0] == 0 and tempos[0][1] < TEMPOS["moderato"] < tempos[1][1]:
        return [divider for divider in _dividers(score) if divider == tempos[1][0]]
    return []


def _never_closed(opening: _Point, report: Report) -> None:
    problem = "this repeat is never closed, so its music is played once"
    report.warning(opening.file, opening.line, problem, "put :| on the bar line where it ends")


def _repeated(start: int, points: list[_Point], index: int, score: Score, report: Report) -> tuple[Section, int]:
    """The section whose end or first ending is at `points[index]`, and the index of the point to go on from."""
    first = points[index]
    if not first.ending_start or (first.closes and first.time > start and max(first.ending_start) > 1):
        if first.ending_start:
            report.warning(first.file, first.line, "this ending has no first ending before it", "add start-end1")
        return Section(start, first.time, 2), index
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
    numbered = {number for ending in endings for number in ending.passes}
    if len(endings) == 1 and not returns:
        problem = "this ending is not part of a repeat, and is played straight through"
        report.warning(first.file, first.line, problem, "close it with :| and stop-end")
        return Section(start, end), index
    if not numbered.issuperset(range(1, passes)):
        problem = "these endings leave out a pass, which is played without one"
        report.warning(first.file, first.line, problem, "number them from 1 without a gap")
    return Section(start, end, passes, tuple(endings)), index


def _points(score: Score, report: Report) -> list[_Point]:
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
            )
    for time, count in closing.items():
        if count < len(score.parts):
            problem = f"only {count} of the {len(score.parts)} parts have this repeat sign, and all of them take it"
            report.warning(points[time].file, points[time].line, problem, "put :| in every part, or in none")
    return sorted(points.values())


def find_jumps(score: Score, report: Report | None = None) -> tuple[Jump, ...]:
    """The returns da capo and dal segno, in order."""
    asked: dict[int, tuple[str, Direction, int]] = {}
    for part in score.parts:
        phrases: dict[int, list[Direction]] = {}
        for found in part.directions:
            if found.kind == "sound-da-capo":
                asked[found.time] = (part.file, found, 1)
            elif found.kind in ("words", "heading") and read_words(found.text).jump:
                phrases.setdefault(_section_end(score, found), []).append(found)
        for time, some in phrases.items():
            # "Da capo, then the trio once more, and da capo again" asks for two returns, often over several records.
            said = plain_words(" ".join(found.text for found in part.directions if some[0].time <= found.time <= time))
            asked.setdefault(time, (part.file, some[0], 2 if re.search(r"capo.*\btrio\b.*capo", said) else 1))
    signs = _segnos(score)
    if not asked and len(signs) == 2 and signs[1] > signs[0]:
        # With no words, the second of two signs sends the player back to the first.
        time = signs[1] if signs[1] in score.bar_starts else score.bar_at(signs[1]).end
        asked[time] = (score.file, Direction(time, 0, "sound-da-capo"), 1)
    jumps = []
    for time, (file, found, times) in sorted(asked.items()):
        earlier = [sign for sign in signs if sign < time]
        to_sign = (
            found.kind == "sound-da-capo" or read_words(found.text).jump == "segno" or "segno" in found.text.lower()
        )
        if report and read_words(found.text).jump == "segno" and not earlier:
            problem = "there is no segno to go back to, so the return is to the beginning"
            report.warning(file, found.line, problem, "put a segno (a direction of type A) where it starts")
        target = earlier[0] if to_sign and earlier else 0
        if time > target:
            jumps.append(Jump(time, target, _fine(score, target, time), time if time < score.length else None, times))
    return tuple(jumps)


def _segnos(score: Score) -> list[int]:
    signs = [found for part in score.parts for found in part.directions if found.kind.endswith("segno")]
    heard = {found.time for found in signs if found.kind == "sound-segno"}
    printed = {found.time for found in signs} | {
        line.time for part in score.parts for line in part.barlines if line.segno
    }
    return sorted(heard or printed)


def _landmarks(score: Score, *names: str) -> list[int]:
    """Where the sections with these headings begin."""
    return sorted(
        found.time if found.closing else score.bar_at(found.time).start
        for part in score.parts
        for found in part.directions
        if found.kind in ("words", "heading") and read_words(found.text).landmark in names
    )


def _dividers(score: Score) -> list[int]:
    lines = (line for part in score.parts for line in part.barlines)
    return sorted({line.time for line in lines if line.style != "regular" or line.repeat_end} | {score.length})


def _section_end(score: Score, words: Direction) -> int:
    """The bar line that words such as "Fine" belong to. They are written ahead of it, or just after it."""
    if words.closing or words.time >= score.length:
        return words.time
    dividers = _dividers(score)
    bar = score.bar_at(words.time)
    if bar.end in dividers:
        return bar.end
    following = dividers[bisect_left(dividers, words.time)]
    near = bisect_left(score.bar_starts, following) - bisect_left(score.bar_starts, bar.start) <= _WORDS_AHEAD
    return following if following and near else bar.end


def _fine(score: Score, target: int, time: int) -> int:
    """Where a return stops, from the first of these that there is. With none it runs to the place of the jump."""
    directions = [found for part in score.parts for found in part.directions]
    worded = [found for found in directions if found.kind in ("words", "heading")]
    lines = [line for part in score.parts for line in part.barlines]
    sounded = [found.time for found in directions if found.kind == "sound-fine"]
    held = {
        note.end
        for part in score.parts
        for note in part.notes
        if note.marks and any(mark.kind.startswith("fermata") for mark in note.marks)
    }
    for candidates in (
        [max(sounded)] if sounded else [],
        [_section_end(score, found) for found in worded if read_words(found.text).landmark in ("fine", "to-coda")],
        _landmarks(score, "trio"),
        [line.time for line in lines if line.fermata_above or line.fermata_below],
        [line.time for line in lines if line.style == "light-heavy" and not line.repeat_end],
        [divider for divider in _dividers(score) if divider in held],
        # The last fermata, unless it is the cadence just before the jump.
        sorted(end for end in held if end <= score.bar_at(score.bar_at(time - 1).start - 1).start)[-1:],
    ):
        if inside := [candidate for candidate in candidates if target < candidate < time]:
            return min(inside)
    return time
