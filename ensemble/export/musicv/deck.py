"""The deck, in the order in which MUSIC V reads it."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.musicv import capacity
from ensemble.export.musicv.sections import SECOND, Section, Times, playing_times, sections
from ensemble.export.musicv.starter import PERIODS, Patch, Words, patch, play, tables, units
from ensemble.export.notelist.formats import MUSICV, heading, note_lines, number, with_bars
from ensemble.export.notelist.roles import Roles, common_forte, fed_by, roles
from ensemble.export.notelist.statements import DURATION, INSTRUMENT, PITCHES, START, Indexes, Statements, sounding
from ensemble.instruments import Timbre

_SHARE = "declare a few instruments in <ensemble><noteList>, and let the others share them with <noteListInstrument>"


def deck(listed: Statements, report: Report) -> str:
    times = playing_times(listed, report)
    found = roles(listed, report)
    forte = common_forte(found)
    patches = _patches(listed, found, forte, report)
    fields = _playable(listed, patches, forte)
    factor = _amplitude_factor(listed, patches, fields, times, report)
    for one in patches:
        fields[np.ix_(listed.rows(one.roles.instrument), _columns(_amplitudes(listed, one)))] *= factor
        _check_values(listed, one, fields, report)
    definitions = list(_definitions(listed, patches, fields))
    head = [
        *heading(MUSICV, listed, {one.roles.instrument.id: _legend(one) for one in patches}),
        MUSICV.remark(f"Amplitudes are scaled by the factor {number(factor)}"),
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
    parts = list(sections(times, costs, opening, round(listed.seconds * SECOND)))
    return "\n".join([*head, *_notes(listed, patches, fields, times, parts, report), ""])


def _columns(fields: Iterable[int]) -> Indexes:
    return np.fromiter(fields, np.intp) - 1


def _patches(listed: Statements, found: list[Roles], forte: float, report: Report) -> list[Patch]:
    """An instrument for each that plays, without movement in its notes if only then they all fit."""
    ensemble = listed.performance.ensemble
    line = ensemble.note_list.line or ensemble.instruments[-1].line
    for moving in (True, False):
        patches = [patch(one, listed.fields[listed.rows(one.instrument)], forte, moving) for one in found]
        if sum(1 + sum(len(unit) + 1 for unit in units(one)) for one in patches) <= capacity.DEFINITIONS:
            break
    else:
        problem = f"MUSIC V has no room to define {len(patches)} instruments"
        report.fatal(ensemble.file, line, problem, _SHARE)
    if not moving:
        problem = f"MUSIC V has room for {len(patches)} instruments only if notes keep their onset amplitude and pitch"
        report.warning(ensemble.file, line, problem, _SHARE)
    for one in patches:
        instrument = one.roles.instrument
        named = [int(str(word)[1:]) for unit in units(one) for word in unit if str(word).startswith(MUSICV.letter)]
        for needed, most, what, remedy in (
            (instrument.id, capacity.INSTRUMENT, "as its number", "give it a lower id"),
            (max(one.length + 1, *named), capacity.FIELDS, "fields with the starter's own", "declare fewer parameters"),
            (len(_conversions(listed, one)), capacity.CONVERSIONS, "fields to convert", "link fewer pitches in hertz"),
        ):
            if needed > most:
                problem = f"note-list instrument '{instrument.name}' has {needed} {what}, and MUSIC V allows {most}"
                report.error(ensemble.file, instrument.line, problem, remedy)
    report.stop_on_error()
    return patches


def _amplitudes(listed: Statements, one: Patch) -> list[int]:
    """The fields that the amplitude factor applies to."""
    level = one.roles.level
    if level is None or level.onset != one.amplitude[0]:
        return sorted({*one.amplitude})
    links = (link for feed in listed.feeds_of(one.roles.instrument) for link in fed_by(feed, feed.voice.velocity))
    return sorted({level.onset, level.release, *(link.id for link in links)})


def _frequencies(listed: Statements, one: Patch) -> list[int]:
    """The fields that hold hertz."""
    links = (link for feed in listed.feeds_of(one.roles.instrument) for link in feed.link.parameters)
    pitches = (
        link.id for link in links if link.kind == "attribute" and link.reference in PITCHES and link.unit == "hertz"
    )
    return sorted({*one.frequency, *pitches})


def _conversions(listed: Statements, one: Patch) -> list[int]:
    """For pass 2: the numbers of the fields in hertz, and below 0, of those in seconds."""
    periods = [field for name, field in one.added.items() if name in PERIODS]
    return [
        *(field + MUSICV.shift for field in _frequencies(listed, one)),
        *(-field - MUSICV.shift for field in periods),
    ]


def _legend(one: Patch) -> dict[int, str]:
    return {field: PERIODS.get(name, name) for name, field in one.added.items()}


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


def _amplitude_factor(listed: Statements, patches: list[Patch], fields: Floats, times: Times, report: Report) -> float:
    """The ensemble's own, or the one that brings the loudest sum of notes just under full scale."""
    amplitudes = np.zeros(len(fields))
    for one in patches:
        rows = listed.rows(one.roles.instrument)
        amplitudes[rows] = np.abs(fields[np.ix_(rows, _columns(_amplitudes(listed, one)))]).max(axis=1)
    sums = sounding(*times, amplitudes)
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
    rows, frequencies = listed.rows(instrument), _frequencies(listed, one)
    for field in {*range(DURATION + 2, one.length + 1)} - {*_amplitudes(listed, one)}:
        low, high = (0, capacity.RATE // 2) if field in frequencies else (-capacity.LARGEST, capacity.LARGEST)
        outside = rows[(fields[rows, field - 1] < low) | (fields[rows, field - 1] > high)]
        if len(outside):
            problem = (
                f"{MUSICV.field(field)} of note-list instrument '{instrument.name}' is "
                f"{fields[outside[0], field - 1]:g} in bar {listed.place(outside[0])[2]}, which MUSIC V wraps around"
            )
            file = listed.performance.ensemble.file
            report.warning(file, instrument.line, problem, f"keep it from {low} to {high}")


def _definitions(listed: Statements, patches: list[Patch], fields: Floats) -> Iterator[Words]:
    highest: dict[Timbre, float] = {}
    for one in patches:
        instrument, conversions = one.roles.instrument, _conversions(listed, one)
        yield from (("INS", 0, instrument.id), *units(one), ("END",))
        yield "SV2", 0, 10 * instrument.id, len(conversions), *conversions
        hertz = fields[np.ix_(listed.rows(instrument), _columns(one.frequency))]
        highest[one.roles.timbre] = float(hertz.max(initial=highest.get(one.roles.timbre, 0.0)))
    yield from tables(highest)


def _notes(
    listed: Statements, patches: list[Patch], fields: Floats, times: Times, parts: list[Section], report: Report
) -> Iterator[str]:
    """Each section's notes, on its own clock."""
    rows = np.concatenate([part.rows for part in parts])
    starts, ends = np.concatenate([part.times for part in parts], axis=1)
    pieces = fields[rows]
    pieces[:, START] = (starts - np.repeat([part.start for part in parts], [len(part.rows) for part in parts])) / SECOND
    pieces[:, DURATION] = (ends - starts) / SECOND
    before, after = (starts - times.starts[rows]) / SECOND, np.maximum(times.ends[rows] - ends, 0) / SECOND
    for one in patches:
        own = pieces[:, INSTRUMENT] == one.roles.instrument.id
        pieces[own] = play(one, pieces[own], before[own], after[own])
    lines = note_lines(MUSICV, pieces, {one.roles.instrument.id: one.length for one in patches})
    if any(len(line) > capacity.CHARACTERS and len(" ".join(line.split())) >= capacity.CHARACTERS for line in lines):
        ensemble = listed.performance.ensemble
        problem = f"a note's statement is longer than the {capacity.CHARACTERS} characters that MUSIC V reads"
        report.fatal(ensemble.file, ensemble.note_list.line, problem, "declare fewer parameters")
    fresh, labels = np.flatnonzero(before == 0), listed.bar_labels()
    lines = with_bars(MUSICV, lines, {int(fresh[row]): label for row, label in labels.items()})
    done = 0
    for count, part in enumerate(parts, 1):
        yield MUSICV.remark(f"Section {count}, from {number(part.start / SECOND)} s")
        yield from lines[done : done + len(part.rows)]
        done += len(part.rows)
        closing = MUSICV.section if count < len(parts) else MUSICV.end
        yield MUSICV.statement(closing, number((part.end - part.start) / SECOND))
