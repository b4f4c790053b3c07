"""Expression for held notes.

General MIDI's loudness follows the product of velocity and expression. A note's velocity is the dynamic at its
onset, so its expression is a resting level times the ratio of the present dynamic to that one. The resting level is
below the top by the room that the swells need.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.config.model import Control
from ensemble.contour import Floats
from ensemble.export.midi.ramps import scaled, thin
from ensemble.export.midi.timing import Grid, Ints
from ensemble.perform.model import Performance

#: A note whose level moves by less than this share, which is 1 dB, is left as it is.
AUDIBLE = 0.06
#: Room makes the whole file softer, so it is made for a ratio up to that of pp to ff, and for swells that are
#: among the widest tenth only up to that of p to f.
WIDEST, WIDEST_RARE = 3.0, 1.84
#: The steps of a swell, in units of velocity.
STEP = 1.0


class Swells(NamedTuple):
    """The steps inside the notes that swell, by voice, note and tick, and the voices whose notes may."""

    row: Ints
    tick: Ints
    ratio: Floats
    voices: NDArray[np.bool_]


def find_swells(
    performance: Performance, controls: Sequence[Control | None], rows: Sequence[Ints], on: Ints, off: Ints, grid: Grid
) -> Swells:
    notes = performance.notes
    found = [(on[:0], on[:0], np.empty(0))]
    for voice, control in enumerate(controls):
        if control is None or (curve := performance.contours[voice][control.contour.name]).constant:
            continue
        steps = thin(curve, control.offset, control.factor, STEP, performance.clock, grid)
        note, step = steps.inside(on[rows[voice]], off[rows[voice]])
        if not len(note):
            continue
        row = rows[voice][note]
        # An accent's lift is in the velocity and not in the contour, and stays with the note.
        change = steps.values[step] - scaled(curve.at(notes["onset"][row]), control.offset, control.factor)
        start = np.maximum(scaled(notes["velocity"][row], control.offset, control.factor), 1.0)
        ratio = np.maximum(1 + change / start, 0.0)
        swelling = np.zeros(len(rows[voice]), dtype=np.bool_)
        swelling[note[np.abs(ratio - 1) >= AUDIBLE]] = True
        keep = swelling[note]
        found.append((row[keep], steps.ticks[step[keep]], ratio[keep]))
    row, tick, ratio = (np.concatenate(column) for column in zip(*found, strict=True))
    plucked = np.array([one.technique == "pizzicato" for one in performance.ensemble.instruments], bool)
    keep = ~plucked[notes["instrument"][row]]
    return Swells(row[keep], tick[keep], ratio[keep], np.array([one is not None for one in controls], bool))


def expression(notes: Ints, ratio: Floats) -> tuple[int, Floats]:
    """The resting level, and the value for each `ratio`. Equal `notes` mark the steps of one swell."""
    if ratio.max(initial=1.0) == 1.0:
        return 127, 127 * ratio
    peaks = np.ones(notes.max() + 1)
    np.maximum.at(peaks, notes, ratio)
    rises = np.sort(peaks[peaks > 1])
    room = float(min(rises[-1], max(rises[len(rises) * 9 // 10], WIDEST_RARE), WIDEST))
    # A swell that has too little room is scaled down in decibels, so that it still rises all the way.
    ratio = np.where(ratio > 1, ratio ** (np.log(room) / np.log(np.maximum(peaks[notes], room))), ratio)
    return int(127 / room), int(127 / room) * ratio
