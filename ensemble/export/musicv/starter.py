"""The starter instruments and their function tables.

No unit generator divides or raises to a power. So what an instrument cannot work out for itself, such as the times
of its envelope, comes in fields of its own after the declared ones.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.export.musicv import capacity
from ensemble.export.notelist.formats import MUSICV, number
from ensemble.export.notelist.roles import Roles
from ensemble.export.notelist.statements import DURATION, last_field
from ensemble.instruments import Timbre

Words = tuple[str | int, ...]


class Sound(NamedTuple):
    """Seconds to open and to close, seconds to die away by 60 dB (0 for a held sound), and the partials."""

    attack: float
    release: float
    ring: float
    partials: tuple[float, ...]


_SOUNDS: dict[Timbre, Sound] = {
    "bowed": Sound(0.025, 0.04, 0, (1, 0.5, 0.36, 0.2, 0.18, 0.12, 0.09, 0.05, 0.03, 0.02)),
    "wind": Sound(0.02, 0.03, 0, (1, 0.25, 0.4, 0.1, 0.12, 0.03, 0.03)),
    "voice": Sound(0.035, 0.04, 0, (1, 0.6, 0.45, 0.15, 0.05, 0.08, 0.06, 0.02)),
    "keyboard": Sound(0.004, 0.03, 7, (1, 0.5, 0.22, 0.14, 0.07, 0.04)),
    "plucked": Sound(0.004, 0.03, 1.6, (1, 0.45, 0.2, 0.08, 0.04)),
    "drum": Sound(0.003, 0.03, 1.2, (1, 0.3, 0.15)),
    "noise": Sound(0.003, 0.01, 0, tuple(1 if n * n % 23 < 12 else -1 for n in range(1, 23))),
}
#: The least seconds in which the noise of a drum dies away.
_STROKE = 0.3
#: The steps of the table in which a ringing sound halves.
_HALVING = 40
#: Pairs of a value and its place in the table. All end flat, since a phase in single precision can overshoot.
_SHAPES: dict[str, tuple[float, ...]] = {
    "gate": (0, 0, 0.1, 24, 0.9, 103, 1, 127, 1, 256, 0.9, 280, 0.1, 359, 0, 383, 0, 511),
    "fall": (1, 0, 0, 256, 0, 511),
    "rise": (0, 0, 1, 256, 1, 511),
    "ring": (
        *(part for step in range(10) for part in (round(2.0**-step, 3), _HALVING * step)),
        0,
        10 * _HALVING,
        0,
        511,
    ),
}
_FUNCTIONS = {name: place for place, name in enumerate((*_SHAPES, *_SOUNDS), 1)}
#: Seconds to close and open again where a note is carried into the next section.
_SPLICE = 0.003
_BRIEFEST = 0.00025
#: The finest step that a phase in the second quarter of a table can take.
_GRAIN = 2.0**-16
#: The added fields that hold the seconds of one pass through a table, as the legend explains them.
PERIODS = {
    "attack": "4 x the seconds of the attack",
    "steady": "4 x the seconds that follow",
    "release": "4 x the seconds of the release",
    "glide": "2 x the seconds of the glide",
    "ring": "the seconds of the decay",
}
#: The added fields of a quantity that is shaped. It is its value at the onset, plus the change times the table.
SHAPING = {"change": "its change from the onset", "table": "the table of that change"}


class Patch(NamedTuple):
    """A starter instrument. Fields are parameter ids, and each pair is for the onset and the release."""

    roles: Roles
    amplitude: tuple[int, int]
    frequency: tuple[int, int]
    #: The fields of its own, by name.
    added: dict[str, int]
    #: The fields that are left for phases.
    spare: tuple[int, ...]

    @property
    def length(self) -> int:
        return max(last_field(self.roles.instrument), *self.added.values())

    @property
    def shaped(self) -> list[str]:
        return [name for name in ("amplitude", "hertz") if f"{name} table" in self.added]

    def ends(self, name: str) -> tuple[int, int]:
        return self.amplitude if name == "amplitude" else self.frequency


def _sound(roles: Roles) -> Sound:
    return _SOUNDS[roles.timbre]._replace(ring=_STROKE) if roles.struck else _SOUNDS[roles.timbre]


def as_played(roles: Roles, fields: Floats, forte: float) -> Roles:
    """A field that can serve as the amplitude does, whatever curve Csound's starter would put on it."""
    if roles.level and _is_amplitude(roles, fields, forte):
        return roles._replace(level=roles.level._replace(zero=0.0, power=1))
    return roles


