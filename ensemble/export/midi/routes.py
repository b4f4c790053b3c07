"""What a channel mode decides."""

from typing import Literal, NamedTuple

from ensemble.contour import Floats
from ensemble.export.channels import CHANNELS
from ensemble.export.midi.needs import Flags
from ensemble.export.midi.timing import Ints

#: A port event has one data byte.
PORTS = 128


class Routes(NamedTuple):
    """For each note its channel and the tuning and mix that it gets there, and for each voice its place."""

    mode: Literal["Static", "Dynamic", "MPE"]
    channel: Ints
    #: The channel that has the note's program, volume and pan. Only in an MPE zone is it another than its own.
    manager: Ints
    detune: Floats
    mix: Ints
    #: Notes that found no channel of their own, and leave another's bend and controllers as they are.
    guest: Flags
    ports: list[int]
    #: Each voice's channel, if it keeps one.
    homes: list[int | None]
    #: In MPE mode, the number of member channels on each port.
    zones: tuple[int, ...] = ()


def ports_of(homes: list[int | None]) -> list[int]:
    return [(home or 0) // CHANNELS for home in homes]
