"""The deck, in the order in which MUSIC V reads it."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.musicv import capacity
from ensemble.export.musicv.fitting import conversions, fitted, frequencies
from ensemble.export.musicv.sections import SECOND, Section, Times, playing_times, room, sections
from ensemble.export.musicv.starter import (
    PERIODS,
    SHAPING,
    Patch,
    Words,
    as_played,
    free_tables,
    functions,
    rung,
    timed,
    units,
)
from ensemble.export.musicv.tables import Pieces, grant, linked_fields, linked_wishes, reserved, starter_wishes
from ensemble.export.notelist.curves import Traces
from ensemble.export.notelist.following import shapes
from ensemble.export.notelist.formats import MUSICV, heading, note_lines, number, with_bars
from ensemble.export.notelist.roles import common_forte, fed_by, roles
from ensemble.export.notelist.statements import DURATION, INSTRUMENT, START, Indexes, Statements, sounding
from ensemble.instruments import Timbre


def deck(listed: Statements, report: Report) -> str:
    times = playing_times(listed, report)
    found = roles(listed, report)
    forte = common_forte(found)
    found = [as_played(one, listed.fields[listed.rows(one.instrument)], forte) for one in found]
    levels, hertz = shapes(listed, found, ratios=False)
    patches = fitted(listed, found, forte, {"amplitude": levels, "hertz": hertz}, report)
    fields = _playable(listed, patches, forte)
    factor = _amplitude_factor(listed, patches, fields, levels.peaks(np.zeros(len(fields))) * forte, times, report)
    for one in patches:
        fields[np.ix_(listed.rows(one.roles.instrument), _columns(_amplitudes(listed, one)))] *= factor
        _check_values(listed, one, fields, report)
    free, (linked, divided) = free_tables(patches), linked_fields(listed)
    definitions = list(_definitions(listed, patches, fields, hertz, free))
    head = [
        *heading(MUSICV, listed, {one.roles.instrument.id: _legend(one) for one in patches}),
        MUSICV.remark(f"Amplitudes are scaled by the factor {number(factor)}"),
        *divided,
        *(MUSICV.statement(*words) for words in definitions),
    ]
    # Comments take no room in the program, but are counted, within reason, to leave some for a composer's additions.
    count = min(sum(text.count(MUSICV.terminator) for text in head), capacity.STATEMENTS // 2)
    # Pass 1 puts an opcode and a time before each unit generator, and a word count before every statement.
    opening = np.array([count, sum(len(words) + 3 for words in definitions)])
    costs = np.ones((len(fields), 2), np.int64)
    costs[list(listed.bar_labels()), 0] = 2
    for one in patches:
        costs[listed.rows(one.roles.instrument), 1] = one.length + 2
    with_tables = costs + reserved(len(fields), linked, [levels, hertz])
    parts = list(sections(times, with_tables, opening, round(listed.seconds * SECOND)))
    pieces = _pieces(patches, fields, times, parts)
    shaped = {"amplitude": levels._replace(values=levels.values * forte * factor), "hertz": hertz}
    wishes = (linked_wishes(listed, pieces, linked, report), starter_wishes(listed, pieces, patches, shaped, report))
    left = np.array([room(part.start, part.rows, costs, opening) for part in parts])
    made = grant(listed, pieces, wishes, free, left, report)
    return "\n".join([*head, *_notes(listed, patches, pieces, made, parts, report), ""])


def _columns(fields: Iterable[int]) -> Indexes:
    return np.fromiter(fields, np.intp) - 1


def _amplitudes(listed: Statements, one: Patch) -> list[int]:
    """The fields that the amplitude factor applies to."""
    level = one.roles.level
    if level is None or level.onset != one.amplitude[0]:
        return sorted({*one.amplitude})
    links = (link for feed in listed.feeds_of(one.roles.instrument) for link in fed_by(feed, feed.voice.velocity))
    return sorted({level.onset, level.release, *(link.id for link in links if link.moment != "curve")})


def _legend(one: Patch) -> dict[int, str]:
    texts = PERIODS | {f"{name} {part}": f"{name}: {text}" for name in one.shaped for part, text in SHAPING.items()}
    return {field: texts.get(name, name) for name, field in one.added.items()}


def _playable(listed: Statements, patches: list[Patch], forte: float) -> Floats:
    """The statements, with the amplitudes and frequencies that the starter adds to them."""
    width = max((one.length for one in patches), default=DURATION + 1)
    fields = np.pad(listed.fields, ((0, 0), (0, width - listed.fields.shape[1])))
    for one in patches:
        rows = listed.rows(one.roles.instrument)
        given = listed.fields[rows]
        for pair, values in ((one.amplitude, one.roles.levels(given) * forte), (one.frequency, one.roles.hertz(given))):
            if pair[0] in one.added.values():
                fields[rows, pair[1] - 1] = values[:, 1]
                fields[rows, pair[0] - 1] = values[:, 0]
    return fields


def _amplitude_factor(
    listed: Statements, patches: list[Patch], fields: Floats, swells: Floats, times: Times, report: Report
) -> float:
    """The ensemble's own, or the one that brings the loudest sum of notes just under full scale."""
    amplitudes = np.zeros(len(fields))
    for one in patches:
        rows = listed.rows(one.roles.instrument)
        amplitudes[rows] = np.abs(fields[np.ix_(rows, _columns(_amplitudes(listed, one)))]).max(axis=1)
    sums = sounding(*times, np.maximum(amplitudes, swells))
    loudest, fitting = float(sums.max(initial=0.0)), 1.0
    if loudest > 1e-12:
        step = 10.0 ** (math.floor(math.log10(capacity.FULL_SCALE / loudest)) - 2)
        fitting = math.floor((capacity.FULL_SCALE - 1) / loudest / step) * step
    ensemble = listed.performance.ensemble
    factor = ensemble.note_list.amplitude_scale
    if factor is not None and factor * loudest > capacity.FULL_SCALE:
        problem = (
            f"with amplitudeScale {factor:g} the notes of bar {listed.place(int(sums.argmax()))[2]} add up to "
            f"{factor * loudest:.0f}, and MUSIC V's full scale is {capacity.FULL_SCALE}"
        )
        report.warning(ensemble.file, ensemble.note_list.line, problem, f"use {number(fitting)} or leave it out")
    return fitting if factor is None else factor


