"""From keys and their spelling to cents and hertz."""

from math import log2

import numpy as np
from numpy.typing import NDArray

from ensemble.config.model import Ensemble, Temperament
from ensemble.contour import Floats

_PURE_FIFTH = 1200 * log2(3 / 2)
_PYTHAGOREAN_COMMA = 12 * _PURE_FIFTH - 8400
#: Four of them make two octaves and a pure major third.
_MEANTONE_FIFTH = 1200 * log2(5) / 4
#: The share of the comma by which each fifth is narrow, going up from C-G.
_WELL_TEMPERED = {
    "werckmeister3": (1 / 4, 1 / 4, 1 / 4, 0, 0, 1 / 4, 0, 0, 0, 0, 0, 0),
    "vallotti": (1 / 6, 1 / 6, 1 / 6, 1 / 6, 1 / 6, 0, 0, 0, 0, 0, 0, 1 / 6),
}
_A4, _A_FIFTHS = 69, 3
#: A note keeps its written key unless it is further from it than this, which a usual bend range could not reach.
_FURTHEST_CENTS = 150

Integers = NDArray[np.int64]


def tune(keys: Integers, fifths: Integers, ensemble: Ensemble) -> tuple[Integers, Floats]:
    """The MIDI key of each note, and its cents from that key at A = 440. `fifths` is the spelling, from C."""
    cents = np.zeros(len(keys))
    for offset in (_tempered(keys, fifths, ensemble.temperament), 1200 * log2(ensemble.tuning_frequency / 440)):
        if np.any(offset):
            moved = np.where(np.abs(offset) > _FURTHEST_CENTS, np.rint(offset / 100), 0).astype(np.int64)
            keys, cents = keys + moved, cents + offset - 100 * moved
    return keys, cents


def hertz(keys: Integers, cents: Floats) -> Floats:
    frequencies: Floats = 440 * 2 ** ((keys - _A4 + cents / 100) / 12)
    return frequencies


def _tempered(keys: Integers, fifths: Integers, temperament: Temperament) -> Floats | float:
    if temperament.name == "equal":
        return 0.0
    if temperament.name == "meantone":
        return (fifths - _A_FIFTHS).astype(np.float64) * (_MEANTONE_FIFTH - 700)
    if temperament.name == "scala" and len(temperament.scale) != 12:
        return _nearest_degrees(keys, fifths, temperament)
    if temperament.name == "scala":
        degrees, period = np.array((0.0, *temperament.scale[:-1])), temperament.scale[-1]
    else:
        degrees, period = np.zeros(12), 1200.0
        narrow = np.array(_WELL_TEMPERED[temperament.name][:-1]) * _PYTHAGOREAN_COMMA
        degrees[np.arange(1, 12) * 7 % 12] = np.cumsum(_PURE_FIFTH - narrow) % 1200
    periods, degree = np.divmod(np.append(keys, _A4) - temperament.root, 12)
    offsets: Floats = periods * (period - 1200) + degrees[degree] - 100 * degree
    return offsets[:-1] - float(offsets[-1])


def _nearest_degrees(keys: Integers, fifths: Integers, temperament: Temperament) -> Floats:
    """Each note goes to the degree nearest its meantone pitch, so that a fine scale tells G sharp from A flat."""
    degrees, period = np.sort((0.0, *temperament.scale)), temperament.scale[-1]
    root_fifths = (7 * temperament.root + 5) % 12 - 5
    equal = 100.0 * (keys - temperament.root)
    periods, within = np.divmod(equal + (fifths - root_fifths) * (_MEANTONE_FIFTH - 700), period)
    nearest = degrees[np.searchsorted((degrees[:-1] + degrees[1:]) / 2, within)]
    offsets: Floats = periods * period + nearest - equal
    return offsets
