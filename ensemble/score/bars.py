"""One of the bars that all parts share."""

from fractions import Fraction
from typing import NamedTuple

from ensemble.score.signs import Metre


class Bar(NamedTuple):
    start: int
    end: int
    #: 0 for an opening pickup. Both halves of a split bar have the same number.
    number: int
    #: The letter of a bar such as 12a.
    suffix: str
    metre: Metre
    #: Ticks of the full bar that lie before `start`: above 0 in a pickup and in the second half of a split bar.
    offset: int
    #: The bar has no number of its own.
    implicit: bool

    def tick(self, beat: Fraction, divisions: int) -> Fraction:
        """Where a beat falls. Beats count from 1, in the metre's lower number, and from before a pickup."""
        return self.start - self.offset + (beat - 1) * 4 * divisions / self.metre.unit
