"""Where the ends of a part's slurs and ties lie among its lines. A note may be drawn as several, tied together."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ensemble.score import Part, Slur
from ensemble.score.lines import Line


class Place(NamedTuple):
    """Indexes that lead to a note: `lines[line].chords[chord][note]`."""

    line: int
    chord: int
    note: int


class Ends(NamedTuple):
    #: Each slur with its first and last place, in order of the first.
    slurs: list[tuple[Slur, Place, Place]]
    #: From each tied note to the next, which is None where the tie leads nowhere on the page.
    ties: dict[Place, Place | None]


def find_ends(part: Part, lines: Sequence[Line]) -> Ends:
    wanted = {end for slur in part.slurs for end in slur[:2]} | {end for tie in part.ties for end in tie[:2]}
    places: dict[int, list[tuple[int, Place]]] = {}
    for number, line in enumerate(lines):
        for index, chord in enumerate(line.chords):
            for member, note in enumerate(chord):
                if note.id and (note.tie or note.id in wanted or note.id in places):
                    places.setdefault(note.id, []).append((note.onset, Place(number, index, member)))
    ties: dict[Place, Place | None] = {}
    for pieces in places.values():
        if len(pieces) > 1:
            pieces.sort()
            _, (line_of, chord_of, member_of) = pieces[0]
            if lines[line_of].chords[chord_of][member_of].pitch:
                ties.update(pairwise(place for _, place in pieces))
    for first, last, _, over_jump, _ in part.ties:
        if first in places and not over_jump:
            ties[places[first][-1][1]] = places[last][0][1] if last in places else None
    reached = set(ties.values())
    for start, stop in ties.items():
        if stop and stop.line != start.line and (twin := _unison(lines, start, stop)) and twin not in reached:
            ties[start] = twin
    slurs = [
        (slur, places[slur.first][0][1], places[slur.last][-1][1])
        for slur in part.slurs
        if slur.first in places and slur.last in places
    ]
    return Ends(sorted(slurs, key=lambda placed: placed[1]), dict(sorted(ties.items(), key=lambda tie: tie[0])))


def _unison(lines: Sequence[Line], start: Place, stop: Place) -> Place | None:
    """The next note of the tie's own line, if it is in unison with the note at `stop`. A tie is drawn to that one."""
    target = lines[stop.line].chords[stop.chord][stop.note]
    for chord in lines[start.line].chords[start.chord + 1 : start.chord + 2]:
        for member, note in enumerate(chord):
            if (note.onset, note.duration, note.pitch) == (target.onset, target.duration, target.pitch):
                return Place(start.line, start.chord + 1, member)
    return None
