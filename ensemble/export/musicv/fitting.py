"""The most that the starter instruments can do within the room that MUSIC V has for them."""

from collections.abc import Iterator

import numpy as np

from ensemble.diagnostics import Report
from ensemble.export.musicv import capacity
from ensemble.export.musicv.starter import PERIODS, Patch, patch, units
from ensemble.export.notelist.curves import Traces
from ensemble.export.notelist.formats import MUSICV
from ensemble.export.notelist.roles import Roles
from ensemble.export.notelist.statements import INSTRUMENT, Statements, is_pitch

_SHARE = "declare a few instruments in <ensemble><noteList>, and let the others share them with <noteListInstrument>"


def fitted(
    listed: Statements, found: list[Roles], forte: float, shapes: dict[str, Traces], report: Report
) -> list[Patch]:
    """An instrument for each that plays. They give up their `shapes`, and then all movement, if only then they fit."""
    ensemble = listed.performance.ensemble
    line = ensemble.note_list.line or ensemble.instruments[-1].line
    for moving, kept in ((True, shapes), (True, {}), (False, {})):
        patches = [_richest(listed, one, forte, moving, kept) for one in found]
        if sum(1 + sum(len(unit) + 1 for unit in units(one)) for one in patches) <= capacity.DEFINITIONS:
            break
    else:
        problem = f"MUSIC V has no room to define {len(patches)} instruments"
        report.fatal(ensemble.file, line, problem, _SHARE)
    if not moving:
        problem = f"MUSIC V has room for {len(patches)} instruments only if notes keep their onset amplitude and pitch"
        report.warning(ensemble.file, line, problem, _SHARE)
    for one in patches:
        for problem, remedy in _excesses(listed, one):
            report.error(ensemble.file, one.roles.instrument.line, problem, remedy)
    report.stop_on_error()
    return patches


def _richest(listed: Statements, roles: Roles, forte: float, moving: bool, shapes: dict[str, Traces]) -> Patch:
    fields = listed.fields[listed.rows(roles.instrument)]
    wanted = [
        name for name, traces in shapes.items() if np.any(listed.fields[traces.row, INSTRUMENT] == roles.instrument.id)
    ]
    shaped = patch(roles, fields, forte, moving, wanted)
    return patch(roles, fields, forte, moving, ()) if wanted and any(_excesses(listed, shaped)) else shaped


def _excesses(listed: Statements, one: Patch) -> Iterator[tuple[str, str]]:
    instrument = one.roles.instrument
    named = [int(str(word)[1:]) for unit in units(one) for word in unit if str(word).startswith(MUSICV.letter)]
    for needed, most, what, remedy in (
        (instrument.id, capacity.INSTRUMENT, "as its number", "give it a lower id"),
        (max(one.length + 1, *named), capacity.FIELDS, "fields with the starter's own", "declare fewer parameters"),
        (len(conversions(listed, one)), capacity.CONVERSIONS, "fields to convert", "link fewer pitches in hertz"),
    ):
        if needed > most:
            yield f"note-list instrument '{instrument.name}' has {needed} {what}, and MUSIC V allows {most}", remedy


def frequencies(listed: Statements, one: Patch) -> list[int]:
    """The fields that hold hertz."""
    links = (link for feed in listed.feeds_of(one.roles.instrument) for link in feed.link.parameters)
    pitches = (link.id for link in links if is_pitch(link) and link.unit == "hertz" and link.moment != "curve")
    return sorted({*one.frequency, *pitches, one.added.get("hertz change", one.frequency[0])})


def conversions(listed: Statements, one: Patch) -> list[int]:
    """For pass 2: the numbers of the fields in hertz, and below 0, of those in seconds."""
    periods = [field for name, field in one.added.items() if name in PERIODS]
    return [
        *(field + MUSICV.shift for field in frequencies(listed, one)),
        *(-field - MUSICV.shift for field in periods),
    ]
