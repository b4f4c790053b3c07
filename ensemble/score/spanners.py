"""What has two ends: slurs and ties, which join notes, and the lines that run above or below the staff."""

from typing import Literal, NamedTuple

from ensemble.score.notes import Mark
from ensemble.score.signs import Direction


class Slur(NamedTuple):
    """From the note whose id is `first` to the note `last`. A glissando is drawn in the same way."""

    first: int
    last: int
    #: The onsets of those notes. A slur from a grace note starts half a tick early, so it leads into the main note.
    start: float
    end: int
    track: int
    #: The marks on the two notes, which say how it looks.
    opening: Mark
    closing: Mark

    @property
    def is_glissando(self) -> bool:
        return self.opening.kind == "glissando-start"


class Tie(NamedTuple):
    """From the note whose id is `first` to the note `last`, which is 0 where the tie leads nowhere.

    A note before a repeat sign or an ending may have several: one to each note that can be played next.
    """

    first: int
    last: int
    #: False for one that the source prints without saying that it sounds.
    sounds: bool = True
    #: Whether the notes meet only across a jump, so that the page cannot join them.
    over_jump: bool = False
    #: The ticks between the two notes, through which the first goes on sounding.
    gap: int = 0


SpannerKind = Literal["crescendo", "diminuendo", "dashes", "pedal", "ottava"]


class Spanner(NamedTuple):
    kind: SpannerKind
    start: Direction
    stop: Direction
    #: False where the source never ends it, so that `stop` is our own.
    closed: bool = True
    #: How far an ottava's notes sound above their place on the staff.
    octaves: int = 0

    @property
    def sense(self) -> int:
        """1 for a wedge that opens, -1 for one that closes, and 0 for any other line."""
        return (self.kind == "crescendo") - (self.kind == "diminuendo")

    def between(self, start: int, end: int) -> "Spanner":
        """What lies of it from tick `start` to `end`."""
        opening = self.start._replace(time=start, closing=False) if self.start.time < start else self.start
        closing = self.stop._replace(time=end, closing=True) if self.stop.time >= end else self.stop
        return self._replace(start=opening, stop=closing)
