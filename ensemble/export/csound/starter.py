"""The starter orchestra: the sounds in starter.orc, and the lines with which each instrument reads its fields."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ensemble.diagnostics import Report
from ensemble.export.csound.tables import Tables
from ensemble.export.notelist.curves import Traces
from ensemble.export.notelist.following import STRUCK, shapes
from ensemble.export.notelist.formats import CSOUND, number
from ensemble.export.notelist.roles import Bend, Level, Pitch, Roles, roles
from ensemble.export.notelist.statements import DURATION, START, Statements, full_scale, last_field

#: The peak of a struck sound over that of a held one.
_STRIKES = dict.fromkeys(STRUCK, 1.2)
_ADDED = tuple(f"the table of the {what}, or 0 where its two ends tell all" for what in ("amplitude", "hertz"))
_KEYS = {"key": "{0}", "oct": "12 * ({0} - 3)", "pch": "12 * (int({0}) - 3) + 100 * frac({0})"}


class Starter(NamedTuple):
    code: str
    #: By instrument, what the fields hold that it adds to the declared ones. And those fields, for each statement.
    legend: dict[int, dict[int, str]]
    endings: list[str]


def starter(listed: Statements, tables: Tables, report: Report) -> Starter:
    found = roles(listed, report)
    levels, hertz = shapes(listed, found, ratios=True)
    code = [
        "; A starter orchestra, made from the parameters that the ensemble file declares.",
        "; The volume: the share of full scale that one note has at forte.",
        f"giForte = {number(_volume(listed, found, levels))}",
        "",
        Path(__file__).with_suffix(".orc").read_text(encoding="utf-8"),
        *map(_instrument, found),
    ]
    fortes, endings, legend = np.zeros(len(listed.fields)), np.full(len(listed.fields), "", object), {}
    for one in found:
        fortes[listed.rows(one.instrument)] = _forte(one)
    amplitudes = levels._replace(values=levels.values * fortes[levels.row, None])
    added = np.column_stack((tables.column(amplitudes), tables.column(hertz))).astype(np.int64)
    for one in found:
        rows, last = listed.rows(one.instrument), last_field(one.instrument)
        if added[rows].any():
            legend[one.instrument.id] = dict(enumerate(_ADDED, last + 1))
            # Csound would fill a field that is left out from the note before.
            endings[rows] = " 0 0"
    for row in np.flatnonzero(added.any(axis=1)).tolist():
        endings[row] = " {} {}".format(*added[row])
    return Starter("\n".join(code), legend, endings.tolist())


def _forte(one: Roles) -> float:
    """What f is in a table. Where the fields hold amplitudes, it is as in them, and so as in a CURVE link's table."""
    return one.level.forte if one.level and one.level.rising else 1.0


def _volume(listed: Statements, found: list[Roles], traces: Traces) -> float:
    levels = traces.peaks(np.zeros(len(listed.fields)))
    for one in found:
        rows = listed.rows(one.instrument)
        ends = one.levels(listed.fields[rows]).max(axis=1)
        levels[rows] = np.maximum(levels[rows], ends) * _STRIKES.get(one.timbre, 1.0)
    starts = listed.fields[:, START]
    return full_scale(starts, starts + listed.fields[:, DURATION], levels)


def _instrument(one: Roles) -> str:
    level, pitch, bend, pan, last = one.level, one.pitch, one.bend, one.pan, last_field(one.instrument)

    def field(parameter: int) -> str:
        return f"table:i(0, p{parameter})" if parameter in one.tables else f"p{parameter}"

    values = {}
    for name, moment in (("iLevel", 0), ("iLevelEnd", 1)):
        values[name] = _level(level, field((level.onset, level.release)[moment])) if level else "1"
    for name, moment in (("iHertz", 0), ("iHertzEnd", 1)):
        hertz = _hertz(pitch, field((pitch.onset, pitch.release)[moment])) if pitch else number(one.fixed_hertz)
        if bend:
            hertz += f" * {_bend(bend, field((bend.onset, bend.release)[moment]))}"
        values[name] = f"limit({hertz}, 1, sr / 2)"
    values["iAccent"] = f"limit(p{one.accent}, 0, 1)" if one.accent else "0"
    values["iSlurred"] = f"limit(p{one.slurred}, 0, 1)" if one.slurred else "0"
    values["iPan"] = _share(field(pan.field), pan.left, pan.right) if pan else number(one.position)
    body = [
        f"pset {', '.join('0' * (last + len(_ADDED)))} ; the last two fields may be left out",
        *(f"{name} = {value}" for name, value in values.items()),
        f"kLevel Follow iLevel, iLevelEnd, p{last + 1}, {number(_forte(one))}",
        *(["kLevel *= 2 * Fade(limit(p3 / 4, 0.03, 0.4))"] if one.struck else []),
        f"kHertz Follow iHertz, iHertzEnd, p{last + 2}, 1",
        f"iTop Top iHertz, iHertzEnd, p{last + 2}",
        f"aSound {one.timbre.title()} kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred",
        "Place aSound, iPan",
    ]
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
