"""Pairing the two ends of each slur and glissando."""

from collections.abc import Callable, Hashable

from ensemble.score import Mark, Note, Part, Slip, Slur
from ensemble.score.lines import line_numbers

_ENDS = frozenset(("slur-start", "slur-stop", "glissando-start", "glissando-stop"))
_ALREADY_OPEN = ("starts while it is already open", "end the first one, or give this one another number")
_NOT_OPEN = ("ends but was never started", "start it, or remove its end")
_NEVER_CLOSED = ("is never closed", "end it, or remove its start")


def pair_slurs(part: Part) -> tuple[tuple[Slur, ...], list[Slip]]:
    """An end closes the slur of its number on its own track, or else on another."""
    ends = [(note, mark) for note in part.marked for mark in note.marks if mark.kind in _ENDS]
    # On a note or chord a slur ends before the next starts. Grace notes come first, and in their order.
    ends.sort(key=lambda end: (end[0].onset, end[0].duration > 0, 0 if end[0].duration else end[0].id, _starts(end[1])))
    slurs, slips = _paired(ends, lambda note: (note.track, note.kind == "cue"), part.file)
    if slips:
        # Lines that share a track may each have a slur of one number. Telling them apart is slow, and seldom needed.
        lines = line_numbers(part)
        slurs, slips = _paired(ends, lambda note: lines[note.id], part.file)
    return tuple(slurs), sorted(slips, key=lambda slip: slip.line)


def _place(note: Note) -> tuple[int, bool]:
    """A grace note comes before the notes at its onset."""
    return note.onset, note.duration > 0


def _starts(mark: Mark) -> bool:
    return mark.kind in ("slur-start", "glissando-start")


def _paired(
    ends: list[tuple[Note, Mark]], line_of: Callable[[Note], Hashable], file: str
) -> tuple[list[Slur], list[Slip]]:
    opened: dict[tuple[bool, str], dict[Hashable, tuple[Note, Mark]]] = {}
    slurs, slips = [], []

    def slip(note: Note, mark: Mark, problem: str, remedy: str) -> None:
        name = mark.kind.partition("-")[0]
        slips.append(Slip("slur", note.onset, file, note.line, f"this {name} {problem}, and is left out", remedy))

    for note, mark in ends:
        waiting, line = opened.setdefault((mark.kind[0] == "s", mark.value), {}), line_of(note)
        if _starts(mark):
            if line in waiting:
                slip(note, mark, *_ALREADY_OPEN)
            else:
                waiting[line] = (note, mark)
            continue
        earlier = (one for one, (first, _) in waiting.items() if _place(first) < _place(note))
        home = line if line in waiting else next(earlier, None)
        if home is None:
            slip(note, mark, *_NOT_OPEN)
        else:
            first, opening = waiting.pop(home)
            start = first.onset if first.duration else first.onset - 0.5
            slurs.append(Slur(first.id, note.id, start, note.onset, first.track, opening, mark))
    for waiting in opened.values():
        for note, mark in waiting.values():
            slip(note, mark, *_NEVER_CLOSED)
    return slurs, slips
