"""One printed part from the parts of its voices: on its staves, written for its instrument, and with rests."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from ensemble.config.model import Ensemble, Temperament
from ensemble.engrave.clefs import with_clefs
from ensemble.engrave.customs import find_customs
from ensemble.engrave.drawing import drawn_afresh
from ensemble.engrave.model import Printed
from ensemble.engrave.rests import silences
from ensemble.engrave.seating import source_staff
from ensemble.engrave.sharing import shared_directions, shared_marks
from ensemble.engrave.spelling import plainly_spelled
from ensemble.engrave.writing import at_concert_pitch, written
from ensemble.score import Note, Part, Score
from ensemble.score.editing import alone, closed, on_staves, with_ids
from ensemble.score.joining import joined
from ensemble.score.lines import split_voices
from ensemble.score.notes import COPY


def on_the_page(printed: Printed, score: Score, ensemble: Ensemble) -> tuple[Part, Printed]:
    """A source part that is printed whole and as it is comes through untouched."""
    seats, shortest, customs = printed.seats, ensemble.notation.shortest, find_customs(printed, ensemble)
    if whole := _reunited(printed):
        sharers = {
            note.id % COPY: index for index, seat in reversed(list(enumerate(seats))) for note in seat.part.notes
        }
        printed, parts, places = replace(printed, sharers=sharers), [whole], [(1, whole.staves)]
    else:
        parts, places = [alone(seat.part) for seat in seats], [(seat.staff, seat.staves) for seat in seats]
    before, parts = parts, written(parts, printed, customs, score)
    if ensemble.notation.concert_pitch:
        parts, customs = [at_concert_pitch(part, score) for part in parts], [one.at_pitch() for one in customs]
    transposed = any(origin.transpose for part in parts for origin in part.origins)
    transposed = transposed or any(one.notes is not other.notes for one, other in zip(before, parts, strict=True))
    # In other temperaments, another name is another pitch.
    if customs and transposed and ensemble.temperament == Temperament():
        parts = [plainly_spelled(part, score) for part in parts]
    moved = transposed or any(
        len(part.origins) > 1 or origin.left or origin.picked or origin.continuo
        for part in parts
        for origin in part.origins
    )
    part = parts[0]
    in_place = places == [(1, printed.staves)] and part.staves == printed.staves
    if in_place and not moved and [(origin.start, origin.end) for origin in part.origins] == [(0, score.length)]:
        part = with_clefs(part, printed, customs, score, moved=False, transposed=False)
        if part.laid_out and score.excerpt is None:
            return part, printed
        if len(split_voices(part)) == 1:
            return drawn_afresh(part, score, shortest), printed
    parts = [on_staves(part, *place) for part, place in zip(parts, places, strict=True)]
    parts = parts if in_place else [replace(part, laid_out=False) for part in parts]
    parts, owners = _on_tracks(parts, printed, score)
    part = joined(shared_directions(parts, owners), score)
    part = with_clefs(shared_marks(part, parts), printed, customs, score, moved=moved, transposed=transposed)
    return drawn_afresh(part, score, shortest), replace(printed, owners=owners)


def _reunited(printed: Printed) -> Part | None:
    """The part that the voices divide among them, if each stays on its own staff. What crosses staves survives."""
    parts = [seat.part for seat in printed.seats]
    if len(parts) < 2 or not all(part.divided and len(part.origins) == 1 for part in parts):
        return None
    origins = [part.origins[0] for part in parts]
    if len({origin._replace(staff=None, track=None, instrument=None, left=frozenset()) for origin in origins}) > 1:
        return None
    if len({(origin.staff, origin.track) for origin in origins}) < len(origins):
        return None
    if frozenset.intersection(*(origin.left for origin in origins)):
        return None
    if any(seat.staff != source_staff(seat) or seat.part.staves > printed.staves for seat in printed.seats):
        return None
    parts = [with_ids(part, lambda note: note % COPY) for part in parts]
    notes = {note.id: note for part in reversed(parts) for note in part.notes}
    directions = {
        (found.time, found.line, found.kind, found.text, found.look, found.value is None and found.staff): found
        for part in reversed(parts)
        for found in part.directions
        if not found.borrowed
    }
    whole = replace(
        parts[0],
        notes=tuple(notes[note] for note in sorted(notes)),
        directions=tuple(sorted(directions.values(), key=lambda found: found[:2])),
        figures=max((part.figures for part in parts), key=len),
        slurs=tuple({(slur.first, slur.last, slur.opening): slur for part in parts for slur in part.slurs}.values()),
        ties=tuple(dict.fromkeys(tie for part in parts for tie in part.ties)),
        spanners=tuple(
            sorted(dict.fromkeys(one for part in parts for one in part.spanners), key=lambda one: one.start[:2])
        ),
        slips=tuple(dict.fromkeys(slip for part in parts for slip in part.slips)),
        origins=(origins[0]._replace(staff=None, track=None, left=frozenset()),),
        divided=False,
    )
    return closed(whole)


def _on_tracks(parts: Sequence[Part], printed: Printed, score: Score) -> tuple[list[Part], tuple[int, ...]]:
    """The parts with a track for each line and rests in their silences, and the seat that owns each track."""
    lines: list[tuple[int, int, int, list[Note]]] = []
    taken = {staff for seat in printed.seats for staff in range(seat.staff, seat.staff + seat.staves)}
    for index, part in enumerate(parts):
        own = split_voices(part)
        seats = [printed.seat_of(line) if len(parts) == 1 else index for line in own]
        notes = [[note for chord in line.chords for note in chord] for line in own]
        staves = {
            staff: place
            for place, seat in reversed(list(enumerate(printed.seats)))
            for staff in range(seat.staff, seat.staff + seat.staves)
            if place == index or len(parts) == 1
        }
        staves |= {staff: 0 for staff in range(1, printed.staves + 1) if staff not in taken and not index}
        for staff, seat in staves.items():
            there = [at for at, line in enumerate(own) if line.staff == staff and not line.cue]
            for at, gaps in zip_longest(there, silences(part, [own[at] for at in there], score)):
                rests = [Note(start, end - start, 0, "rest", staff=staff) for start, end in gaps]
                if at is not None:
                    notes[at] += rests
                elif rests:
                    lines.append((staff, seat, index, rests))
        lines += [(line.staff, seat, index, some) for line, seat, some in zip(own, seats, notes, strict=True)]
    lines.sort(key=lambda line: line[:2])
    gathered: list[list[Note]] = [[] for _ in parts]
    for track, (_, _, index, some) in enumerate(lines, 1):
        gathered[index] += [note._replace(track=track) for note in some]
    tracked = [replace(part, notes=tuple(some), unisons={}) for part, some in zip(parts, gathered, strict=True)]
    return tracked, tuple(seat for _, seat, _, _ in lines)