def _is_amplitude(roles: Roles, fields: Floats, forte: float) -> bool:
    if not (level := roles.level) or level.onset in roles.tables:
        return False
    return level.rising and level.forte == forte and bool(fields[:, level.onset - 1].min() >= 0)


def patch(roles: Roles, fields: Floats, forte: float, moving: bool, shaped: Collection[str]) -> Patch:
    """The instrument for some statements. It reads a declared field where it can, given the amplitude of f."""
    level, pitch, last = roles.level, roles.pitch, last_field(roles.instrument)
    declared = {parameter.id for parameter in roles.instrument.parameters}
    gaps = [field for field in range(DURATION + 2, last) if field not in declared]
    # What does not fit is numbered on, for the check of the limits to find.
    free = iter([*range(last + 1, capacity.FIELDS), *gaps, *range(max(last + 1, capacity.FIELDS), last + 99)])
    added: dict[str, int] = {}

    def pair(name: str, usable: tuple[int, int] | None, values: Floats) -> tuple[int, int]:
        moves = moving and bool((values[:, 0] != values[:, 1]).any())
        if usable:
            return usable[0], usable[moves]
        added.update({f"{name} at {moment}": next(free) for moment in ("onset", "release")[: 1 + moves]})
        return added[f"{name} at onset"], added[f"{name} at {'release' if moves else 'onset'}"]

    as_is = _is_amplitude(roles, fields, forte)
    amplitude = pair("amplitude", (level.onset, level.release) if level and as_is else None, roles.levels(fields))
    in_hertz = pitch and pitch.unit == "hertz" and not roles.bend and pitch.onset not in roles.tables
    frequency = pair("hertz", (pitch.onset, pitch.release) if pitch and in_hertz else None, roles.hertz(fields))
    added.update({f"{name} {part}": next(free) for name in shaped for part in SHAPING})
    unneeded = {"glide": len({*amplitude, *frequency}) == 2 and not shaped, "ring": not _sound(roles).ring}
    added.update({name: next(free) for name in PERIODS if not unneeded.get(name)})
    return Patch(roles, amplitude, frequency, added, tuple(free))


def units(patch: Patch) -> list[Words]:
    """Its unit generators. B3 carries the amplitude and then the sound, B4 the frequency, and B1 is the output."""
    phases = map(MUSICV.field, patch.spare)
    own = {name: MUSICV.field(field) for name, field in patch.added.items()}
    table = {name: f"F{place}" for name, place in _FUNCTIONS.items()}
    found: list[Words] = []

    def moving(name: str, block: str) -> str:
        onset, release = map(MUSICV.field, patch.ends(name))
        if name in patch.shaped:
            found.append(("SET", own[f"{name} table"]))
            found.append(("IOS", own[f"{name} change"], own["glide"], block, table["rise"], next(phases)))
            found.append(("AD2", block, onset, block))
            return block
        if onset == release:
            return onset
        found.append(("IOS", onset, own["glide"], block, table["fall"], next(phases)))
        found.append(("IOS", release, own["glide"], "B5", table["rise"], next(phases)))
        found.append(("AD2", block, "B5", block))
        return block

    amplitude, frequency = moving("amplitude", "B3"), moving("hertz", "B4")
    found.append(("ENV", amplitude, table["gate"], "B3", own["attack"], own["steady"], own["release"], next(phases)))
    if "ring" in own:
        found.append(("IOS", "B3", own["ring"], "B3", table["ring"], next(phases)))
    found.append(("IOS", "B3", frequency, "B3", table[patch.roles.timbre], next(phases)))
    if patch.roles.timbre == "noise":
        # RAN and RAH multiply by a number that the program never sets, so two rough waves are ring-modulated instead.
        found.append(("IOS", "B3", "V1", "B3", table["noise"], next(phases)))
    return [*found, ("OUT", "B3", "B1")]