def _check_values(listed: Statements, one: Patch, fields: Floats, report: Report) -> None:
    instrument = one.roles.instrument
    rows, in_hertz = listed.rows(instrument), frequencies(listed, one)
    for field in {*range(DURATION + 2, one.length + 1)} - {*_amplitudes(listed, one), *one.roles.tables}:
        low, high = (0, capacity.RATE // 2) if field in in_hertz else (-capacity.LARGEST, capacity.LARGEST)
        outside = rows[(fields[rows, field - 1] < low) | (fields[rows, field - 1] > high)]
        if len(outside):
            problem = (
                f"{MUSICV.field(field)} of note-list instrument '{instrument.name}' is "
                f"{fields[outside[0], field - 1]:g} in bar {listed.place(outside[0])[2]}, which MUSIC V wraps around"
            )
            file = listed.performance.ensemble.file
            report.warning(file, instrument.line, problem, f"keep it from {low} to {high}")


def _definitions(
    listed: Statements, patches: list[Patch], fields: Floats, bends: Traces, free: list[int]
) -> Iterator[Words]:
    highest: dict[Timbre, float] = {}
    peaks = bends.peaks(np.zeros(len(fields)))
    for one in patches:
        instrument, converted = one.roles.instrument, conversions(listed, one)
        yield from (("INS", 0, instrument.id), *units(one), ("END",))
        yield "SV2", 0, 10 * instrument.id, len(converted), *converted
        rows = listed.rows(instrument)
        hertz = np.append(fields[np.ix_(rows, _columns(one.frequency))], peaks[rows])
        highest[one.roles.timbre] = float(hertz.max(initial=highest.get(one.roles.timbre, 0.0)))
    yield from functions(highest, free)


def _pieces(patches: list[Patch], fields: Floats, times: Times, parts: list[Section]) -> Pieces:
    """Each section's notes, on its own clock."""
    rows = np.concatenate([part.rows for part in parts])
    starts, ends = np.concatenate([part.times for part in parts], axis=1)
    section = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
    pieces = fields[rows]
    pieces[:, START] = (starts - np.array([part.start for part in parts])[section]) / SECOND
    pieces[:, DURATION] = (ends - starts) / SECOND
    before, after = (starts - times.starts[rows]) / SECOND, np.maximum(times.ends[rows] - ends, 0) / SECOND
    for one in patches:
        own = pieces[:, INSTRUMENT] == one.roles.instrument.id
        pieces[own] = timed(one, pieces[own], before[own], after[own])
    return Pieces(rows, Times(starts, ends), section, before, pieces)


def _notes(
    listed: Statements,
    patches: list[Patch],
    pieces: Pieces,
    made: dict[int, list[Words]],
    parts: list[Section],
    report: Report,
) -> Iterator[str]:
    """The sections, with each note after the tables that are `made` for it."""
    fields = pieces.fields
    for one in patches:
        own = fields[:, INSTRUMENT] == one.roles.instrument.id
        fields[own] = rung(one, fields[own], pieces.before[own])
    lines = note_lines(MUSICV, fields, {one.roles.instrument.id: one.length for one in patches})
    if any(len(line) > capacity.CHARACTERS and len(" ".join(line.split())) >= capacity.CHARACTERS for line in lines):
        ensemble = listed.performance.ensemble
        problem = f"a note's statement is longer than the {capacity.CHARACTERS} characters that MUSIC V reads"
        report.fatal(ensemble.file, ensemble.note_list.line, problem, "declare fewer parameters")
    for piece, tables in made.items():
        time = f"{fields[piece, START]:.{MUSICV.time_decimals}f}"
        lines[piece] = "\n".join([*(MUSICV.statement("GEN", time, *words) for words in tables), lines[piece]])
    fresh, labels = np.flatnonzero(pieces.before == 0), listed.bar_labels()
    lines = with_bars(MUSICV, lines, {int(fresh[row]): label for row, label in labels.items()})
    done = 0
    for count, part in enumerate(parts, 1):
        yield MUSICV.remark(f"Section {count}, from {number(part.start / SECOND)} s")
        yield from lines[done : done + len(part.rows)]
        done += len(part.rows)
        closing = MUSICV.section if count < len(parts) else MUSICV.end
        yield MUSICV.statement(closing, number((part.end - part.start) / SECOND))
