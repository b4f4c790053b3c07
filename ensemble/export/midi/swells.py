"""How the dynamic moves inside held notes."""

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
#: The ratio that stands for silence, from which a note can rise again.
SILENT = 0.001
#: The steps of a swell, in units of velocity.
STEP = 1.0


class Swells(NamedTuple):
    """The steps inside the notes that swell, by voice, note and tick, and the voices whose notes may."""

    row: Ints
    tick: Ints
    #: The dynamic there, divided by that at the onset.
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
        ratio = np.maximum(1 + change / start, SILENT)
        swelling = np.zeros(len(rows[voice]), dtype=np.bool_)
        swelling[note[np.abs(ratio - 1) >= AUDIBLE]] = True
        keep = swelling[note]
        found.append((row[keep], steps.ticks[step[keep]], ratio[keep]))
    row, tick, ratio = (np.concatenate(column) for column in zip(*found, strict=True))
    plucked = np.array([one.technique == "pizzicato" for one in performance.ensemble.instruments], bool)
    keep = ~plucked[notes["instrument"][row]]
    return Swells(row[keep], tick[keep], ratio[keep], np.array([one is not None for one in controls], bool))
