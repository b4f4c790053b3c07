"""The clefs of a printed part."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Literal, cast

from ensemble.engrave.model import Printed
from ensemble.score import Attributes, Clef, Part
from ensemble.score.signs import BASS, TREBLE, merged, middle_line, usual_clef

#: Staff steps from the middle line within which a passage's middle note counts as readable: one ledger line.
_REACH = 6


def with_clefs(part: Part, printed: Printed, length: int, *, moved: bool, transposed: bool) -> Part:
    """The source's clefs while they are readable. A stated clef replaces them, unless it is one of them.

    Music that has been `moved` is `transposed`, or apart from the notes that its clefs were chosen for.
    """
    declared = printed.settings.staves if printed.settings else ()
    changes = []
    same = fits = part.staves == printed.staves
    for staff in range(1, printed.staves + 1):
        own = part.clefs(staff)
        clefs = own if own and not own[0][0] else [(0, usual_clef(staff)), *own]
        if moved:
            heights = sorted(
                (note.onset, note.pitch.degree) for note in part.notes if note.pitch and note.staff == staff
            )
            clefs = list(_readable(clefs, length, heights))
        if named := declared[staff - 1].clef if staff <= len(declared) else None:
            stated = Clef(cast(Literal["G", "C", "F", "percussion"], named[0]), named[1], named[2])
            known = stated in (clef for _, clef in own) and not transposed
            fits = fits and bool(own) and own[0][1] == stated
            clefs = [(0, stated), *(clefs[1:] if known else ())]
        same = same and fits and not moved
        changes += [
            Attributes(next(run)[0], part.line, clefs=((staff, clef),))
            for clef, run in groupby(clefs, key=lambda pair: pair[1])
        ]
    if same:
        return part
    staves = Attributes(0, part.line, staves=printed.staves if printed.staves > 1 else None)
    changes = sorted(
        [*(change._replace(clefs=()) for change in part.attributes), staves, *changes], key=lambda one: one.time
    )
    attributes = (merged(list(together)) for _, together in groupby(changes, key=lambda one: one.time))
    kept = tuple(one for one in attributes if one.key or one.metre or one.clefs or one.transposition)
    return replace(part, attributes=kept, laid_out=False)


def _readable(clefs: list[tuple[int, Clef]], end: int, heights: list[tuple[int, int]]) -> Iterator[tuple[int, Clef]]:
    for (time, clef), until in zip(clefs, [*(time for time, _ in clefs[1:]), end], strict=True):
        inside = sorted(degree for _, degree in heights[bisect_left(heights, (time,)) : bisect_left(heights, (until,))])
        if inside and clef.sign != "percussion":
            middle = inside[len(inside) // 2]
            if abs(middle - middle_line(clef)) > _REACH:
                clef = min((clef, TREBLE, BASS), key=lambda other: abs(middle - middle_line(other)))
        yield time, clef


def has_kit(part: Part) -> bool:
    """Whether drums stand in several places on one staff, which therefore needs five lines."""
    places = {(note.staff, note.pitch.degree) for note in part.notes if note.drum and note.pitch}
    return len(places) > len({staff for staff, _ in places})


def with_octave_clefs(part: Part) -> Part:
    """For a format that cannot say that a part sounds octaves away: its notes move there, and its clefs with them."""
    changes = {change.time: int(change.transposition.steps / 7) for change in part.attributes if change.transposition}
    if not any(changes.values()):
        return part
    times, octaves = [0, *changes], [0, *changes.values()]

    def moved(time: int) -> int:
        return octaves[bisect_right(times, max(time, 0)) - 1]

    attributes = [change._replace(clefs=()) for change in part.attributes]
    for staff in range(1, part.staves + 1):
        clefs = {0: usual_clef(staff)} | dict(part.clefs(staff))
        clef = clefs[0]
        for time in sorted({*clefs, *changes}):
            clef = clefs.get(time, clef)
            attributes.append(
                Attributes(time, part.line, clefs=((staff, clef._replace(octave=clef.octave + moved(time))),))
            )
    notes = (
        note._replace(pitch=note.pitch._replace(octave=note.pitch.octave + moved(note.onset - note.closing)))
        if note.pitch and not note.drum
        else note
        for note in part.notes
    )
    return replace(part, notes=tuple(notes), attributes=tuple(sorted(attributes, key=lambda change: change.time)))
