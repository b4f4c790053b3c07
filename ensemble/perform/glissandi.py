"""Glissandi: a bend where the instrument can slide, and else a run of the notes between the two ends."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from ensemble.config.sounds import Glissando
from ensemble.contour import Clock
from ensemble.perform.rows import Rows, joined
from ensemble.score import Note, Part, Pitch, key_alter

#: The share of its note that a glissando takes, at the end of it.
SHARE = 0.5
#: A run takes more of its note rather than give each step fewer seconds than this.
_STEP = 0.04
#: The usual spelling of each key from C, as fifths.
_FIFTHS = (0, 7, 2, -3, 4, -1, 6, 1, 8, 3, -2, 5)
_WHITE, _BLACK = range(-1, 6), range(6, 11)

#: The two notes of each glissando, by the id of the first.
Ends = dict[int, tuple[Note, Note]]


def find_glissandi(part: Part, ways: Mapping[int | None, Glissando | None]) -> Ends:
    """Those that sound. One from a tied note leaves from the last of the notes that are tied."""
    lines = [slur for slur in part.slurs if slur.is_glissando]
    if not lines:
        return {}
    notes = {note.id: note for note in part.notes if note.pitch and not note.drum}
    onward = {tie.first: tie.last for tie in part.ties if not tie.over_jump}
    found = {}
    for line in lines:
        first, last = notes.get(line.first), notes.get(line.last)
        if first and last:
            while (held := notes.get(onward.get(first.id, 0))) and first.onset < held.onset < last.onset:
                first = held
            if ways[first.instrument] and first.pitch != last.pitch:
                found[first.id] = first, last
    return found


def with_glissandi(
    rows: Rows, ends: Ends, part: Part, ways: Mapping[int | None, Glissando | None], clock: Clock
) -> Rows:
    """`rows` are at written pitch, and `ways` say how each `Note.instrument` plays a glissando."""
    order = rows["note"].argsort(kind="stable")
    ids, runs = rows["note"][order], []
    for first, last in ends.values():
        own = order[ids.searchsorted(first.id) : ids.searchsorted(first.id, "right")]
        start, goal, way = first.pitch, last.pitch, ways[first.instrument]
        assert start is not None
        assert goal is not None
        if len(own) > 1:
            _climb(rows, own, goal.key - start.key)
        elif len(own) and way == "bend":
            rows["glide"][own] = 100 * (goal.key - start.key) + goal.cents - start.cents
            rows["gliding"][own] = SHARE * (rows["end"][own] - rows["onset"][own])
        elif len(own) and (steps := list(_steps(start, goal, way, part.sharps_at(first.onset)))):
            runs.append(_run(rows, own[0], steps, clock))
    return joined([rows, *runs])


def _climb(rows: Rows, own: NDArray[np.intp], semitones: int) -> None:
    """The notes of a roll or a trill move along the line, each to the nearest key."""
    onsets = rows["onset"][own]
    done = (onsets - onsets.min()) / (rows["end"][own].max() - onsets.min())
    moved = np.rint(semitones * np.maximum(done - 1 + SHARE, 0) / SHARE).astype(np.int64)
    rows["key"][own] += moved
    rows["fifths"][own] = np.where(moved, np.array(_FIFTHS)[rows["key"][own] % 12], rows["fifths"][own])


def _steps(start: Pitch, goal: Pitch, way: Glissando | None, sharps: int) -> Iterator[tuple[int, int]]:
    """The key and fifths of each note between the two. From one black key to another a hand sweeps the black ones."""
    scale = {"scale": [Pitch(step, key_alter(sharps, step), 4).fifths for step in range(7)], "chromatic": _FIFTHS}
    black = all(7 * pitch.key % 12 in _BLACK for pitch in (start, goal))
    spelled = {7 * fifths % 12: fifths for fifths in scale.get(way or "", _BLACK if black else _WHITE)}
    sense = 1 if goal.key > start.key else -1
    return ((key, spelled[key % 12]) for key in range(start.key + sense, goal.key, sense) if key % 12 in spelled)


def _run(rows: Rows, index: int, steps: list[tuple[int, int]], clock: Clock) -> Rows:
    """The rows of the `steps`. Their time is taken from the end of the row at `index`."""
    onset, end, count = rows["onset"][index], rows["end"][index], len(steps)
    seconds = max(float(clock.seconds(end) - clock.seconds(onset)), 1e-6)
    share = min(max(SHARE, count * _STEP / seconds), count / (count + 1))
    times = np.linspace(end - share * (end - onset), end, count + 1)
    run = rows[[index] * count]
    run["onset"], run["end"], rows["end"][index] = times[:-1], times[1:], times[0]
    run["key"], run["fifths"] = zip(*steps, strict=True)
    run["cents"] = run["lift"] = run["tie"] = run["tieable"] = 0
    run["slurred"] = True
    return run
