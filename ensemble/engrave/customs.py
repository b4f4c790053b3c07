"""Which instrument a printed part is written for, where its source was not written for it."""

from collections.abc import Iterator
from typing import NamedTuple

from ensemble.config.model import Ensemble, Instrument, Voice
from ensemble.config.sounds import kind_played
from ensemble.engrave.model import Printed, Seat
from ensemble.instruments import Kind, crooks, named_key, recognise
from ensemble.instruments.idioms import idiom
from ensemble.score import Clef, Origin
from ensemble.score.signs import BASS, TREBLE


class Custom(NamedTuple):
    """What a player reads from `start` on. The other fields are as in `Idiom`."""

    start: int
    clefs: tuple[Clef, ...]
    transposition: int = 0
    staves: int = 1

    def at_pitch(self) -> "Custom":
        """A bass clarinet reads the treble clef, which is no use for its notes as they sound."""
        return self._replace(clefs=(BASS, TREBLE)) if self.transposition < -12 and self.transposition % 12 else self


def is_foreign(printed: Printed) -> bool:
    """Whether any of its music was not written for the instrument that plays it."""
    return any(origin.arranged for seat in printed.seats for origin in seat.part.origins)


def instrument_of(voice: Voice, origin: Origin | None, ensemble: Ensemble) -> Instrument:
    """What the voice plays an origin on. Pizzicato is no other instrument."""
    own = None if origin is None or origin.instrument is None else ensemble.instruments[origin.instrument]
    return own if own and not own.technique else ensemble.instruments[voice.instruments[0]]


def kind_read(voice: Voice, instrument: Instrument) -> Kind:
    """A sound such as "Arco" or "Strings" may serve a whole family, and the voice's name then says which of them."""
    played, called = kind_played(instrument), recognise(voice.name)
    certain = played.unpitched is not None or (played == recognise(instrument.name) and idiom(played).clefs)
    return called if called and not certain and called.family == played.family and idiom(called).clefs else played


def find_customs(printed: Printed, ensemble: Ensemble) -> list[Custom]:
    """One from the start, and another wherever a lone player changes instrument. With none, the source's signs stay."""
    if not is_foreign(printed):
        return []
    name = printed.settings.name if printed.settings else ""
    own = [list(_customs(seat, name, ensemble)) for seat in printed.seats if seat.part.origins]
    agreed = len(own) == 1 or all(some == own[0][:1] for some in own)
    if agreed and all(one.clefs for one in own[0]) and not any(seat.part.drums for seat in printed.seats):
        return own[0]
    return [Custom(0, (TREBLE, BASS), staves=2)] if any(seat.part.picked for seat in printed.seats) else []


def _customs(seat: Seat, name: str, ensemble: Ensemble) -> Iterator[Custom]:
    """Sources that overlap are read as the first of them is."""
    before, reached = None, 0
    for origin in sorted(seat.part.origins, key=lambda origin: origin.start):
        instrument = instrument_of(seat.voice, origin, ensemble)
        usual = instrument is ensemble.instruments[seat.voice.instruments[0]]
        kind = kind_read(seat.voice, instrument)
        names = (name, seat.voice.name, instrument.name) if usual else (instrument.name,)
        custom = Custom(0, idiom(kind).clefs, _transposition(kind, names), idiom(kind).staves)
        if custom != before and origin.start >= reached:
            yield custom._replace(start=origin.start if before else 0)
            before = custom
        reached = max(reached, origin.end)


def _transposition(kind: Kind, names: tuple[str, ...]) -> int:
    """A key that the instrument is seldom built in lies in the octave nearest to the usual one."""
    usual = idiom(kind).transposition
    for name in names if usual % 12 else ():
        if (key := named_key(name)) is not None and recognise(name) in (None, kind):
            nearest = 0 if key == 0 and "alto" in name and kind.name == "Horn" else usual + (key - usual + 6) % 12 - 6
            return next((crook.semitones for crook in crooks(kind, name)), nearest)
    return usual
