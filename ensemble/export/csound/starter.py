"""The starter orchestra: the sounds in starter.orc, and the lines with which each instrument reads its fields."""

import re
from pathlib import Path

import numpy as np

from ensemble.diagnostics import Report
from ensemble.export.notelist.formats import CSOUND, number
from ensemble.export.notelist.roles import Bend, Level, Pitch, Roles, roles
from ensemble.export.notelist.statements import DURATION, SHORTEST, START, Statements, last_field, sounding

#: The share of full scale that one note has at f, unless the piece is too loud for that.
_FORTE = 0.27
#: Over the usual peak of notes that sound together. The orchestra's ceiling takes the rare peak that is higher.
_HEADROOM = 1.85
#: The peak of a struck sound over that of a held one.
_STRIKES = {"keyboard": 1.2, "plucked": 1.2, "drum": 1.2}
_KEYS = {"key": "{0}", "oct": "12 * ({0} - 3)", "pch": "12 * (int({0}) - 3) + 100 * frac({0})"}


def starter(listed: Statements, report: Report) -> str:
    found = roles(listed, report)
    return "\n".join(
        [
            "; A starter orchestra, made from the parameters that the ensemble file declares.",
            "; The volume: the share of full scale that one note has at forte.",
            f"giForte = {number(_volume(listed, found))}",
            "",
            Path(__file__).with_suffix(".orc").read_text(encoding="utf-8"),
            *map(_instrument, found),
        ]
    )


def _volume(listed: Statements, found: list[Roles]) -> float:
    """Unisons add by amplitude and other notes nearer to by power, so the peak is judged from the mean of the two."""
    levels = np.zeros(len(listed.fields))
    for one in found:
        rows = listed.rows(one.instrument)
        levels[rows] = one.levels(listed.fields[rows]).max(axis=1) * _STRIKES.get(one.timbre, 1.0)
    starts = listed.fields[:, START]
    ends = starts + listed.fields[:, DURATION] - SHORTEST / 2
    powers = np.maximum(sounding(starts, ends, levels**2), 0.0)
    loudest = np.sqrt((sounding(starts, ends, levels) * np.sqrt(powers)).max(initial=0.0))
    return float(f"{1 / max(_HEADROOM * loudest, 1 / _FORTE):.3g}")


def _instrument(one: Roles) -> str:
    level, pitch, bend, pan = one.level, one.pitch, one.bend, one.pan
    values = {}
    for name, moment in (("iLevel", 0), ("iLevelEnd", 1)):
        values[name] = _level(level, f"p{(level.onset, level.release)[moment]}") if level else "1"
    for name, moment in (("iHertz", 0), ("iHertzEnd", 1)):
        hertz = _hertz(pitch, f"p{(pitch.onset, pitch.release)[moment]}") if pitch else number(one.fixed_hertz)
        if bend:
            hertz += f" * {_bend(bend, f'p{(bend.onset, bend.release)[moment]}')}"
        values[name] = f"limit({hertz}, 1, sr / 2)"
    values["iAccent"] = f"limit(p{one.accent}, 0, 1)" if one.accent else "0"
    values["iSlurred"] = f"limit(p{one.slurred}, 0, 1)" if one.slurred else "0"
    sound = f"aSound {one.timbre.title()} {', '.join(values)}"
    values["iPan"] = _share(f"p{pan.field}", pan.left, pan.right) if pan else number(one.position)
    last = f"p{last_field(one.instrument)}"
    if not any(re.search(rf"\b{last}\b", value) for value in values.values()):
        values["iUnused"] = f"{last} ; Csound warns of a note with more fields than its instrument names"
    body = [*(f"{name} = {value}" for name, value in values.items()), sound, "Place aSound, iPan"]
    opening = [CSOUND.remark(one.instrument.name), f"instr {one.instrument.id}"]
    return "\n".join([*opening, *(f"  {line}" for line in body), "endin", ""])


def _share(field: str, low: float, high: float) -> str:
    above = f"({field} {'-' if low > 0 else '+'} {number(abs(low))})" if low else field
    return above if high - low == 1 else f"{above} / {number(high - low)}"


def _level(level: Level, field: str) -> str:
    share = f"max({_share(field, level.zero, level.forte)}, 0)"
    return share if level.power == 1 else f"{share} ^ {level.power}"


def _hertz(pitch: Pitch, field: str) -> str:
    if pitch.unit == "hertz":
        return field
    return f"{number(pitch.tuning)} * 2 ^ (({_KEYS[pitch.unit].format(field)} - 69) / 12)"


def _bend(bend: Bend, field: str) -> str:
    if not bend.ratio:
        return f"2 ^ ({field} / 1200)"
    cents = f"{number(bend.offset)} + {number(bend.slope)} * log(abs({field}))"
    return f"({field} == 0 ? 1 : 2 ^ (({cents}) / 1200))"
