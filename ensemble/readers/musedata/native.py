"""What only MuseData can say. It rides along in the model's `native` fields, for the MuseData writer."""

from typing import NamedTuple


class Membership(NamedTuple):
    """A part is number `position` of `size` in a group. Either is 0 where the source does not say."""

    group: str
    position: int = 0
    size: int = 0


class Header(NamedTuple):
    """What a part's file says about itself."""

    rights: str = ""
    identifier: str = ""
    timestamp: str = ""
    encoding: str = ""
    work_number: str = ""
    movement_number: str = ""
    source: str = ""
    work_title: str = ""
    movement_title: str = ""
    designation: str = ""
    groups: tuple[Membership, ...] = ()


class MidiAssignment(NamedTuple):
    """A `midi` group file. Channels and programs count from 1, and are given for each position in the sound group."""

    channels: tuple[tuple[int, int], ...] = ()
    programs: tuple[tuple[int, int], ...] = ()


class Extras(NamedTuple):
    """What a movement has besides its parts."""

    #: Humdrum-style reference records, such as ("OPS", "1").
    references: tuple[tuple[str, str], ...] = ()
    midi: MidiAssignment | None = None


class Hint(NamedTuple):
    """One element of a print suggestion: `C33:y-5` is `Hint(33, "y", "-5")`.

    `column` is the source column that it applies to, with these changes: 0 for the hints of a `Mark`, 17 for the
    position of a `Direction`, and 25 onwards for places in its text. `scope` holds the letters that limit it to
    scores (`s`) or parts (`p`), and is empty where it always applies.
    """

    column: int
    code: str
    value: str = ""
    scope: str = ""