def free_tables(patches: list[Patch]) -> list[int]:
    named = {word for one in patches for unit in units(one) for word in unit}
    return [table for table in range(1, capacity.TABLES + 1) if f"F{table}" not in named]


def functions(highest: dict[Timbre, float], free: list[int]) -> Iterator[Words]:
    """The statements that make the instruments' own tables, given each timbre's highest frequency."""
    for name, points in _SHAPES.items():
        if _FUNCTIONS[name] not in free:
            yield "GEN", 0, 1, _FUNCTIONS[name], *map(number, points)
    for timbre, hertz in highest.items():
        partials = _SOUNDS[timbre].partials
        if timbre == "noise":
            yield "SV3", 0, 1, "0.618034"
        else:
            partials = partials[: max(int(capacity.RATE / 2 / max(hertz, 1)), 1)]
        yield "GEN", 0, 2, _FUNCTIONS[timbre], *map(number, partials), len(partials)


def timed(patch: Patch, fields: Floats, before: Floats, after: Floats) -> Floats:
    """The fields of straight notes, with so many seconds `before` and `after` them in other sections."""
    sound, duration = _sound(patch.roles), fields[:, DURATION]
    fields, whole = fields.copy(), before + duration + after
    for onset, release in (patch.amplitude, patch.frequency):
        first, change = fields[:, onset - 1].copy(), fields[:, release - 1] - fields[:, onset - 1]
        fields[:, release - 1] -= change * after / whole
        fields[:, onset - 1] = first + change * before / whole
    attack: Floats = np.minimum(np.where(before > 0, _SPLICE, sound.attack), duration / 3).round(4)
    closing = np.minimum(np.where(after > _SPLICE, _SPLICE, sound.release), duration / 3)
    # The steady part is timed by a step that single precision adds without error. The release takes what is left.
    quarter = capacity.TABLE / 4 / capacity.RATE
    steady: Floats = quarter / (np.ceil(quarter / (duration - attack - closing) / _GRAIN) * _GRAIN)
    parts = {"attack": attack, "steady": steady, "release": duration - attack - steady}
    periods = {name: 4 * np.maximum(seconds, _BRIEFEST) for name, seconds in parts.items()}
    periods["glide"] = 2 * np.maximum(duration, _BRIEFEST)
    periods["ring"] = np.minimum(np.maximum(sound.ring, whole), capacity.LARGEST / 2) * capacity.TABLE / (10 * _HALVING)
    for name in patch.shaped:
        onset, release = patch.ends(name)
        fields[:, patch.added[f"{name} change"] - 1] = fields[:, release - 1] - fields[:, onset - 1]
        fields[:, patch.added[f"{name} table"] - 1] = _FUNCTIONS["rise"]
    for name in periods.keys() & patch.added.keys():
        fields[:, patch.added[name] - 1] = np.round(periods[name], 4)
    return fields


def exact_glide(seconds: float) -> tuple[float, float]:
    """A glide's period whose step single precision adds without error, and the steps that the note then takes."""
    step = max(round(capacity.TABLE / 2 / capacity.RATE / max(seconds, _BRIEFEST) / _GRAIN), 1) * _GRAIN
    period = round(capacity.TABLE / capacity.RATE / step, 4)
    return period, capacity.TABLE * seconds / period


def rung(patch: Patch, fields: Floats, before: Floats) -> Floats:
    """The fields, with a ringing sound as soft as it has become in the seconds `before` them."""
    if "ring" in patch.added:
        halvings = capacity.TABLE / _HALVING * before / fields[:, patch.added["ring"] - 1]
        amplitudes = {*patch.amplitude, patch.added.get("amplitude change", patch.amplitude[0])}
        fields[:, [field - 1 for field in amplitudes]] *= np.round(np.exp2(-halvings), 3)[:, None]
    return fields
