"""The instruments of a printed part: their MIDI properties, and which of them plays when."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ensemble.config.model import Instrument
from ensemble.config.sounds import midi_bank
from ensemble.engrave import Printed
from ensemble.export.channels import CHANNELS, DRUMS, plan
from ensemble.export.job import Job
from ensemble.export.musicxml.markup import decimal, element
from ensemble.export.work import Work
from ensemble.score import Note

#: MusicXML can name this many.
_PORTS = 16

#: By its index in the ensemble, each instrument of a part and its channel.
_Used = dict[int, tuple[Instrument, int | None]]


class Sound(NamedTuple):
    #: The `instrument` element, if a note needs one.
    element: str
    unpitched: bool


@dataclass(frozen=True, eq=False)
class Cast:
    id: str
    #: The `score-instrument`, `midi-device` and `midi-instrument` elements.
    declarations: str
    #: The usual instrument of each seat.
    usual: tuple[int, ...]
    #: By an instrument's index.
    sounds: dict[int, Sound]
    #: As in `Printed`.
    sharers: Mapping[int, int]

    def playing(self, seat: int, note: Note) -> Sound:
        """The notes of one chord may be different players', or for different drums."""
        usual = self.usual[self.sharers.get(note.id, seat)]
        return self.sounds.get(usual if note.instrument is None else note.instrument) or self.resting(seat)

    def resting(self, seat: int) -> Sound:
        return self.sounds.get(self.usual[seat]) or next(iter(self.sounds.values()))


def cast_players(work: Work) -> list[dict[int, Cast]]:
    """For each of the work's players, a cast in each job that the player has a part in."""
    jobs = [job.printed for job in work.jobs]
    # Each job has a plan of its own, and two of them would give one channel to two players.
    fullest = max(range(len(jobs)), key=lambda number: len(jobs[number].ensemble.voices))
    homes = _homes(jobs[fullest])
    casts = []
    for number, player in enumerate(work.players, 1):
        order = sorted(player, key=lambda job: job != fullest)
        used = {job: _used(jobs[job], player[job], homes if job == fullest else {}) for job in order}
        casts.append(_casts(f"P{number}", used, {job: jobs[job].page.parts[player[job]] for job in player}))
    return casts


def _homes(job: Job) -> dict[int, int | None]:
    """Each voice's channel, as in a MIDI file in Static mode. Notation programs play General MIDI."""
    general = replace(job.ensemble, midi=replace(job.ensemble.midi, general=True))
    return {voice.id: home for voice, home in zip(general.voices, plan(job.score, general), strict=True)}


def _used(job: Job, part: int, homes: Mapping[int, int | None]) -> _Used:
    used: _Used = {}
    for voice, own, *_ in job.page.parts[part].seats:
        played = dict.fromkeys(note.instrument for note in own.notes if note.pitch)
        for index in map(voice.instrument, played or (None,)):
            used.setdefault(index, (job.ensemble.instruments[index], homes.get(voice.id)))
    return used


def _casts(name: str, used: Mapping[int, _Used], parts: Mapping[int, Printed]) -> dict[int, Cast]:
    """An instrument is declared once, however many movements it plays in."""
    ids: dict[tuple[str, str], str] = {}
    names = midi = ""
    for instrument, channel in (pair for own in used.values() for pair in own.values()):
        if _identity(instrument) not in ids:
            own = ids[_identity(instrument)] = f"{name}-I{len(ids) + 1}"
            label = element("instrument-name", instrument.name or own)
            names += f'      <score-instrument id="{own}">{label}</score-instrument>\n'
            midi += _midi(own, instrument, channel)

    def sound(instrument: Instrument) -> Sound:
        # MuseScore plays an unpitched note that names no instrument by its place on the staff.
        struck = instrument.unpitched is not None
        return Sound(f'<instrument id="{ids[_identity(instrument)]}"/>' * (len(ids) > 1 or struck), struck)

    return {
        job: Cast(
            name,
            names + midi,
            tuple(seat.voice.instruments[0] for seat in printed.seats),
            {index: sound(instrument) for index, (instrument, _) in used[job].items()},
            printed.sharers,
        )
        for job, printed in parts.items()
    }


def _identity(instrument: Instrument) -> tuple[str, str]:
    return instrument.name, _midi("", instrument, None)


def _midi(name: str, instrument: Instrument, channel: int | None) -> str:
    """MusicXML counts ports, channels, banks and percussion keys from 1."""
    if (struck := instrument.unpitched) is not None:
        channel = (channel or 0) // CHANNELS * CHANNELS + DRUMS
    port, number = (0, None) if channel is None or channel >= _PORTS * CHANNELS else divmod(channel, CHANNELS)
    device = f'      <midi-device id="{name}" port="{port + 1}"/>\n' if port else ""
    properties = (
        ("midi-channel", "" if number is None else number + 1),
        ("midi-bank", midi_bank(instrument) + 1),
        ("midi-program", instrument.program),
        ("midi-unpitched", "" if struck is None else struck + 1),
        ("volume", decimal(instrument.volume)),
        ("pan", decimal(instrument.pan)),
        ("elevation", decimal(instrument.elevation)),
    )
    elements = "".join(element(*pair) for pair in properties)
    return f'{device}      <midi-instrument id="{name}">{elements}</midi-instrument>\n'
