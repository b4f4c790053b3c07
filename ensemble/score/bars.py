"""One of the bars that all parts share."""

import re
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
    #: From 1, and one more each time that the numbers start again.
    numbering: int = 1

    def tick(self, beat: Fraction, divisions: int) -> Fraction:
        """Where a beat falls. Beats count from 1, in the metre's lower number, and from before a pickup."""
        return self.start - self.offset + (beat - 1) * 4 * divisions / self.metre.unit


class BarName(NamedTuple):
    """A bar as a user names it: 5, or "5@2" for bar 5 of the second numbering."""

    number: int
    numbering: int | None = None

    @classmethod
    def of(cls, name: int | str) -> "BarName":
        if not isinstance(name, str):
            return cls(name)
        if not (found := re.fullmatch(r"(\d{1,9})(?:@([1-9]\d{0,8}))?", name, re.ASCII)):
            raise ValueError(f"a bar is a number, or a text such as '5@2', and not {name!r}")
        return cls(int(found[1]), int(found[2]) if found[2] else None)

    def follows(self, other: "BarName") -> bool:
        """Whether it comes later in any score."""
        if self.numbering == other.numbering:
            return self.number > other.number
        return bool(self.numbering and other.numbering and self.numbering > other.numbering)

    def __str__(self) -> str:
        return f"{self.number}@{self.numbering}" if self.numbering else str(self.number)
