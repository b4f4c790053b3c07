"""What can be settled only once a whole part has been read."""

from dataclasses import replace

from ensemble.readers.musicxml.source import Source
from ensemble.score import Mark, Note, Part


def mended(part: Part, tablature: set[int], source: Source) -> Part:
    """`tablature` are the staves that have a TAB clef."""
    part = _without_doubling_tablature(part, tablature, source) if tablature else part
    part = _with_tracks_apart(part) if part.staves > 1 else part
    return _with_wavy_lines(part)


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
                notes[under] = one._replace(marks=(*_unwaved(one), Mark("wavy-continue")))
        if stops:
            carries = first is not None and not starts and note.kind == "note"
            kept = (mark for mark in note.marks if mark.kind != "wavy-continue")
            notes[index] = note._replace(marks=(*kept, *[Mark("wavy-continue")] * carries))
        if starts and (first is not None or not stops):
            opened[note.track] = index
    return replace(part, notes=tuple(notes))


def _unwaved(note: Note) -> list[Mark]:
    return [mark for mark in note.marks if mark.kind != "wavy-continue"]
