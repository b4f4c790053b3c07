"""A reader of MUSIC V decks that holds them to the program's limits. It shares nothing with the writer."""

import re
from typing import NamedTuple

import numpy as np

OPERANDS = {"OUT": 2, "OSC": 5, "IOS": 5, "AD2": 3, "MLT": 3, "ENV": 7, "SET": 1}
STEPS = np.arange(512)
#: The table of a straight way.
RISE = 3
NUMBERS = re.compile(r"(?: -?\d+(?:\.\d+)?)+")


class Note(NamedTuple):
    """Seconds from the start of the piece, and the fields by MUSIC V's own numbers."""

    start: float
    end: float
    section: int
    fields: dict[int, float]
    #: The largest amplitude, and the hertz at the start.
    amplitude: float
    hertz: float
    #: The instrument's unit generators, and the tables as they are when the note starts.
    units: list
    tables: dict

    def at(self, seconds):
        """The amplitude before the envelope, and the hertz, so many seconds into the note."""
        return _controls(self.units, self.fields, self.tables, np.asarray(seconds, float))


class Deck(NamedTuple):
    notes: list[Note]
    #: The time at which each section ends.
    ends: list[float]
    comments: list[str]
    loudest: float
    most_at_once: int


class Patch(NamedTuple):
    """The fields that an instrument's last oscillator takes its frequency from, and its phases."""

    frequencies: list[int]
    phases: list[int]


def statements(text):
    lines = text.splitlines()
    assert text.isascii(), "a character takes more than one column"
    assert all(line[:1] in ("", " ") for line in lines), "column 1 is skipped"
    assert all(len(line) <= 73 for line in lines), "only 72 columns are read"
    *whole, rest = "".join(line[1:].ljust(72) for line in lines).split(";")
    assert not rest.strip(), "a statement has no end"
    return [" ".join(statement.split()) for statement in whole]


def check(text, pitched=True):
    """The deck, once it is known to be within every limit. Unless `pitched`, a field in hertz may be 0."""
    notes, ends, comments, patches, conversions, tables = [], [], [], {}, {}, {}
    units, number, count, words, clock, room, finished = None, 0, 0, 0, 0.0, 0, False
    for statement in statements(text):
        assert len(statement) < 299, "a statement is too long"
        assert not finished, "a statement follows TER"
        opcode, *operands = statement.split()
        if opcode == "COM":
            comments.append(statement[4:])
            continue
        count, words = count + 1, words + len(operands) + (2 if units is None else 4)
        assert count < 1000, "too many statements in a section"
        assert words < 10_000, "too many words in a section"
        if units is not None:
            room += len(operands) + 2 if operands else 1
            assert room <= 500, "too many unit generators"
            if opcode == "END":
                patches[number], units = (_patch(units), units), None
            else:
                assert len(operands) == OPERANDS[opcode]
                units.append((opcode, operands))
            continue
        assert NUMBERS.fullmatch(statement[3:]), "a number has an exponent or is none"
        values = [float(operand) for operand in operands]
        # Pass 2 sorts a section by time, and would not keep the order of equal times.
        assert values[0] >= clock, "time goes back"
        clock, origin = values[0], ends[-1] if ends else 0.0
        if opcode == "INS":
            units, number = [], values[1]
            assert 1 <= number <= 99
        elif opcode == "GEN":
            assert 1 <= values[2] <= 12
            table = int(values[2])
            users = (one for one in notes[-100:] if one.end > origin + clock + 1e-6)
            assert not any(table in _named(one) for one in users), "a table is changed under a note"
            tables = tables | {table: _generated(tables.get(table), values[3:]) if values[1] == 1 else None}
        elif opcode == "SV2":
            assert values[2] == len(values[3:]) <= 9
            conversions[values[1] / 10] = values[3:]
        elif opcode == "NOT":
            patch, own = patches[values[1]]
            notes.append(_note(values, origin, len(ends), patch, conversions.get(values[1], []), pitched, own, tables))
        elif opcode in ("SEC", "TER"):
            sounding = [one for one in notes[-1000:] if one.section == len(ends) and one.end >= origin + clock - 1e-9]
            assert not sounding, "a note sounds at the end of its section"
            ends.append(origin + clock)
            count, words, clock, finished = 0, 0, 0.0, opcode == "TER"
        else:
            assert opcode == "SV3"
    assert finished, "TER is missing"
    # A note keeps its place at the very time of its end, and makes no sound then.
    loudest = _most(notes, -1e-6, lambda one: one.amplitude)
    most_at_once = _most(notes, 5e-5, lambda one: 1)
    assert loudest <= 2047, "the sum of the notes wraps around"
    assert most_at_once <= 40, "too many notes at once"
    return Deck(notes, ends, comments, loudest, most_at_once)


