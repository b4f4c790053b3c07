"""The Csound score."""

import numpy as np

from ensemble.export.notelist.formats import CSOUND, heading, note_lines, with_bars
from ensemble.export.notelist.statements import Statements, last_field


def score_text(listed: Statements) -> str:
    """The legend and the notes, without the statement that ends a score."""
    lengths = {instrument.id: last_field(instrument) for instrument in listed.instruments}
    notes = note_lines(CSOUND, listed.fields, lengths)
    labels = listed.bar_labels(np.arange(len(notes)))
    return "\n".join([*heading(CSOUND, listed), *with_bars(CSOUND, notes, labels), ""])
