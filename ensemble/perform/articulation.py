"""How much of its length each note sounds, and which notes are slurred."""

import numpy as np
from numpy.typing import NDArray

from ensemble.perform.rows import Rows
from ensemble.score import Part, Score

#: The share of its length that a note sounds.
SOUNDING = {
    "staccatissimo": 0.3, "spiccato": 0.3, "staccato": 0.5, "detached-legato": 0.75, "breath": 0.75, "tenuto": 1.0,
}  # fmt: skip
#: An unmarked note gives up this share, but no more than this many quarters.
GAP, LONGEST_GAP = 0.08, 1 / 8

Mask = NDArray[np.bool_]


def slurs(rows: Rows, part: Part) -> tuple[Mask, Mask]:
    """For each row, whether a slur leads into it, and whether one leads on from it."""
    into, onward = np.zeros(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
    spans: dict[int, list[tuple[float, int]]] = {}
    for slur in part.slurs:
        if not slur.is_glissando:
            spans.setdefault(slur.track, []).append((slur.start, slur.end))
    for track, some in spans.items():
        starts, stops = np.sort(np.array(some).T)
        own, onsets = rows["track"] == track, rows["anchor"]
        into |= own & (np.searchsorted(starts, onsets, "left") > np.searchsorted(stops, onsets, "left"))
        onward |= own & (np.searchsorted(starts, onsets, "right") > np.searchsorted(stops, onsets, "right"))
    return into, onward


def articulate(rows: Rows, marks: dict[int, str], legato: Mask, part: Part, score: Score) -> None:
    """Shorten `rows`. `marks` has a key of SOUNDING for the rows that carry one."""
    length = rows["end"] - rows["onset"]
    share = 1 - np.minimum(GAP, LONGEST_GAP * score.divisions / length)
    for found in [found for found in part.directions if found.meaning.touch]:
        time, end, touch = found.time, score.path.reach(found.time, found.until), found.meaning.touch
        free = ~rows["slurred"] if touch == "staccato" else True
        share[(rows["anchor"] >= time) & (rows["anchor"] < end) & free] = SOUNDING.get(touch, 1.0)
    share[legato] = 1.0
    if marks:
        index = np.array(list(marks))
        marked = np.array([SOUNDING[mark] for mark in marks.values()])
        # Dots under a slur are portato.
        share[index] = np.where(legato[index] & (marked == SOUNDING["staccato"]), SOUNDING["detached-legato"], marked)
    rows["end"] -= length * (1 - share)


def sustain(rows: Rows, part: Part, score: Score) -> None:
    """Hold the notes that end while the pedal is down until it is released."""
    pedals = [
        (one.start.time, score.path.reach(one.start.time, one.stop.time))
        for one in part.spanners
        if one.kind == "pedal"
    ]
    if not pedals:
        return
    downs, ups = np.array(pedals, dtype=np.float64).T
    at = np.searchsorted(downs, rows["until"], side="left") - 1
    held = (at >= 0) & (rows["until"] <= ups[at])
    rows["end"][held] = np.maximum(rows["end"][held], ups[at[held]])
