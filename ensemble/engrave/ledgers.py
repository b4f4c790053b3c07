"""Choosing among an instrument's clefs, so that a staff has few ledger lines and few changes."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from math import inf
from typing import NamedTuple

from ensemble.score import Clef, Note, Part, Score
from ensemble.score.signs import middle_line

#: What it costs to read a quarter note with each number of ledger lines.
_LEDGERS = (0, 0, 0.2, 1, 3, 6, 9)
#: The same for a quarter note in the usual clef, the second and the third.
_UNUSUAL = (0, 0.25, 0.35)
#: The cost of a change of clef: at a bar line after a rest, at any other bar line or rest, and under a slur.
_RESTED, _PLAYING, _SLURRED = 6, 8, 11


class _Stretch(NamedTuple):
    """Music that stays in one clef."""

    start: int
    #: The cost of a change of clef at `start`.
    toll: float
    #: For each place on the staff, as a `Pitch.degree`, how much there is to read.
    heights: dict[int, float]


def chosen_clefs(
    part: Part, staff: int, span: tuple[int, int], clefs: Sequence[Clef], score: Score
) -> list[tuple[int, Clef]]:
    """The cheapest way through the `span` of a staff. The first of the `clefs` is the usual one."""
    stretches = _stretches(part, staff, span, score) if len(clefs) > 1 else []
    costs = [0.0] + [float(_PLAYING)] * (len(clefs) - 1)
    #: For each stretch and each clef, the clef of the stretch before.
    steps: list[list[int]] = []
    for _, toll, heights in stretches:
        best = costs.index(min(costs))
        steps.append([best if costs[best] + toll < cost else rank for rank, cost in enumerate(costs)])
        costs = [
            min(cost, costs[best] + toll)
            + sum(weight * (_cost(degree, clef, clefs[0]) + _UNUSUAL[rank]) for degree, weight in heights.items())
            for rank, (cost, clef) in enumerate(zip(costs, clefs, strict=True))
        ]
    rank = costs.index(min(costs))
    chosen = []
    for stretch, before in zip(reversed(stretches), reversed(steps), strict=True):
        if before[rank] != rank:
            chosen.append((stretch.start, clefs[rank]))
        rank = before[rank]
    return [(span[0], clefs[rank]), *reversed(chosen)]


@cache
def _cost(degree: int, clef: Clef, usual: Clef) -> float:
    """Three ledger lines below the usual clef are common. Another clef should not add any that the usual one lacks."""
    height = degree - middle_line(clef)
    lines = (abs(height) - 4) // 2
    if clef == usual:
        lines -= height < 0 and lines == 3
    else:
        lines += abs(height) > abs(degree - middle_line(usual))
    return _LEDGERS[min(max(lines, 0), len(_LEDGERS) - 1)]


def _stretches(part: Part, staff: int, span: tuple[int, int], score: Score) -> list[_Stretch]:
    """A new one starts at a bar line that no note is held across, and after a rest of a quarter or more."""

    def moment(note: Note) -> int:
        return note.onset - note.closing

    notes = [note for note in part.notes if note.pitch and note.staff == staff and span[0] <= moment(note) < span[1]]
    tied = {tie.last for tie in part.ties if not tie.over_jump}
    slurred = _slurred_bars(part, {note.id for note in notes}, score)
    shifts = [one for one in part.spanners if one.octaves and one.start.staff == staff][::-1]
    stretches = [_Stretch(span[0], inf, defaultdict(float))]
    reached, latest = span[0], None
    for time, found in groupby(sorted(notes, key=moment), key=moment):
        chord, bar = list(found), score.bar_index(time)
        start = score.bars[bar].start
        if latest is not None and not any(note.id in tied for note in chord):
            if bar != latest and reached <= start:
                toll = _RESTED if reached < time else _SLURRED if bar in slurred else _PLAYING
                stretches.append(_Stretch(start, toll, defaultdict(float)))
            elif time - reached >= score.divisions and not chord[0].closing:
                stretches.append(_Stretch(time, _PLAYING, defaultdict(float)))
        while shifts and shifts[-1].stop.time <= time:
            shifts.pop()
        shift = 7 * shifts[-1].octaves if shifts and shifts[-1].start.time <= time else 0
        degrees = [note.pitch.degree - shift for note in chord if note.pitch]
        longest = max(note.duration for note in chord)
        # The eye takes in a run as a whole, so four sixteenths count as two quarters.
        for degree in (min(degrees), max(degrees)):
            stretches[-1].heights[degree] += min(max(longest / score.divisions, 1 / 8), 4) ** 0.5 / 2
        reached, latest = max(reached, *(note.end for note in chord)), bar
    return stretches


def _slurred_bars(part: Part, notes: set[int], score: Score) -> set[int]:
    """The bars into which a slur from one of these notes leads."""
    spans = ((score.bar_index(slur.start), score.bar_index(slur.end)) for slur in part.slurs if slur.first in notes)
    return {bar for first, last in spans for bar in range(first + 1, last + 1)}
