"""What a starter orchestra makes of an instrument's fields: which is the amplitude, which the pitch, in what unit.

A field is given by its parameter id. Where no field holds a value at the release, `release` is the same as `onset`.
A field that names a table is taken only where there is no other, and stands for the table's first value.
"""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ensemble.config.model import LEVELS, Contour, NoteListInstrument, ParameterLink
from ensemble.config.sounds import timbre_of
from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.notelist.statements import Feed, Statements, is_pitch, position
from ensemble.instruments import Timbre, named_timbre

_AMPLITUDE = r"amp|level|loud|volume|gain|veloc|dynamic"
_FREQUENCY = r"freq|hertz|\bhz\b|\bcps\b|pitch(?!.?bend)"
_PAN = r"\bpan"
#: Amplitudes within this ratio of each other are taken to be on one scale, and keep their balance.
_ONE_SCALE = 30
#: What an instrument with no field for its pitch plays: noise around the first, or else the second.
_HISS, _MIDDLE_C = 3000.0, 261.6256


class Level(NamedTuple):
    """A field holds `zero` for silence and `forte` for f. Its share of the way, to the `power`, is the amplitude."""

    onset: int
    release: int
    forte: float
    zero: float = 0.0
    power: int = 1

    @property
    def rising(self) -> bool:
        """Whether the field can serve as an amplitude as it is, which one in decibels cannot."""
        return self.forte > self.zero >= 0


class Pitch(NamedTuple):
    onset: int
    release: int
    unit: str = "hertz"
    #: The hertz of key 69, for the other units.
    tuning: float = 440.0


class Bend(NamedTuple):
    """Cents are `offset + slope * field`, or for a `ratio`, the same of the field's natural logarithm."""

    onset: int
    release: int
    ratio: bool = False
    offset: float = 0.0
    slope: float = 1.0


class Pan(NamedTuple):
    field: int
    left: float = 0.0
    right: float = 1.0


class Roles(NamedTuple):
    instrument: NoteListInstrument
    timbre: Timbre
    level: Level | None
    pitch: Pitch | None
    bend: Bend | None
    pan: Pan | None
    accent: int | None
    slurred: int | None
    #: The place from left to right, where no field gives it.
    position: float
    #: The fields that name a table in every statement.
    tables: frozenset[int]
    #: Whether it is a noise that only plays drums, and so dies away.
    struck: bool = False

    @property
    def fixed_hertz(self) -> float:
        return _HISS if self.timbre == "noise" else _MIDDLE_C

    def levels(self, fields: Floats) -> Floats:
        """For each statement the amplitude at the onset and at the release, with f as 1."""
        if self.level is None:
            return np.ones((len(fields), 2))
        onset, release, forte, zero, power = self.level
        return np.maximum((_pair(fields, onset, release) - zero) / (forte - zero), 0.0) ** power

    def hertz(self, fields: Floats) -> Floats:
        """For each statement the frequency at the onset and at the release."""
        hertz = np.full((len(fields), 2), self.fixed_hertz)
        if self.pitch:
            hertz = _pair(fields, self.pitch.onset, self.pitch.release)
            if self.pitch.unit != "hertz":
                hertz = self.pitch.tuning * np.exp2(np.minimum(_KEYS[self.pitch.unit](hertz) - 69, 240) / 12)
        if self.bend:
            given = _pair(fields, self.bend.onset, self.bend.release)
            amount = np.log(np.abs(np.where(given, given, 1.0))) if self.bend.ratio else given
            cents = np.where(given, self.bend.offset + self.bend.slope * amount, 0.0)
            hertz = hertz * np.exp2(np.minimum(cents, 24000) / 1200)
        return hertz


def _pair(fields: Floats, onset: int, release: int) -> Floats:
    return fields[:, [onset - 1, release - 1]]


_KEYS: dict[str, Callable[[Floats], Floats]] = {
    "key": lambda key: key,
    "oct": lambda octaves: 12 * (octaves - 3),
    "pch": lambda pch: 12 * (np.floor(pch) - 3) + 100 * (pch % 1),
}


def roles(listed: Statements, report: Report) -> list[Roles]:
    """For each instrument that plays."""
    found = [_roles(listed, instrument, report) for instrument in listed.instruments]
    common = common_forte(found)
    return [
        one._replace(level=one.level._replace(forte=common))
        if one.level and one.level.power == 1 and one.level.forte * _ONE_SCALE >= common
        else one
        for one in found
    ]


def common_forte(found: list[Roles]) -> float:
    """The amplitude of f on the largest scale in use."""
    return max((one.level.forte for one in found if one.level and one.level.rising), default=1.0)


def _roles(listed: Statements, instrument: NoteListInstrument, report: Report) -> Roles:
    feeds, ensemble = listed.feeds_of(instrument), listed.performance.ensemble
    names = {parameter.id: parameter.name for parameter in instrument.parameters}
    levels = [level for feed in feeds if (level := _level(feed, names))]
    pitches = [pitch for feed in feeds if (pitch := _pitch(feed, names, ensemble.tuning_frequency))]
    bends = [bend for feed in feeds if (bend := _bend(feed))]
    level = max(levels, key=lambda level: level.forte, default=None)
    tabled = Counter(link.id for feed in feeds for link in feed.link.parameters if link.moment == "curve")
    mixed = {field for field, count in tabled.items() if count < len(feeds)}
    differing = {
        "amplitude": level and any(not _same_scale(level, other) or other.onset in mixed for other in levels),
        "pitch": len(set(pitches)) > 1 or any(pitch.onset in mixed for pitch in pitches),
        "bend": len(set(bends)) > 1 or any(bend.onset in mixed for bend in bends),
    }
    for what in filter(differing.get, differing):
        report.warning(
            ensemble.file,
            instrument.line,
            f"note-list instrument {instrument.id} gets its {what} in different fields or on different scales, "
            "and the starter orchestra reads it in one way",
            "give its links the same fields, units and export ranges, or declare an instrument for each",
        )
    timbre = _timbre(feeds, bool(pitches))
    return Roles(
        instrument,
        timbre,
        level or _level_by_name(feeds[0], names, listed.fields[listed.rows(instrument)]),
        _first(pitches),
        _first(bends),
        _first([pan for feed in feeds if (pan := _pan(feed, names))]),
        _first([link.id for feed in feeds for link in _attributes(feed, "Accent")]),
        _first([link.id for feed in feeds for link in _attributes(feed, "Slurred")]),
        sum(position(feed.instrument) for feed in feeds) / len(feeds),
        frozenset(tabled.keys() - mixed),
        timbre == "noise" and bool(listed.performance.notes["drum"][listed.note[listed.rows(instrument)]].all()),
    )


