"""Changes to a part that both the arranger and the engraver make: to its staves, its notes' ids and its loose ends."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from operator import attrgetter

from ensemble.score.looks import USUAL
from ensemble.score.model import Part
from ensemble.score.notes import Note
from ensemble.score.signs import Attributes, Direction, usual_clef
from ensemble.score.spanners import Slur

_TIME = attrgetter("time")


def with_directions(part: Part, change: Callable[[Direction], Direction]) -> Part:
    """The part with `change` made to each of its directions, and to both ends of its spanners."""
    spanners = tuple(one._replace(start=change(one.start), stop=change(one.stop)) for one in part.spanners)
    return replace(part, directions=tuple(map(change, part.directions)), spanners=spanners)


def with_added(part: Part, directions: Iterable[Direction]) -> Part:
    added = tuple(directions)
    return replace(part, directions=tuple(sorted((*part.directions, *added), key=_TIME))) if added else part


def with_ids(part: Part, new: Callable[[int], int]) -> Part:
    return replace(
        part,
        notes=tuple(Note._make((*note[:-1], new(note.id))) for note in part.notes),
        slurs=tuple(slur._replace(first=new(slur.first), last=new(slur.last)) for slur in part.slurs),
        ties=tuple(tie._replace(first=new(tie.first), last=tie.last and new(tie.last)) for tie in part.ties),
    )


def main_staff(part: Part) -> int:
    """The staff that has most of its notes."""
    return next(iter(Counter(note.staff for note in part.notes).most_common(1)), (1, 0))[0]


def on_staves(part: Part, first: int, count: int, clefs_from: int = 1) -> Part:
    """The part on `count` staves from staff `first` down, with the clefs of its own from `clefs_from` down.

    What it has on further staves goes on the last of them. Each staff opens with a clef.
    """

    def moved(staff: int) -> int:
        return first + min(staff, count) - 1

    places = {clefs_from + offset: first + offset for offset in range(count)}
    opening = Attributes(0, part.line, clefs=tuple((staff, usual_clef(own)) for own, staff in places.items()))
    attributes = (
        change._replace(clefs=tuple((places[own], clef) for own, clef in change.clefs if own in places), staves=None)
        for change in part.attributes
    )
    if first > 1 or count < part.staves:
        notes = tuple(note._replace(staff=moved(note.staff)) for note in part.notes)
        part = with_directions(replace(part, notes=notes), lambda found: found._replace(staff=moved(found.staff)))
    return replace(part, attributes=(opening._replace(staves=first + count - 1), *attributes))


def alone(part: Part) -> Part:
    """A part that is `divided`, as a part of one staff that stands by itself."""
    if not part.divided:
        return part
    # An excerpt may have none of its source.
    staff, track = next(((origin.staff, origin.track) for origin in part.origins), (None, None))
    part = replace(on_staves(part, 1, 1, staff or main_staff(part)), divided=False)
    notes: list[Note] = []
    for note in part.notes:
        joins = note.chord and bool(notes) and (notes[-1].onset, notes[-1].kind) == (note.onset, note.kind)
        # A track is one line, though a shared part numbers its unisons apart.
        notes.append(note._replace(chord=joins, track=1 if track else note.track))
    slurs = tuple(slur._replace(track=1) for slur in part.slurs) if track else part.slurs
    attributes = tuple(change._replace(players=None) for change in part.attributes)
    return closed(replace(part, notes=tuple(notes), slurs=slurs, attributes=attributes, unisons={}, laid_out=False))


def closed(part: Part, gone: Collection[int] | None = None) -> Part:
    """The part with its slurs and ties mended, where they lead to notes that are `gone` or else not in the part.

    A tie that has lost an end goes. A slur ends on the last note left under it, or goes if no second note is left.
    """
    notes = {note.id: note for note in part.notes}

    def lost(note: int) -> bool:
        return bool(note) and note not in notes if gone is None else note in gone

    untied = {tie.first for tie in part.ties if lost(tie.last) and not tie.over_jump}
    ties = [tie for tie in part.ties if not (lost(tie.first) or lost(tie.last) or tie.first in untied)]
    for note in [notes[first] for first in untied if first in notes]:
        notes[note.id] = note._replace(tie=False, marks=tuple(one for one in note.marks if one.kind != "tie"))
    slurs = [slur for slur in part.slurs if not lost(slur.first) and not lost(slur.last)]
    if len(slurs) < len(part.slurs):
        heads = sorted((note.onset, note.id) for note in part.notes if note.pitch and not note.chord)
        cut = (slur for slur in part.slurs if lost(slur.first) or lost(slur.last))
        slurs += filter(None, [_shortened(slur, heads, notes) for slur in cut])
    return replace(part, notes=tuple(notes.values()), slurs=tuple(slurs), ties=tuple(ties))


def _shortened(slur: Slur, heads: list[tuple[int, int]], notes: dict[int, Note]) -> Slur | None:
    """Also moves the slur's marks in `notes`."""
    kept = notes.get(slur.first) or notes.get(slur.last)
    inside = heads[bisect_left(heads, (slur.start,)) : bisect_right(heads, (slur.end + 0.5,))]
    under = [notes[one] for _, one in inside if notes[one].track == (kept.track if kept else slur.track)]
    under = [note for note in under if note.kind != "cue" and (kept is None or note.onset != kept.onset)]
    first = notes.get(slur.first) or min(under, key=lambda note: note.onset, default=None)
    last = notes.get(slur.last) or max(under, key=lambda note: note.onset, default=None)
    if first is None or last is None or first.onset >= last.onset or slur.is_glissando:
        for end, mark in ((slur.first, slur.opening), (slur.last, slur.closing)):
            if end in notes:
                notes[end] = notes[end]._replace(marks=tuple(one for one in notes[end].marks if one != mark))
        return None
    if first.id != slur.first:
        opening = slur.opening._replace(look=slur.opening.look.unplaced())
        slur = slur._replace(first=first.id, start=first.onset, opening=opening)
        notes[first.id] = first._replace(marks=(*first.marks, opening))
    if last.id != slur.last:
        slur = slur._replace(last=last.id, end=last.onset, closing=slur.closing._replace(look=USUAL))
        notes[last.id] = last._replace(marks=(*last.marks, slur.closing))
    return slur
