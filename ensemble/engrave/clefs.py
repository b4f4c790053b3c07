"""The clefs of a printed part."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Literal, cast

from ensemble.engrave.customs import Custom, is_foreign
from ensemble.engrave.ledgers import chosen_clefs
from ensemble.engrave.model import Printed
from ensemble.score import Attributes, Clef, Part, Score
from ensemble.score.signs import BASS, TREBLE, merged, middle_line, usual_clef

#: Staff steps from the middle line within which a passage's middle note counts as readable: one ledger line.
_REACH = 6


def with_clefs(
    part: Part, printed: Printed, customs: Sequence[Custom], score: Score, *, moved: bool, transposed: bool
) -> Part:
    """The stated clef, else those of the player's `customs`, else the source's while they are readable.

    Music that has been `moved` is `transposed`, or apart from the notes that its clefs were chosen for.
    """
    declared = printed.settings.staves if printed.settings else ()
    changes = []
    same = part.staves == printed.staves and not moved
    for staff in range(1, printed.staves + 1):
        own = list(({0: usual_clef(staff)} | dict(part.clefs(staff))).items())
        named = declared[staff - 1].clef if staff <= len(declared) else None
        stated = named and Clef(cast(Literal["G", "C", "F", "percussion"], named[0]), named[1], named[2])
        if stated and (stated != own[0][1] or transposed or is_foreign(printed)):
            clefs = [(0, stated)]
        elif _follows(customs, printed, staff, moved):
            clefs = list(_customary(part, staff, customs, score))
        else:
            clefs = list(_readable(own, part, staff, score.length)) if moved else own
            clefs = [(0, stated or clefs[0][1]), *clefs[1:]]
        same = same and clefs == own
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


def _follows(customs: Sequence[Custom], printed: Printed, staff: int, moved: bool) -> bool:
    """Whether a staff takes its clefs from the customs. A source's two staves have clefs that suit them already."""
    seats = [seat for seat in printed.seats if seat.staff <= staff < seat.staff + seat.staves]
    if not customs or any(seat.part.picked for seat in seats):
        return bool(customs)
    if all(seat.staves == 1 for seat in seats):
        return True
    modern = all(clef in customs[0].clefs for seat in seats for one in seat.part.attributes for _, clef in one.clefs)
    return customs[0].staves > 1 and (moved or not modern)


def _customary(part: Part, staff: int, customs: Sequence[Custom], score: Score) -> Iterator[tuple[int, Clef]]:
    for custom, end in zip(customs, [*(custom.start for custom in customs[1:]), score.length], strict=True):
        clefs = custom.clefs[::-1] if staff > 1 and custom.staves > 1 else custom.clefs
        yield from chosen_clefs(part, staff, (custom.start, end), clefs, score)


def _readable(clefs: list[tuple[int, Clef]], part: Part, staff: int, end: int) -> Iterator[tuple[int, Clef]]:
    heights = sorted((note.onset, note.pitch.degree) for note in part.notes if note.pitch and note.staff == staff)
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
