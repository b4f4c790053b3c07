"""What each note needs of the channel that plays it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.config.controls import swell_control, velocity_mapping
from ensemble.config.model import MidiSettings, Voice
from ensemble.config.sounds import midi_sound
from ensemble.contour import Floats
from ensemble.export.job import Job
from ensemble.export.midi.glides import Glides, find_glides
from ensemble.export.midi.ramps import Steps, scaled, thin
from ensemble.export.midi.swells import Swells, find_swells
from ensemble.export.midi.timing import Grid, Ints, choose_grid

Flags = NDArray[np.bool_]

NOTE_OFF, NOTE_ON, CONTROLLER, PROGRAM = 0x80, 0x90, 0xB0, 0xC0
BEND_CENTRE, BEND_TOP = 8192, 16383
#: The steps of a ramp: cents for a bend, and units for the other controls.
BEND_STEP, STEP = 2.0, 1.0
#: How long a note is taken to ring on after its note-off.
TAIL_SECONDS = 0.25


class Setting(NamedTuple):
    """Something that a channel remembers: the status byte that sets it, and for a controller its number."""

    status: int
    number: int = 0


BEND, PRESSURE = Setting(0xE0), Setting(0xD0)
BANK, BANK_FINE, VOLUME, PAN, EXPRESSION = (Setting(CONTROLLER, number) for number in (0, 32, 7, 10, 11))
TIMBRE = Setting(CONTROLLER, 74)
#: What each note has for itself in MPE.
PER_NOTE = (BEND, PRESSURE, TIMBRE)


@dataclass(frozen=True, eq=False)
class Needs:
    """Columns with a row for each note of the performance, and then what belongs to each voice."""

    settings: MidiSettings
    grid: Grid
    on: Ints
    off: Ints
    #: The same in seconds.
    start: Floats
    end: Floats
    key: Ints
    velocity: Ints
    voice: Ints
    track: Ints
    #: 128 times the 14-bit bank, plus the program from 0.
    patch: Ints
    #: 128 times the volume, plus the pan.
    mix: Ints
    #: What the tuning adds to the bend.
    detune: Floats
    #: Whether the note belongs on the percussion channel.
    drum: Flags
    swells: Swells
    glides: Glides
    #: The rows of each voice's notes.
    rows: tuple[Ints, ...]
    #: For each voice, the settings that follow a contour.
    ramps: tuple[dict[Setting, Steps], ...]
    #: The track of each voice.
    tracks: tuple[int, ...]

    @cached_property
    def bend_kinds(self) -> Ints:
        """A number for each voice. Voices with the same one have the same bend contour."""
        return _kinds([{BEND: ramps[BEND]} if BEND in ramps else {} for ramps in self.ramps])

    @cached_property
    def control_kinds(self) -> Ints:
        """The same for the other controls that are not a note's own."""
        voices = []
        for rows, ramps in zip(self.rows, self.ramps, strict=True):
            own = PER_NOTE if self.settings.mode == "MPE" and not self.drum[rows].all() else (BEND,)
            voices.append({name: steps for name, steps in ramps.items() if name not in own})
        return _kinds(voices)


def _kinds(voices: list[dict[Setting, Steps]]) -> Ints:
    known: dict[object, int] = {}
    keys = (frozenset((name, a.tobytes(), b.tobytes()) for name, (a, b) in ramps.items()) for ramps in voices)
    return np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.int64)


def rounded(values: Floats, low: int, high: int) -> Ints:
    whole: Ints = (np.minimum(np.maximum(values, low), high) + 0.5).astype(np.int64)
    return whole


def grouped(numbers: Ints) -> Ints:
    """The stable order of voices, tracks, channels or keys. In 16 bits numpy sorts them five times as fast."""
    return numbers.astype(np.int16).argsort(kind="stable")


