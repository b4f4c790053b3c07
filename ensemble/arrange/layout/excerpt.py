"""Bar lines for the bars to compile, and a part moved so that they begin at tick 0."""

from dataclasses import replace

from ensemble.arrange.model import Arrangement
from ensemble.score import Barline, Part


def cut_barlines(part: Part, arrangement: Arrangement) -> tuple[Barline, ...]:
    """An excerpt opens with a line that gives its first bar's number, and closes an ending that it stops in."""
    score, start, end = arrangement.score, arrangement.start, arrangement.end
    if not start and end >= score.length:
        return part.barlines
    lines = [line for line in part.barlines if start < line.time <= end]
    ending: tuple[int, ...] = ()
    opening = Barline(start, part.line)
    for line in part.barlines:
        if line.time <= start:
            ending = line.ending_start or (() if line.ending_stop else ending)
            if line.time == start:
                opening = opening._replace(repeat_start=line.repeat_start, segno=line.segno)
    first = score.bar_at(start)
    number = f"{first.number}{first.suffix}" if start else ""
    lines.insert(0, opening._replace(number=number, ending_start=ending))
    last = lines.pop() if lines[-1].time == end > start else Barline(end, part.line)
    for line in lines:
        ending = line.ending_start or (() if line.ending_stop else ending)
    if ending and not last.ending_stop:
        last = last._replace(ending_stop=ending, ending_open=True)
    return (*lines, last._replace(number="", repeat_start=False, ending_start=(), segno=False))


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
