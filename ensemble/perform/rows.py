"""The table of sounding notes in written time, on which ornaments and articulation work."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

#: Times are ticks. They are whole, and so exact, until an ornament or articulation divides them.
ROW = np.dtype(
    [
        ("onset", np.float64),
        ("end", np.float64),
        # The written note's span. `anchor` decides which passes a row is on, and ties join an `until` to an `anchor`.
        ("anchor", np.float64),
        ("until", np.float64),
        ("key", np.int64),
        ("fifths", np.int64),
        ("cents", np.int32),
        ("glide", np.int32),  # the cents by which a glissando bends it
        ("gliding", np.float32),  # the ticks at its end that the glissando takes
        ("drum", np.bool_),  # its key names a drum, and is no pitch
        ("tie", np.bool_),  # a tie from its note may hold
        ("tieable", np.bool_),  # an earlier row may be tied to it
        ("slurred", np.bool_),
        ("lift", np.float64),
        ("track", np.int64),
        ("staff", np.int64),
        ("line", np.int64),
        ("instrument", np.int64),  # below 0 for the voice's usual one
        ("voice", np.int64),
        ("note", np.int64),
    ],
    align=True,
)
Rows = NDArray[np.void]


def joined(tables: Sequence[Rows]) -> Rows:
    """The tables end to end. numpy copies records field by field, and many times faster as bytes or through `take`."""
    return np.concatenate([np.zeros(0, np.uint8), *(table.view(np.uint8) for table in tables)]).view(ROW)
