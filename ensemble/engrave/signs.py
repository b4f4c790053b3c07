"""Signs for what is played and that the source leaves to be understood: repeats, jumps and fermatas."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ensemble.engrave.model import JumpSign
from ensemble.score import Barline, Mark, Part, Score
from ensemble.score.notes import FERMATAS


def with_repeat_signs(part: Part, score: Score) -> Part:
    """The part with every sign of the score's repeats, whichever parts the source gives them to."""
    lines = list(part.barlines)
    for time, flags in _repeat_signs(score):
        first, last = (find(lines, time, key=lambda line: line.time) for find in (bisect_left, bisect_right))
        name = next(iter(flags))
        if first == last:
            lines.insert(first, Barline(time, part.line, controlling=time == score.length or time in score.bar_starts))
        at = next((index for index in range(first, last) if getattr(lines[index], name)), None)
        if at is None:
            at = max(first, last - 1) if name.endswith("start") else first
            lines[at] = lines[at]._replace(**flags)
            if name.startswith("repeat") and lines[at].style == "regular":
                lines[at] = lines[at]._replace(style="heavy-light" if name == "repeat_start" else "light-heavy")
        elif "times" in flags:
            lines[at] = lines[at]._replace(times=flags["times"])
    return part if tuple(lines) == part.barlines else replace(part, barlines=tuple(lines))


def _repeat_signs(score: Score) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each sign's time, and the fields of the bar line that make it."""
    for start, end, passes, endings in score.form.repeats:
        if start:
            yield start, {"repeat_start": True}
        if not endings:
            yield end, {"repeat_end": True, "times": passes}
        for ending in endings:
            returns = min(ending.passes) < passes
            yield ending.start, {"ending_start": ending.passes}
            yield ending.end, {"ending_stop": ending.passes, "ending_open": not returns}
            if returns:
                yield ending.end, {"repeat_end": True, "times": min(max(ending.passes) + 1, passes)}


def jump_signs(score: Score) -> tuple[JumpSign, ...]:
    """Each return in the standard words, by which players and programs know where it ends."""
    signs = []
    for number, (time, target, leave, resume) in enumerate(score.form.jumps, 1):
        to_segno = target not in score.movements
        ends = resume >= score.length or resume in score.movements
        words = "D.S." if to_segno else "D.C."
        if to_segno:
            signs.append(JumpSign(target, "segno", number))
        if not ends and (leave, resume) != (time, time):
            words += " al Coda"
            signs += [JumpSign(leave, "to-coda", number, "To Coda"), JumpSign(resume, "coda", number)]
        elif leave < time:
            words += " al Fine"
            signs.append(JumpSign(leave, "fine", number, "Fine"))
        turn = sum(jump.time == time for jump in score.form.jumps[:number])
        signs.append(JumpSign(time, "dal-segno" if to_segno else "da-capo", number, words, turn))
    return tuple(signs)


def with_split_bars(score: Score) -> Score:
    """A double bar where a return or an ending starts or ends inside a bar. Programs jump only at a bar line."""
    times = {time for jump in score.form.jumps for time in jump}
    times |= {time for one in score.form.repeats for ending in one.endings for time in (one.start, *ending[:2])}
    for time in sorted(times - {*score.bar_starts, score.length}):
        index, bar = score.bar_index(time), score.bar_at(time)
        across = [note for part in score.parts for note in part.notes if note.onset < time < note.end]
        if all(note.pitch is None and (note.onset, note.end) == (bar.start, bar.end) for note in across):
            halves = (
                bar._replace(end=time),
                bar._replace(start=time, offset=bar.offset + time - bar.start, implicit=True),
            )
            parts = tuple(_split(part, time) for part in score.parts)
            score = replace(score, parts=parts, bars=(*score.bars[:index], *halves, *score.bars[index + 1 :]))
    return score


def _split(part: Part, time: int) -> Part:
    notes = []
    for note in part.notes:
        if note.onset < time < note.end:
            note = note._replace(glyph=note.glyph.undrawn())
            notes.append(note._replace(duration=time - note.onset))
            note = note._replace(onset=time, duration=note.end - time, marks=(), id=0)
        notes.append(note)
    line = next((one for one in part.barlines if one.time == time), Barline(time, part.line, "light-light"))
    line = line._replace(controlling=True)
    barlines = sorted((line, *(one for one in part.barlines if one.time != time)), key=lambda one: one.time)
    return replace(part, notes=tuple(notes), barlines=tuple(barlines))


def with_fermatas(score: Score) -> Score:
    """The top part takes a fermata that is held, but stands in none of the music that is printed."""
    held = [note for part in score.parts for note in part.held]
    shown = {bisect_left(score.holds, note.end, key=lambda hold: hold.start) for note in held}
    ends = [hold.end for number, hold in enumerate(score.holds, 1) if number not in shown]
    lines = (line for part in score.parts for line in part.barlines if line.fermata_above or line.fermata_below)
    pauses = set(score.pauses) - {line.time for line in lines} if score.pauses else set()
    if not ends and not pauses:
        return score
    top, notes = score.parts[0], list(score.parts[0].notes)
    for end in ends:
        under = (at for at, note in enumerate(notes) if note.onset < end <= note.end and note.kind in ("note", "rest"))
        if (at := next(under, None)) is not None and not any(mark.kind in FERMATAS for mark in notes[at].marks):
            notes[at] = notes[at]._replace(marks=(*notes[at].marks, Mark("fermata")))
    barlines = tuple(line._replace(fermata_above=True) if line.time in pauses else line for line in top.barlines)
    return replace(score, parts=(replace(top, notes=tuple(notes), barlines=barlines), *score.parts[1:]))
