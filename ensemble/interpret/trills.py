"""Trills whose wavy line the bar lines carry on."""

from bisect import bisect_left
from dataclasses import replace

from ensemble.score import Mark, Note, Part
from ensemble.score.notes import TRILLS


def with_long_trills(part: Part) -> Part:
    """The part with the wavy line on each note that it passes over: up to such a bar line, and the first after it."""
    if not any(line.wavy for line in part.barlines):
        return part
    times, wavy = [line.time for line in part.barlines], {line.time for line in part.barlines if line.wavy}
    starting: dict[int, list[Note]] = {}
    for note in part.notes:
        if note.kind == "note":
            starting.setdefault(note.onset, []).append(note)
    trilled = {note.id for note in part.marked if any(mark.kind in TRILLS for mark in note.marks)}
    reached: set[int] = set()
    for note in (note for onset in sorted(starting) for note in starting[onset]):
        if note.id in trilled or note.id in reached:
            line = bisect_left(times, note.end)
            following = starting.get(note.end, []) if times[line : line + 1] and times[line] in wavy else []
            if onward := _onward(note, following, over_bar_line=note.end in wavy):
                reached.add(onward.id)
    notes = (
        note._replace(marks=(*note.marks, Mark("wavy-continue")))
        if note.id in reached and note.id not in trilled
        else note
        for note in part.notes
    )
    return replace(part, notes=tuple(notes))


def _onward(note: Note, following: list[Note], *, over_bar_line: bool) -> Note | None:
    """Inside a bar the line goes on only over the same pitch, since the one that crosses may be a later trill's."""
    if same := [other for other in following if other.pitch == note.pitch]:
        return min(same, key=lambda other: other.track != note.track)
    own = (other for other in following if (other.track, other.staff) == (note.track, note.staff) and not other.chord)
    return next(own, None) if over_bar_line else None
