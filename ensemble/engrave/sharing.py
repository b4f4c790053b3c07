"""Music that meets on one staff: what it has in common is printed once, and the rest is kept apart."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from ensemble.score import Direction, Look, Note, Part, Spanner, Syllable
from ensemble.score.joining import identity
from ensemble.score.notes import PART

_ABOVE = Look(side="above", moved=True)
#: The marks on notes that speak to the whole staff.
_ONCE = ("dynamic", "fermata")


def _company(parts: Sequence[Part]) -> Callable[[int, int, int], list[int]]:
    """For a part's index, a staff and a time, the other parts that have music there. They are in order from the top."""
    staves = [{staff for change in part.attributes for staff, _ in change.clefs} for part in parts]

    def others(index: int, staff: int, time: int) -> list[int]:
        return [
            other
            for other, part in enumerate(parts)
            if other != index and staff in staves[other] and any(one.start <= time < one.end for one in part.origins)
        ]

    return others


def shared_directions(parts: Sequence[Part], owners: Sequence[int]) -> list[Part]:
    """The top player of a staff has above it what the others lack. `owners` has the part of each printed track."""
    if len(parts) == 1:
        return list(parts)
    company = _company(parts)

    def shape(spanner: Spanner) -> object:
        return spanner.kind, spanner.start.time, spanner.stop.time, spanner.start.staff

    signs = Counter(sign for part in parts for sign in {identity(found) for found in part.directions})
    lines = Counter(line for part in parts for line in {shape(spanner) for spanner in part.spanners})
    drawn: dict[object, int] = {}
    shared = []
    for index, part in enumerate(parts):

        def placed(found: Direction, alone: bool, index: int = index) -> Direction:
            leads = alone and index < min(company(index, found.staff, found.time), default=-1)
            return found._replace(above=True, look=found.look.unplaced()) if leads else found

        directions = tuple(
            placed(found, signs[identity(found)] == 1) if found.kind in ("dynamic", "words") else found
            for found in part.directions
        )
        spanners = []
        for one in part.spanners:
            if drawn.setdefault(shape(one), index) == index:
                start, stop = (
                    placed(one.start, lines[shape(one)] == 1 and one.kind not in ("pedal", "ottava")),
                    one.stop,
                )
                if index in owners and any(company(index, start.staff, time) for time in (start.time, stop.time - 1)):
                    # Ends are paired by track.
                    start, stop = (end._replace(track=owners.index(index) + 1) for end in (start, stop))
                spanners.append(one._replace(start=start, stop=stop))
        shared.append(replace(part, directions=directions, spanners=tuple(spanners)))
    return shared


def shared_marks(whole: Part, parts: Sequence[Part]) -> Part:
    """`whole`, which has the notes of the `parts`, with no dynamic, fermata or syllable that overprints another."""
    if len(whole.origins) < 2:
        return whole
    company = _company(parts)
    owners: dict[tuple[int, int, str], list[int]] = {}
    for note in whole.marked:
        for mark in note.marks:
            if mark.kind in _ONCE:
                owners.setdefault((note.onset, note.staff, mark.value), []).append(note.id // PART)

    def own_marks(note: Note, index: int) -> Note:
        marks = []
        for mark in note.marks:
            having = owners[note.onset, note.staff, mark.value] if mark.kind in _ONCE else None
            if having is None or having[0] == note.id // PART:
                alone = having is not None and len(set(having)) == 1
                leads = alone and index < min(company(index, note.staff, note.onset), default=-1)
                marks.append(mark._replace(look=_ABOVE) if leads else mark)
        return note._replace(marks=tuple(marks))

    notes = [own_marks(note, index) if note.marks else note for index, part in enumerate(parts) for note in part.notes]
    return replace(whole, notes=_own_verses(notes))


def _own_verses(notes: list[Note]) -> tuple[Note, ...]:
    """A text that the staff already has just then is left out, and another one takes the lines below."""
    texts: dict[tuple[int, int], list[int]] = {}
    for index, note in enumerate(notes):
        if note.lyrics:
            texts.setdefault((note.staff, note.id // PART), []).append(index)

    def sung(indexes: list[int]) -> set[tuple[int, Syllable]]:
        return {(notes[index].onset, syllable) for index in indexes for syllable in notes[index].lyrics}

    printed: dict[int, list[int]] = {}
    for (staff, _), own in texts.items():
        start, end = min(notes[index].onset for index in own), max(notes[index].end for index in own)
        earlier = printed.setdefault(staff, [])
        if there := sung([index for index in earlier if notes[index].onset < end and start < notes[index].end]):
            same, verses = sung(own) <= there, max(syllable.verse for _, syllable in there)
            for index in own:
                lyrics = (one._replace(verse=one.verse + verses) for one in notes[index].lyrics if not same)
                notes[index] = notes[index]._replace(lyrics=tuple(lyrics))
        earlier += own
    return tuple(notes)
