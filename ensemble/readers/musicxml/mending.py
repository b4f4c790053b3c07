"""What can be settled only once a whole part has been read."""

from collections.abc import Iterator
from dataclasses import replace

from ensemble.readers.musicxml.source import Source
from ensemble.score import Mark, Note, Part

#: The index of a note, and of a mark on it.
_End = tuple[int, int]
#: How many of the latest loose ends a slur looks among.
_WAITING = 8


def mended(part: Part, tie_ends: list[int], tablature: set[int], source: Source) -> Part:
    """`tie_ends` are the indexes of the notes at which a tie stops, and `tablature` the staves with a TAB clef."""
    part = _with_far_ties(part, tie_ends)
    part = _without_doubling_tablature(part, tablature, source) if tablature else part
    part = _with_tracks_apart(part) if part.staves > 1 else part
    part = _with_slurs_apart(part) if len({note.track for note in part.marked}) > 1 else part
    return _with_wavy_lines(part)


def _with_far_ties(part: Part, tie_ends: list[int]) -> Part:
    """A tie's end is marked where no tie arrives from the note just before, as when a broken chord is held."""
    arriving = {(note.end, note.pitch) for note in part.notes if note.tie}
    far = [at for at in tie_ends if (part.notes[at].onset, part.notes[at].pitch) not in arriving]
    notes = list(part.notes)
    for at in far:
        notes[at] = notes[at]._replace(marks=(*notes[at].marks, Mark("tie-end")))
    return replace(part, notes=tuple(notes)) if far else part


def _with_slurs_apart(part: Part) -> Part:
    """A slur's number is free again in the order of the file, voice by voice. In the model it must be so in time."""
    notes = list(part.notes)
    free: list[float] = []
    for start, stop in sorted(_slurs(notes), key=lambda pair: _moment(notes, pair[0])):
        number = next((at for at, time in enumerate(free) if time <= _moment(notes, start)[0]), len(free))
        free[number : number + 1] = [notes[stop[0]].onset]
        for index, place in (start, stop):
            marks = list(notes[index].marks)
            if marks[place].value != str(number + 1):
                marks[place] = marks[place]._replace(value=str(number + 1))
                notes[index] = notes[index]._replace(marks=tuple(marks))
    return replace(part, notes=tuple(notes))


def _moment(notes: list[Note], end: _End) -> tuple[float, int]:
    """Grace notes come before their time, in their order."""
    note = notes[end[0]]
    return (note.onset, 0) if note.duration else (note.onset - 0.5, end[0])


def _slurs(notes: list[Note]) -> Iterator[tuple[_End, _End]]:
    """A slur into an earlier voice has its stop before its start."""
    starts: dict[str, list[_End]] = {}
    stops: dict[str, list[_End]] = {}
    for index, note in enumerate(notes):
        ends = [(mark.kind, place) for place, mark in enumerate(note.marks) if mark.kind in ("slur-start", "slur-stop")]
        for kind, place in sorted(ends, reverse=True):
            end, number = (index, place), note.marks[place].value
            own, others = (starts, stops) if kind == "slur-start" else (stops, starts)
            pairs = ((end, one) if own is starts else (one, end) for one in others.get(number, [])[:-_WAITING:-1])
            fitting = [pair for pair in pairs if _moment(notes, pair[0]) < _moment(notes, pair[1])]
            if fitting:
                pair = min(fitting, key=lambda pair: notes[pair[0][0]].track != notes[pair[1][0]].track)
                others[number].remove(pair[own is starts])
                yield pair
            else:
                own.setdefault(number, []).append(end)


def _without_doubling_tablature(part: Part, tablature: set[int], source: Source) -> Part:
    """A guitar's tablature under its staff says the same notes again."""
    staffed = {(note.onset, note.pitch.key % 12) for note in part.notes if note.pitch and note.staff not in tablature}
    fretted = [note for note in part.notes if note.pitch and note.staff in tablature]
    staves = part.staves - len(tablature)
    if not fretted or min(tablature) <= staves:
        return part
    if not all(note.pitch and (note.onset, note.pitch.key % 12) in staffed for note in fretted):
        return part
    fact = "a tablature that repeats the staff above it is left out"
    source.report.note(part.file, fretted[0].line, fact, "give it a part of its own to keep it")
    return replace(
        part,
        notes=tuple(note for note in part.notes if note.staff <= staves),
        attributes=tuple(
            one._replace(clefs=tuple(pair for pair in one.clefs if pair[0] <= staves), staves=one.staves and staves)
            for one in part.attributes
        ),
        directions=tuple(one._replace(staff=min(one.staff, staves)) for one in part.directions),
    )


def _with_tracks_apart(part: Part) -> Part:
    """Some programs number the voices of each staff from 1, which shows where one voice is in two places at once."""
    last: dict[int, Note] = {}
    for note in part.notes:
        if note.track and note.duration and not note.chord:
            before = last.get(note.track, note)
            if before.staff != note.staff and note.onset < before.end:
                most = max(one.track for one in part.notes)
                moved = (one._replace(track=one.track and one.track + most * (one.staff - 1)) for one in part.notes)
                return replace(part, notes=tuple(moved))
            last[note.track] = note
    return part


def _with_wavy_lines(part: Part) -> Part:
    """The file marks the ends of a trill's line, and the model each note under it."""
    if not any(mark.kind == "wavy-continue" for note in part.marked for mark in note.marks):
        return part
    notes = list(part.notes)
    opened: dict[int, int] = {}
    for index, note in enumerate(part.notes):
        kinds = [(mark.kind, mark.value) for mark in note.marks if mark.kind.startswith("wavy")]
        starts, stops = ("wavy-line", "") in kinds, ("wavy-continue", "stop") in kinds
        first = opened.pop(note.track, None) if stops else None
        for under in range(first + 1, index) if first is not None else ():
            one = notes[under]
            if one.track == note.track and one.kind == "note" and not one.chord:
                notes[under] = _carrying(one)
        if stops:
            note = note._replace(marks=tuple(mark for mark in note.marks if mark[:2] != ("wavy-continue", "stop")))
            notes[index] = _carrying(note) if first is not None and note.kind == "note" else note
        if starts and (first is not None or not stops):
            opened[note.track] = index
    return replace(part, notes=tuple(notes))


def _carrying(note: Note) -> Note:
    waved = any(mark.kind.startswith("wavy") for mark in note.marks)
    return note if waved else note._replace(marks=(*note.marks, Mark("wavy-continue")))