def _patch(units):
    sources, frequencies, phases = {}, [], []

    def fields(operand):
        return [int(operand[1:])] if operand[0] == "P" else sources.get(operand, [])

    for opcode, operands in units:
        if opcode in ("AD2", "MLT"):
            sources[operands[2]] = fields(operands[0]) + fields(operands[1])
        elif opcode not in ("OUT", "SET"):
            frequencies = fields(operands[1]) or frequencies
            sources[operands[2]] = fields(operands[0])
            phases += fields(operands[-1])
    assert all(int(word[1:]) <= 35 for _, given in units for word in given if word[0] == "P"), "too many fields"
    assert len(set(phases)) == len(phases), "two oscillators share a phase"
    return Patch(frequencies, phases)


def _note(values, origin, section, patch, converted, pitched, units, tables):
    fields = dict(enumerate(values, 2))
    assert max(fields) <= 35, "too many fields"
    assert fields[4] > 0
    assert all(field in converted for field in patch.frequencies), "a frequency is not converted from hertz"
    assert all(fields[-field] > 0 for field in converted if field < 0), "a period is not above 0"
    assert all(abs(value) <= 2147 or field in converted for field, value in fields.items()), "a field wraps around"
    assert not any(fields.get(phase) for phase in patch.phases), "a phase is given a value"
    note = Note(origin + fields[2], origin + fields[2] + fields[4], section, fields, 0, 0, units, tables)
    assert _named(note) <= tables.keys(), "a table is missing"
    # A straight way is loudest at one of its ends.
    shaped = any(opcode == "SET" and fields[int(operands[0][1:])] != RISE for opcode, operands in units)
    amplitudes, hertz = note.at(np.linspace(0, fields[4], 513 if shaped else 2))
    assert not pitched or hertz.min() > 0, "a note has no pitch"
    return note._replace(amplitude=float(np.abs(amplitudes).max()), hertz=float(hertz[0]))


def _named(note):
    """The tables that its unit generators read."""
    fixed = {int(word[1:]) for _, given in note.units for word in given if word[0] == "F"}
    return fixed | {int(note.fields[int(given[0][1:])]) for opcode, given in note.units if opcode == "SET"}


def _generated(table, words):
    """GEN1 draws lines up to place 511, or stops at a place of 0, whose value it puts at the end of the last line."""
    values, places = words[::2], words[1::2]
    if places[-1] != 511:
        assert (places.pop(), values.pop()) == (0, values[-1]), "GEN1 reads on past its statement"
    assert all(np.diff(places) > 0), "the places of a table do not rise"
    assert max(map(abs, values)) <= 276, "a table's value wraps around"
    table = np.full(512, np.nan) if table is None or places[0] == 0 else table.copy()
    steps = np.arange(int(places[0]), int(places[-1]) + 1)
    table[steps] = np.interp(steps, places, values)
    return table


def _controls(units, fields, tables, seconds):
    """Runs the unit generators before the envelope, whose periods are still in seconds."""
    blocks, chosen = {}, None

    def value(operand):
        return blocks[operand] if operand[0] == "B" else fields[int(operand[1:])] + 0 * seconds

    for at, (opcode, operands) in enumerate(units):
        if opcode == "SET":
            chosen = int(fields[int(operands[0][1:])])
        elif opcode == "AD2":
            blocks[operands[2]] = value(operands[0]) + value(operands[1])
        elif opcode == "ENV":
            rates = [given[1] for name, given in units[at:] if name == "IOS" and given[1][0] != "V"]
            return value(operands[0]), value(rates[-1])
        elif operands[2] == "B2":
            return value(operands[0]), value(operands[1])
        else:
            table, chosen = tables[chosen or int(operands[3][1:])], None
            blocks[operands[2]] = value(operands[0]) * np.interp(511 * seconds / value(operands[1]), STEPS, table)
    raise AssertionError("the instrument makes no sound")


def _most(notes, linger, weight):
    changes = [change for one in notes for change in ((one.start, weight(one)), (one.end + linger, -weight(one)))]
    most = total = 0
    for _, change in sorted(changes):
        total += change
        most = max(most, total)
    return most
