"""MPE mode: each track is a lower zone on a port of its own, and each note has a member channel."""

import numpy as np

from ensemble.export.channels import CHANNELS, DRUMS, pitched_channels
from ensemble.export.job import Job
from ensemble.export.midi.clashes import Channel, channels, check_drums, warn_of_shortage
from ensemble.export.midi.needs import Needs
from ensemble.export.midi.routes import PORTS, Routes
from ensemble.export.midi.timing import Ints


class _Zone(Channel):
    """A manager channel, with the notes of its zone."""

    @property
    def place(self) -> str:
        return "an MPE zone"

    def remedy(self, apart: str) -> str:
        if not self.shared:
            return "give each instrument a voice of its own"
        return "give each a track of its own" if self.needs.settings.file_type else "set fileType to 1"


def route(job: Job, needs: Needs) -> Routes:
    ports = [max(track - 1, 0) for track in needs.tracks]
    _check_voices(job, ports)
    port = np.array(ports, dtype=np.int64)[needs.voice]
    manager = port * CHANNELS + DRUMS * needs.drum
    channel, guest, zones = manager.copy(), np.zeros_like(needs.drum), []
    for number in range(max(ports) + 1):
        # Members are counted up from channel 2, and drums need channel 10 to stay outside the zone.
        zones.append(DRUMS - 1 if needs.drum[port == number].any() else CHANNELS - 1)
        rows = np.flatnonzero(manager == number * CHANNELS)
        members, guest[rows] = _allot(needs, rows, range(1, zones[-1] + 1))
        channel[rows] += np.array(members, dtype=np.int64)
    mix = needs.mix.copy()
    check_drums(job, needs, channel)
    for zone in channels(job, needs, manager, ~needs.drum, _Zone):
        zone.check_programs()
        zone.check_controls()
        if zone.mixes_clash():
            mix[zone.rows] = mix[zone.rows[0]]
    result, remedy = (
        "a note takes the bend, pressure and controller 74 of another",
        "divide its notes among more tracks",
    )
    warn_of_shortage(job, np.flatnonzero(guest), result, remedy)
    return Routes("MPE", channel, manager, needs.detune, mix, guest, ports, [None] * len(ports), tuple(zones))


def _check_voices(job: Job, ports: list[int]) -> None:
    file, voices = job.ensemble.file, job.ensemble.voices
    if PORTS in ports:
        problem = f"MPE needs a MIDI port for each track, and there are only {PORTS}"
        job.report.fatal(file, voices[ports.index(PORTS)].line, problem, "let like voices name the same <track>")
    for voice in voices:
        if voice.channel is not None:
            fact = "a voice's <channel> is not used in MPE mode, where each note is given one"
            job.report.note(file, voice.line, fact, "leave it out, or set channelMode to Static")


def _allot(needs: Needs, rows: Ints, members: range) -> tuple[list[int], list[bool]]:
    """Each note's member channel, which is the one that has been silent longest, and whether it has to share it."""
    # A General MIDI synthesizer would play drums on channel 10, so that is the last to be taken.
    usual = [channel for channel in members if channel in pitched_channels(needs.settings)]
    until, tuning = [-1] * CHANNELS, [0.0] * CHANNELS
    #: The end and key of the notes on each channel since it was last silent.
    notes: list[list[tuple[int, int]]] = [[] for _ in range(CHANNELS)]
    chosen, guests = [], []
    columns = (needs.on, needs.off, needs.key, needs.detune)
    for on, off, key, detune in zip(*(column[rows].tolist() for column in columns), strict=True):
        channel = min(usual, key=until.__getitem__)
        if until[channel] > on:
            notes = [[note for note in some if note[0] > on] for some in notes]
            misfits = (
                (any(held == key for _, held in notes[one]), len(notes[one]), abs(tuning[one] - detune), one)
                for one in members
            )
            channel = min(misfits)[-1]
        chosen.append(channel)
        guests.append(until[channel] > on)
        if not guests[-1]:
            notes[channel], tuning[channel] = [], detune
        notes[channel].append((off, key))
        until[channel] = max(until[channel], off)
    return chosen, guests