def find_needs(job: Job) -> Needs:
    notes, ensemble = job.performance.notes, job.ensemble
    voices = list(job.ensemble.voices)
    grid = choose_grid(job)
    voice = notes["voice"].astype(np.int64)
    by_voice = grouped(voice)
    bounds = voice[by_voice].searchsorted(np.arange(len(voices) + 1)).tolist()
    rows = tuple(by_voice[bounds[index] : bounds[index + 1]] for index in range(len(voices)))
    on = grid.ticks(notes["onset"])
    off = np.maximum(grid.ticks(notes["end"]), on + 1)
    touch = np.array([velocity_mapping(one) for one in voices]).reshape(-1, 2)[voice]
    sounds = np.array([midi_sound(one) for one in ensemble.instruments], dtype=np.int64).reshape(-1, 3)
    patch, mix, struck = sounds[notes["instrument"]].T
    pitched = struck < 0
    cent = BEND_CENTRE / (100 * ensemble.midi.bend_range)
    tracks = _tracks(voices, ensemble.midi)
    needs = Needs(
        settings=ensemble.midi,
        grid=grid,
        on=on,
        off=off,
        start=notes["onset_seconds"],
        end=notes["end_seconds"],
        key=np.where(pitched, notes["key"], struck),
        velocity=rounded(scaled(notes["velocity"], touch[:, 0], touch[:, 1]), 1, 127),
        voice=voice,
        track=np.array(tracks, dtype=np.int64)[voice],
        patch=patch,
        mix=mix,
        detune=notes["cents"] * cent * pitched,
        drum=~pitched & ensemble.midi.general,
        swells=find_swells(job.performance, [swell_control(one) for one in voices], rows, on, off, grid),
        glides=find_glides(job.performance, on, off, grid, cent),
        rows=rows,
        ramps=tuple(_ramps(job, index, grid, cent) for index in range(len(voices))),
        tracks=tracks,
    )
    _check_bend_range(job, needs, cent)
    return needs


def _tracks(voices: list[Voice], settings: MidiSettings) -> tuple[int, ...]:
    """Track 0 is the conductor's, and in type 0 everyone's. Voices that name the same track share it."""
    if settings.file_type == 0:
        return (0,) * len(voices)
    known: dict[str | int, int] = {}
    return tuple(known.setdefault(voice.track or index, len(known) + 1) for index, voice in enumerate(voices))


def _ramps(job: Job, index: int, grid: Grid, cent: float) -> dict[Setting, Steps]:
    performance, voice = job.performance, job.ensemble.voices[index]
    ramps = {}
    for control in voice.controls:
        if control.kind == "velocity" or control is swell_control(voice):
            continue
        setting = {"bend": BEND, "pressure": PRESSURE}.get(control.kind, Setting(CONTROLLER, control.number))
        curve = performance.curve(index, control.contour.name)
        step = max(BEND_STEP * cent, 1.0) if setting == BEND else STEP
        steps = thin(curve, control.offset, control.factor, step, performance.clock, grid)
        if setting != BEND or np.abs(steps.values - BEND_CENTRE).max() >= 0.5:
            ramps[setting] = steps
    return ramps


def _check_bend_range(job: Job, needs: Needs, cent: float) -> None:
    if not needs.detune.any() and not any(BEND in ramps for ramps in needs.ramps):
        return
    for player, rows, ramps in zip(job.ensemble.voices, needs.rows, needs.ramps, strict=True):
        on, detune = needs.on[rows], needs.detune[rows]
        bends = BEND_CENTRE + detune
        if BEND in ramps:
            note, step = ramps[BEND].inside(on, needs.off[rows])
            bends = np.append(ramps[BEND].at(on) + detune, ramps[BEND].values[step] + detune[note])
        beyond = (np.abs(bends - BEND_CENTRE).max(initial=0) - BEND_CENTRE) / cent
        if beyond > BEND_STEP:
            job.report.warning(
                job.ensemble.file,
                player.line,
                f'"{player.name}" is bent up to {beyond:.0f} cents further than MIDI\'s bend reaches',
                f"raise pitchBendRange from {needs.settings.bend_range:g}, or check the control's offset and factor",
            )
