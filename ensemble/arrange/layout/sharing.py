"""Passages that meet on one staff: what they have in common is printed once, and the rest is kept apart."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ensemble.arrange.layout.cutting import Strip
from ensemble.arrange.layout.directions import cut_directions, cut_lines
from ensemble.arrange.layout.model import unplaced
from ensemble.arrange.layout.passage import Passage
from ensemble.score import Direction, Hint, Note, Syllable
from ensemble.score.ranges import Extent

_ABOVE = (Hint(0, "a"),)
#: The marks on notes that speak to the whole staff.
_ONCE = ("dynamic", "fermata")


def _meet(one: Passage, other: Passage, staff: int) -> bool:
    together = one is not other and one.start < other.end and other.start < one.end
    return together and one.source_staff(staff) is not None and other.source_staff(staff) is not None


def _leads(passage: Passage, passages: Sequence[Passage]) -> set[int]:
    """The staves on which the passage is the top one of several players'."""
    staves = set()
    for _, seat, order in passage.shares:
        others = {other.shares[0].order for other in passages if _meet(passage, other, seat.staff)} - {order}
        if others and order < min(others):
            staves.add(seat.staff)
    return staves


def share_marks(passages: Sequence[Passage], cuts: Sequence[list[Strip]]) -> None:
    """Change the strips that each passage gave, so that no dynamic, fermata or syllable overprints another."""
    owners: dict[tuple[int, int, str], list[int]] = {}
    for index, cut in enumerate(cuts):
        for note in (note for strip in cut for note in strip.notes):
            for mark in note.marks:
                if mark.kind in _ONCE:
                    owners.setdefault((note.onset, note.staff, mark.value), []).append(index)
    for index, (passage, cut) in enumerate(zip(passages, cuts, strict=True)):
        leads = _leads(passage, passages)
        for strip in cut:
            strip.notes[:] = [_own_marks(note, index, owners, note.staff in leads) for note in strip.notes]
            if any(note.lyrics for note in strip.notes):
                met = (cuts[other] for other in range(index) if _meet(passage, passages[other], strip.staff))
                _own_verses(strip, [other for some in met for other in some if other.staff == strip.staff])


def _own_marks(note: Note, index: int, owners: dict[tuple[int, int, str], list[int]], leads: bool) -> Note:
    marks = []
    for mark in note.marks:
        having = owners[note.onset, note.staff, mark.value] if mark.kind in _ONCE else None
        if having is None or having[0] == index:
            marks.append(mark._replace(hints=_ABOVE) if having and leads and having[-1] == index else mark)
    return note._replace(marks=tuple(marks)) if note.marks else note


def _own_verses(strip: Strip, earlier: list[Strip]) -> None:
    """A text that the staff already has is left out, and another one takes the lines below."""

    def sung(strips: list[Strip]) -> set[tuple[int, Syllable]]:
        return {(note.onset, syllable) for one in strips for note in one.notes for syllable in note.lyrics}

    if there := sung(earlier):
        same, verses = sung([strip]) <= there, max(syllable.verse for _, syllable in there)
        strip.notes[:] = [
            note._replace(lyrics=() if same else tuple(one._replace(verse=one.verse + verses) for one in note.lyrics))
            for note in strip.notes
        ]


def share_directions(passages: Sequence[Passage], owners: Sequence[int]) -> Iterator[Direction]:
    """The directions of all the passages. `owners` has the seat of each printed track."""
    signs: dict[object, list[tuple[Direction, bool]]] = {}
    lines: dict[object, list[tuple[Extent, bool]]] = {}
    for passage in passages:
        leads = _leads(passage, passages)
        for found in cut_directions(passage):
            key = (found.time, found.kind, found.text, found.value, found.staff, found.track)
            signs.setdefault(key, []).append((found, found.staff in leads and found.kind in ("dynamic", "words")))
        seat = passage.shares[0].order
        for start, stop in cut_lines(passage):
            shape = (start.kind, start.time, stop.time, start.staff, start.track, not start.value)
            if seat in owners and any(_meet(passage, other, start.staff) for other in passages):
                # Ends are paired by track.
                start, stop = (end._replace(track=owners.index(seat) + 1) for end in (start, stop))
            lifted = start.staff in leads and start.kind in ("wedge-start", "dashes-start")
            lines.setdefault(shape, []).append((Extent(start, stop), lifted))
    for (found, lifted), *others in signs.values():
        yield _above(found) if lifted and not others else found
    extents = [
        Extent(_above(start) if lifted and not others else start, stop)
        for ((start, stop), lifted), *others in lines.values()
    ]
    yield from _in_turn(extents)


def _above(found: Direction) -> Direction:
    return found._replace(above=True, hints=unplaced(found.hints))


def _in_turn(extents: list[Extent]) -> Iterator[Direction]:
    """Both ends of each line. One ends where the next of its kind begins in its track."""

    def lane(extent: Extent) -> tuple[str, int, int]:
        return extent.stop.kind, extent.start.staff, extent.start.track

    for _, some in groupby(sorted(extents, key=lambda extent: (lane(extent), extent.start.time)), key=lane):
        lines = list(some)
        for (start, stop), following in zip(lines, [*lines[1:], None], strict=True):
            if not following or stop.time <= following.start.time:
                yield from (start, stop)
            elif start.time < following.start.time:
                yield from (start, stop._replace(time=following.start.time, closing=True))
