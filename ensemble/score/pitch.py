"""Spelled pitches and intervals."""

from typing import NamedTuple

LETTERS = "CDEFGAB"
_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_FIFTHS = (0, 2, 4, -1, 1, 3, 5)
_BASE40 = (0, 6, 12, 17, 23, 29, 35)


class Interval(NamedTuple):
    """A signed distance in staff steps and in semitones."""

    steps: int = 0
    semitones: int = 0

    @classmethod
    def from_base40(cls, number: int) -> "Interval | None":
        """None for the five numbers in each octave that base 40 leaves unused."""
        octaves, rest = divmod(number + 2, 40)
        for step, natural in enumerate(_BASE40):
            if 0 <= rest - natural <= 4:
                return cls(7 * octaves + step, 12 * octaves + _SEMITONES[step] + rest - natural - 2)
        return None

    @classmethod
    def from_semitones(cls, semitones: int, key: int = 0) -> "Interval":
        """The spelling of `semitones` that leads from the key signature `key` to the simplest one."""
        fifths = (7 * semitones + key + 6) % 12 - 6 - key if semitones % 12 else 0
        return cls(4 * fifths + 7 * ((semitones - 7 * fifths) // 12), semitones)

    @property
    def base40(self) -> int:
        octaves, step = divmod(self.steps, 7)
        return 40 * octaves + _BASE40[step] + self.semitones - 12 * octaves - _SEMITONES[step]

    @property
    def fifths(self) -> int:
        """What the interval adds to a key signature."""
        return 7 * self.semitones - 12 * self.steps


class Pitch(NamedTuple):
    """`step` counts from C = 0, `alter` is in semitones, and C4 is middle C."""

    step: int
    alter: int
    octave: int

    def __str__(self) -> str:
        return f"{LETTERS[self.step]}{'#' * self.alter or 'b' * -self.alter}{self.octave}"

    @property
    def key(self) -> int:
        """The MIDI key number."""
        return 12 * (self.octave + 1) + _SEMITONES[self.step] + self.alter

    @property
    def fifths(self) -> int:
        """The place on the line of fifths, from C."""
        return _FIFTHS[self.step] + 7 * self.alter

    @property
    def degree(self) -> int:
        """Staff steps from C0."""
        return 7 * self.octave + self.step

    def transposed(self, interval: Interval) -> "Pitch":
        octave, step = divmod(self.degree + interval.steps, 7)
        return Pitch(step, self.key + interval.semitones - Pitch(step, 0, octave).key, octave)


def key_alter(key: int, step: int) -> int:
    """What the key signature `key` (sharps positive) does to a letter."""
    return (key + 5 - _FIFTHS[step]) // 7
