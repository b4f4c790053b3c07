"""Those who share the music, and what each is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ensemble.arrange.sharing.tones import Tone
from ensemble.config.casting import Role
from ensemble.config.model import Instrument, Voice
from ensemble.config.sounds import compass, kind_played
from ensemble.instruments import Kind
from ensemble.instruments.idioms import Idiom, idiom


class Player(NamedTuple):
    voice: Voice
    kind: Kind
    idiom: Idiom
    #: The spans of ticks in which it has music of its own.
    engaged: Sequence[tuple[int, int]]
    #: For each piece, whether it was written for this instrument.
    own: Sequence[bool]

    @classmethod
    def of(
        cls,
        voice: Voice,
        instrument: Instrument,
        engaged: Sequence[tuple[int, int]],
        roles: Sequence[Role],
        *,
        alone: bool,
    ) -> "Player":
        """Its reach is the range that the ensemble states, or the widest if it is `alone` with its own music."""
        kind = kind_played(instrument)
        usual, sings = idiom(kind), kind.family == "Voices"
        own = [role.stays_on(instrument) and (sings or not role.part.sung) for role in roles]
        widest = compass(instrument) or usual.reach
        reach = widest if instrument.compass or (alone and all(own)) else _within(usual.reach, widest)
        return cls(
            voice, kind, usual._replace(reach=reach, comfortable=_within(usual.comfortable, reach)), engaged, own
        )

    def reaches(self, tone: Tone, octaves: int) -> bool:
        low, high = self.idiom.reach
        return low <= tone.low + 12 * octaves and tone.high + 12 * octaves <= high

    @property
    def middle(self) -> float:
        return sum(self.idiom.comfortable) / 2


def _within(keys: tuple[int, int], bounds: tuple[int, int]) -> tuple[int, int]:
    low, high = max(keys[0], bounds[0]), min(keys[1], bounds[1])
    return (low, high) if high - low >= 11 else bounds


@dataclass(slots=True)
class Stroke:
    """Tones that one player strikes together and holds until `end`, each with the octaves by which it is moved."""

    tones: list[tuple[Tone, int]]
    start: int
    end: int

    @property
    def keys(self) -> list[int]:
        return [tone.key + 12 * octaves for tone, octaves in self.tones]


class Track(NamedTuple):
    """Strokes in order. Each ends when the next begins, if not before."""

    staff: int
    strokes: list[Stroke]
