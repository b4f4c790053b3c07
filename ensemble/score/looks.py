"""What a source asks of the page beyond the music itself: where a sign stands, and how it is drawn."""

from typing import Literal, NamedTuple

Side = Literal["", "above", "below"]


class Look(NamedTuple):
    """What is empty is left to the engraver. Distances are in tenths of a staff space."""

    side: Side = ""
    #: From the usual place, to the right and down.
    shift: tuple[int, int] = (0, 0)
    #: The same for a note's accidental.
    accidental_shift: tuple[int, int] = (0, 0)
    #: How far below the top line a rest stands.
    height: int | None = None
    hidden: bool = False
    font: Literal["", "roman", "bold", "italic"] = ""
    head: Literal["", "x", "diamond"] = ""
    bracket: Literal["", "square", "curved"] = ""
    #: On a slur.
    dashed: bool = False
    #: On the first note of a beam: its repeated notes are drawn as longer ones with strokes, which may lose the beam.
    repeater: Literal["", "unbeamed", "beamed"] = ""
    #: On a bar line: the system ends here, or a multi-bar rest does.
    new_system: bool = False
    ends_rest: bool = False
    #: The look in a player's part, where that is not the look in the score.
    in_parts: "Look | None" = None
    #: Whether the music has been moved from the place that the source measured it for.
    moved: bool = False
    #: All of this as the source's format has it. Only that format's writer opens it.
    native: object = None

    def unplaced(self) -> "Look":
        """The look for music at another pitch or on another staff, where the source's positions no longer fit."""
        if self.moved or self == USUAL:
            return self
        in_parts = self.in_parts and self.in_parts.unplaced()
        return self._replace(side="", shift=(0, 0), accidental_shift=(0, 0), height=None, in_parts=in_parts, moved=True)


USUAL = Look()
