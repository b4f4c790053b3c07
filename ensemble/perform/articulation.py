"""How much of its length each note sounds, and which notes are slurred."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ensemble.arrange import Strand
from ensemble.diagnostics import Report
from ensemble.perform.rows import Rows
from ensemble.score import Note, Score
from ensemble.score.ranges import pair_directions, pair_slurs
from ensemble.score.voices import Line
from ensemble.score.words import read_words

#: The share of its length that a note sounds.
SOUNDING = {"spiccato": 0.3, "staccato": 0.5, "detached-legato": 0.75, "breath": 0.75, "tenuto": 1.0}
#: An unmarked note gives up this share, but no more than this many quarters.
GAP, LONGEST_GAP = 0.08, 1 / 8
#: The bars that "stacc." or "legato" lasts, unless the other follows sooner.
TOUCH_REACH = 8

Mask = NDArray[np.bool_]


def slurs(rows: Rows, marked: Sequence[Note], file: str, report: Report) -> tuple[Mask, Mask]:
    """For each row, whether a slur leads into it, and whether one leads on from it."""
    by_track: dict[int, list[tuple[Note, ...]]] = {}
    for note in marked:
        by_track.setdefault(note.track, []).append((note,))
    lines = [Line(track, 0, 1, False, tuple(chords)) for track, chords in by_track.items()]
    pairs, faults = pair_slurs(lines)
    for fault in faults:
        report.warning(file, fault.line, *fault.message)
    into, onward = np.zeros(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
    spans: dict[int, list[tuple[float, int]]] = {}
    for start, stop, _, _ in pairs:
        first, last = lines[start.line].chords[start.chord][0], lines[stop.line].chords[stop.chord][0]
        # A slur from a grace note leads into the note of the same onset.
        spans.setdefault(first.track, []).append((first.onset - (not first.duration) / 2, last.onset))
    for track, some in spans.items():
        starts, stops = np.sort(np.array(some).T)
        own, onsets = rows["track"] == track, rows["anchor"]
        into |= own & (np.searchsorted(starts, onsets, "left") > np.searchsorted(stops, onsets, "left"))
        onward |= own & (np.searchsorted(starts, onsets, "right") > np.searchsorted(stops, onsets, "right"))
    return into, onward


def articulate(rows: Rows, marks: dict[int, str], legato: Mask, strand: Strand, score: Score) -> None:
    """Shorten `rows`. `marks` has a key of SOUNDING for the rows that carry one."""
    length = rows["end"] - rows["onset"]
    share = 1 - np.minimum(GAP, LONGEST_GAP * score.divisions / length)
    touches = [
        (found.time, touch) for found in strand.directions if found.text and (touch := read_words(found.text).touch)
    ]
    for time, touch in touches:
        end = time + 1 if touch == "tenuto" else score.bars_on(time, TOUCH_REACH)
        free = ~rows["slurred"] if touch == "staccato" else True
        share[(rows["anchor"] >= time) & (rows["anchor"] < end) & free] = SOUNDING.get(touch, 1.0)
    share[legato] = 1.0
    if marks:
        index = np.array(list(marks))
        marked = np.array([SOUNDING[mark] for mark in marks.values()])
        # Dots under a slur are portato.
        share[index] = np.where(legato[index] & (marked == SOUNDING["staccato"]), SOUNDING["detached-legato"], marked)
    rows["end"] -= length * (1 - share)


def sustain(rows: Rows, strand: Strand) -> None:
    """Hold the notes that end while the pedal is down until it is released."""
    if not any(found.kind == "pedal-start" for found in strand.directions):
        return
    pedals = [(start.time, stop.time) for start, stop in pair_directions(strand.part)[0] if start.kind == "pedal-start"]
    downs, ups = np.array(pedals, dtype=np.float64).T
    at = np.searchsorted(downs, rows["until"], side="left") - 1
    held = (at >= 0) & (rows["until"] <= ups[at])
    rows["end"][held] = np.maximum(rows["end"][held], np.minimum(ups[at[held]], strand.end))
