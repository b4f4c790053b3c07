"""Where the players sit and what they hold, where the ensemble file leaves that to us."""

from collections.abc import Sequence
from typing import NamedTuple

from ensemble.instruments import PIZZICATO_PROGRAM, Kind

#: Up to this many players sit in one row. In a larger ensemble each choir is a row.
_ROW = 8
#: Degrees from the centre to the end of a row.
_WIDTH = 45
#: The MIDI channels that are left beside the one for percussion.
_CHANNELS = 15


class Sound(NamedTuple):
    name: str
    kind: Kind
    plucked: bool = False


def pans(rows: Sequence[Sequence[Kind]], voices: int) -> list[int]:
    """The degrees from the centre of each seat, row by row. There are more `voices` if some share a seat."""
    kinds = [kind for row in rows for kind in row]
    places = _spread(len(kinds)) if len(kinds) <= _ROW else [pan for row in rows for pan in _spread(len(row))]
    if voices <= _CHANNELS:
        return places
    # Like instruments will share MIDI channels, and a channel has one pan.
    shared: dict[int, int] = {}
    return [shared.setdefault(kind.program, pan) for kind, pan in zip(kinds, places, strict=True)]


def _spread(count: int) -> list[int]:
    step = min(30, 2 * _WIDTH / max(count - 1, 1))
    return [round(step * (place - (count - 1) / 2)) for place in range(count)]


def sounds(kinds: Sequence[tuple[str, Kind]]) -> list[Sound]:
    """Each of a player's named instruments, and one pizzicato if any of them is bowed."""
    plucked = [
        Sound(f"{name} pizz.", kind._replace(program=PIZZICATO_PROGRAM, timbre="plucked"), True)
        for name, kind in kinds
        if kind.pizzicato
    ]
    return [Sound(*named) for named in kinds] + plucked[:1]
