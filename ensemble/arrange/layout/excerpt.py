"""What an excerpt needs to stand alone: its bar lines, its tempo, and no repeat or jump that leads out of it."""

from collections.abc import Iterator
from dataclasses import replace

from ensemble.arrange.model import Arrangement
from ensemble.score import Barline, Direction, Part
from ensemble.score.words import read_words


def cut_barlines(part: Part, arrangement: Arrangement) -> tuple[Barline, ...]:
    """An excerpt opens with a line that gives its first bar's number, and keeps the repeats wholly inside it."""
    score, start, end = arrangement.score, arrangement.start, arrangement.end
    if not start and end >= score.length:
        return part.barlines
    kept = [(first, last) for first, last in _repeated(part) if start <= first and last <= end]
    first_bar = score.bar_at(start)
    opening = Barline(start, part.line, number=f"{first_bar.number}{first_bar.suffix}" if start else "")
    lines = []
    for line in part.barlines:
        if not start <= line.time <= end:
            continue
        if not any(first < line.time <= last for first, last in kept):
            style = "light-light" if line.repeat_end or line.repeat_start else line.style
            line = line._replace(style=style, repeat_end=False, ending_stop=(), ending_open=False)
        if not any(first <= line.time < last for first, last in kept):
            line = line._replace(repeat_start=False, ending_start=())
        elif any(line.time == first for first, _ in kept) and line.time > start:
            # The sign that the repeat went back to may have been left out.
            line = line._replace(repeat_start=True)
        if line.time == start:
            opening = opening._replace(repeat_start=line.repeat_start, ending_start=line.ending_start, segno=line.segno)
        else:
            lines.append(line._replace(number="", segno=False) if line.time == end else line)
    closing = () if lines and lines[-1].time == end else (Barline(end, part.line),)
    return (opening, *lines, *closing)


def _repeated(part: Part) -> Iterator[tuple[int, int]]:
    """The start and end of each repeated section, with its endings."""
    first, repeats = 0, False
    for line in part.barlines:
        repeats = repeats or line.repeat_end
        if repeats and not line.ending_start and (line.repeat_end or line.ending_stop or line.repeat_start):
            yield first, line.time
            first, repeats = line.time, False
        if line.repeat_start:
            first = line.time
    if repeats:
        yield first, part.length


def standing_alone(parts: list[Part], arrangement: Arrangement) -> list[Part]:
    """The parts with the tempo in force stated at the start, and without a jump whose target is left out."""
    score, start, end = arrangement.score, arrangement.start, arrangement.end
    if not start and end >= score.length:
        return parts
    inside = [found for part in parts for found in part.directions]
    segno = any(found.kind in ("segno", "sound-segno") for found in inside)
    segno = segno or any(line.segno for part in parts for line in part.barlines)
    if not any(_jumps(found) for found in inside) or (start and not segno):
        parts = [
            replace(part, directions=tuple(found for found in part.directions if not _steers(found))) for part in parts
        ]
    tempos = [found for part in score.parts for found in part.directions if found.time <= start and _sets_tempo(found)]
    latest = max(tempos, key=lambda found: found.time, default=None)
    if latest is None or latest.time == start:
        return parts
    restated = latest._replace(time=start, staff=1, track=0, closing=False)
    return [replace(parts[0], directions=(restated, *parts[0].directions)), *parts[1:]]


def _jumps(found: Direction) -> bool:
    return found.kind == "sound-da-capo" or bool(read_words(found.text).jump)


def _steers(found: Direction) -> bool:
    return _jumps(found) or found.kind == "sound-fine" or read_words(found.text).landmark in ("fine", "to-coda")


def _sets_tempo(found: Direction) -> bool:
    meaning = read_words(found.text)
    return found.kind in ("heading", "words") and bool(meaning.tempo or meaning.metronome or meaning.character)


def moved_back(part: Part, ticks: int) -> Part:
    if not ticks:
        return part
    return replace(
        part,
        length=part.length - ticks,
        notes=tuple(note._replace(onset=note.onset - ticks) for note in part.notes),
        attributes=tuple(found._replace(time=found.time - ticks) for found in part.attributes),
        directions=tuple(found._replace(time=found.time - ticks) for found in part.directions),
        barlines=tuple(found._replace(time=found.time - ticks) for found in part.barlines),
        figures=tuple(found._replace(time=found.time - ticks) for found in part.figures),
        comments=tuple(found._replace(time=found.time - ticks) for found in part.comments),
    )