_Role = TypeVar("_Role")


def _first(found: list[_Role]) -> _Role | None:
    return found[0] if found else None


def _same_scale(level: Level, other: Level) -> bool:
    alike = level._replace(forte=other.forte) == other
    return alike and (level.forte == other.forte or other.forte * _ONE_SCALE >= level.forte)


def _attributes(feed: Feed, *references: str) -> list[ParameterLink]:
    return [link for link in feed.link.parameters if link.kind == "attribute" and link.reference in references]


def fed_by(feed: Feed, contour: Contour | None) -> list[ParameterLink]:
    return [link for link in feed.link.parameters if contour and feed.contours.get(link.id) is contour]


def _called(links: list[ParameterLink], names: dict[int, str], words: str) -> list[ParameterLink]:
    return [link for link in links if re.search(words, names.get(link.id, ""), re.IGNORECASE)]


def _free(feed: Feed) -> list[ParameterLink]:
    """The links whose source does not tell what they are for."""
    known = (*fed_by(feed, feed.voice.velocity), *fed_by(feed, feed.voice.bend))
    return [link for link in feed.link.parameters if link.kind != "attribute" and link not in known]


def _moments(links: list[ParameterLink]) -> tuple[int, int]:
    """The fields for the onset and for the release."""
    moments = {link.moment: link.id for link in reversed(links)}
    usual = min(links, key=lambda link: link.moment == "curve").id
    return moments.get("onset", usual), moments.get("release", usual)


def _exported(contour: Contour, *values: float) -> list[float]:
    with np.errstate(all="ignore"):
        exported: list[float] = contour.exported(np.array(values)).tolist()
    return exported


def _has_range(contour: Contour) -> bool:
    return None not in (contour.minimum, contour.maximum, contour.min_export, contour.max_export)


def _level(feed: Feed, names: dict[int, str]) -> Level | None:
    velocity = feed.voice.velocity
    links = fed_by(feed, velocity)
    offset, factor = velocity.velocity_scale
    zero, forte = _exported(velocity, offset, offset + factor * dict(LEVELS)["f"])
    if not links or not math.isfinite(forte - zero) or not forte:
        return None
    fields = _moments(_called(links, names, _AMPLITUDE) or links)
    if forte == zero or (_has_range(velocity) and forte > zero > 0):
        return Level(*fields, forte)
    # These are no amplitudes yet. MIDI synthesizers square a velocity too.
    return Level(*fields, forte, zero, 2)


def _level_by_name(feed: Feed, names: dict[int, str], fields: Floats) -> Level | None:
    if not (links := _called(_free(feed), names, _AMPLITUDE)):
        return None
    onset, release = _moments(links)
    loudest = float(_pair(fields, onset, release).max())
    return Level(onset, release, loudest) if loudest > 0 else None


def _pitch(feed: Feed, names: dict[int, str], tuning: float) -> Pitch | None:
    if links := [link for link in feed.link.parameters if is_pitch(link)]:
        unit = "hertz" if any(link.unit == "hertz" for link in links) else links[0].unit
        return Pitch(*_moments([link for link in links if link.unit == unit]), unit)
    if links := _attributes(feed, "Key Number"):
        return Pitch(*_moments(links), "key", tuning)
    links = [link for link in _called(_free(feed), names, _FREQUENCY) if link.kind != "constant" or link.value > 0]
    return Pitch(*_moments(links)) if links else None


def _bend(feed: Feed) -> Bend | None:
    bend = feed.voice.bend
    if bend is None or not (links := fed_by(feed, bend)):
        return None
    if not _has_range(bend):
        return Bend(*_moments(links))
    centre, semitone = (abs(value) for value in _exported(bend, 0.0, 100.0))
    if not (0 < centre < math.inf and 0 < semitone < math.inf and centre != semitone):
        return None
    slope = 100 / (math.log(semitone) - math.log(centre))
    return Bend(*_moments(links), True, round(-slope * math.log(centre), 2) + 0.0, round(slope, 2))


def _pan(feed: Feed, names: dict[int, str]) -> Pan | None:
    links = _attributes(feed, "Pan") or _called(_free(feed), names, _PAN)
    if not links:
        return None
    contour = feed.contours.get(links[0].id)
    if contour is None or contour.minimum is None or contour.maximum is None:
        return Pan(links[0].id)
    left, right = _exported(contour, contour.minimum, contour.maximum)
    return Pan(links[0].id, left, right) if left != right else None


def _timbre(feeds: list[Feed], pitched: bool) -> Timbre:
    """The one that it states, or that its name tells, or that most of the instruments that link to it have."""
    declared = feeds[0].link.instrument
    if found := declared.timbre or named_timbre(declared.name):
        return found
    return Counter(timbre_of(feed.instrument) for feed in feeds).most_common(1)[0][0] if pitched else "noise"
