"""The pitch inside the notes that have a glissando, as straight pieces in seconds."""

from collections.abc import Callable

import numpy as np

from ensemble.contour import Curve, Floats, joints
from ensemble.export.notelist.statements import Indexes, Listing

#: Cents for each piece. A straight line in hertz then misses the pitch by less than a fifth of a cent.
_PIECE = 50


def gliding(listed: Listing, rows: Indexes) -> Indexes:
    """Those of the statements whose notes glide."""
    return rows[np.flatnonzero(listed.performance.notes["glide"][listed.note[rows]])]


def glide_pieces(
    listed: Listing, row: int, bend: Curve | None, convert: Callable[[Floats, Indexes], Floats]
) -> tuple[Indexes, Floats, Floats]:
    """The columns of a statement's trace. `convert` is given the cents of its glide and its `bend` together."""
    note = listed.performance.notes[listed.note[row]]
    onset, start, end, cents = (float(note[name]) for name in ("onset", "glide_onset", "end", "glide"))
    quarters = joints([onset], np.linspace(start, end, int(abs(cents) // _PIECE) + 2))
    if bend and not bend.constant:
        inside = bend.times[(bend.times > onset) & (bend.times < end)]
        quarters = joints(quarters, inside, np.linspace(onset, start, 16))
    spans = np.column_stack((quarters[:-1], quarters[1:]))
    values = np.interp(spans, (start, end), (0.0, cents))
    if bend:
        values += np.column_stack((bend.at(spans[:, 0]), bend.before(spans[:, 1])))
    rows = np.full(len(spans), row)
    seconds = listed.performance.clock.seconds(spans.ravel()).reshape(-1, 2)
    return rows, seconds, convert(values.ravel(), rows.repeat(2)).reshape(-1, 2)
