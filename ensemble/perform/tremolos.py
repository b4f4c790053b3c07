"""Tremolos whose strokes are counted, and those between two chords."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ensemble.contour import Clock, Floats
from ensemble.perform.ornaments import MOST_BEATS, QUICK, unmeasured
from ensemble.perform.rows import Rows, joined
from ensemble.score import Mark, Note
from ensemble.score.lines import chords_of
from ensemble.score.notes import chord_at
from ensemble.score.tremolos import UNMEASURED, alternating, strokes, subdivisions


class Tremolo(NamedTuple):
    #: The one or two chords that take turns, as indexes of notes.
    chords: tuple[range, ...]
    notes: int


def find_tremolos(notes: Sequence[Note], marks: Mapping[int, Mark], divisions: int, clock: Clock) -> Iterator[Tremolo]:
    """`marks` are by an index into `notes`. An unmeasured tremolo on one chord is left to be an ornament."""

    def measured(mark: Mark, chords: tuple[range, ...]) -> tuple[int | None, float]:
        first, end = notes[chords[0][0]], notes[chords[-1][0]].end
        seconds = max(float(clock.seconds(end) - clock.seconds(first.onset)), 1e-6)
        count = max(subdivisions(first, strokes(mark), Fraction(end - first.onset, divisions)), len(chords))
        counted = 0 < strokes(mark) < UNMEASURED or (strokes(mark) and seconds / count >= QUICK)
        return min(count, MOST_BEATS) if counted else None, seconds

    taken: set[int] = set()
    if any(mark.kind == "tremolo-start" for mark in marks.values()):
        chords = chords_of(notes)
        starts = [0, *accumulate(map(len, chords))]
        for index, mark in alternating(chords):
            pair = range(starts[index], starts[index + 1]), range(starts[index + 1], starts[index + 2])
            count, seconds = measured(mark, pair)
            taken.update(*pair)
            yield Tremolo(pair, count or unmeasured(seconds))
    for index, mark in marks.items():
        if mark.kind == "tremolo" and index not in taken:
            chord = chord_at(notes, index)
            taken.update(chord)
            if count := measured(mark, (chord,))[0]:
                yield Tremolo((chord,), count)


def repeated(rows: Rows, ends: Floats, tremolos: Sequence[Tremolo]) -> Rows:
    """The rows that stand in for the tremolos'. Each is as short as articulation has made its note, against `ends`."""
    tables = []
    for chords, count in tremolos:
        start, end = rows["onset"][chords[0]].min(), ends[chords[-1]].max()
        each = (end - start) / count
        for turn, chord in enumerate(chords):
            places = np.arange(turn, count, len(chords))
            played, place = np.repeat(rows[chord], len(places)), np.tile(places, len(chord))
            share = (played["end"] - played["onset"]) / (ends[chord].repeat(len(places)) - played["onset"])
            played["onset"] = start + place * each
            played["end"] = start + (place + share) * each
            # Every stroke is struck, under a tie too.
            played["tie"] = played["tieable"] = False
            played["lift"] *= place == turn
            tables.append(played)
    return joined(tables)
