"""Instruments from the catalogue, for voices that are named after one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

from ensemble.config.model import Instrument
from ensemble.config.schema import folded
from ensemble.config.seating import Sound, pans, sounds
from ensemble.config.tree import Node
from ensemble.instruments import KINDS, Timbre
from ensemble.instruments.players import Player, players_named, unnumbered


class Supply:
    """The instruments that are made for a file's voices. Each voice has its own, because a seat is an instrument's."""

    def __init__(self, voices: Sequence[Node]) -> None:
        self._voices = voices
        #: Each with the element that it follows, if any, and its starter timbre.
        self.made: list[tuple[Instrument, Node, Timbre]] = []

    @cached_property
    def players(self) -> dict[Node, Player]:
        """The voices whose names the catalogue knows."""
        found = players_named([voice.value("name") for voice in self._voices])
        return {voice: player for voice, player in zip(self._voices, found, strict=True) if player}

    @cached_property
    def _pans(self) -> dict[Node, int]:
        # Every voice keeps its place in the row, so that nobody moves when one is given an instrument.
        kinds = (self.players[voice].kind if voice in self.players else KINDS["Piano"] for voice in self._voices)
        rows = [list(row) for _, row in groupby(kinds, key=lambda kind: kind.family)]
        return dict(zip(self._voices, pans(rows, len(self._voices)), strict=True))

    def add(self, voice: Node, open_ones: dict[str, tuple[Instrument, Node]], last_id: int) -> range:
        """Make the voice's instruments, and give their places in `made`.

        One of the file's `open_ones`, which go by folded name, says what is to differ for the voices of its name.
        """
        player, first, name = self.players[voice], len(self.made), voice.value("name")
        usual = Instrument(0, "", pan=self._pans[voice], line=voice.line)
        for sound in sounds([(player.instrument, player.kind)]):
            stems = (name, unnumbered(name), player.instrument, player.kind.name)
            names = (
                folded(f"{stem} {end}") for stem in stems for end in (("pizz.", "pizz") if sound.plucked else ("",))
            )
            if namesake := next((open_ones[one] for one in names if one in open_ones), None):
                own, node = namesake
                own = replace(own, name=sound.name, pan=own.pan if node.child("midi").value("pan") else usual.pan)
            else:
                own, node = _with_sound(usual, sound), Node("instrument", {}, 0)
            usual = replace(own, id=last_id + len(self.made) + 1)
            self.made.append((usual, node, sound.kind.timbre))
        return range(first, len(self.made))


def _with_sound(instrument: Instrument, sound: Sound) -> Instrument:
    """A pizzicato keeps the seat, volume and range of the instrument that is bowed."""
    return replace(
        instrument,
        name=sound.name,
        technique="pizzicato" if sound.plucked else "",
        words=(),
        bank=0,
        program=sound.kind.program,
        sound_unstated=False,
        unpitched=sound.kind.unpitched,
    )
