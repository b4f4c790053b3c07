"""The note-list formats as data, and statements and comments spelled from that data."""

import re
from typing import NamedTuple

import numpy as np

from ensemble.config.model import NoteListInstrument, ParameterLink
from ensemble.contour import Floats
from ensemble.export.notelist.statements import DURATION, INSTRUMENT, START, Statements, is_pitch
from ensemble.text import unaccented


class Format(NamedTuple):
    #: The opcodes that play a note, close a section and close the piece.
    note: str
    section: str
    end: str
    comment: str
    terminator: str
    #: The order of the three fields that every note has.
    order: tuple[int, int, int]
    #: Parameter n is called `letter` and n + `shift`.
    letter: str
    shift: int
    #: What each line starts with, and how long it may be with that. 0 is any length.
    margin: str
    columns: int
    ascii: bool
    #: Decimals of a second.
    time_decimals: int

    def field(self, parameter: int) -> str:
        return f"{self.letter}{parameter + self.shift}"

    def statement(self, *words: object) -> str:
        """One statement, over as many lines as it needs."""
        lines = [self.margin + str(words[0])]
        for word in words[1:]:
            if self.columns and len(f"{lines[-1]} {word}{self.terminator}") > self.columns:
                lines.append(self.margin + " " * len(self.note))
            lines[-1] += f" {word}"
        return "\n".join(lines) + self.terminator

    def remark(self, text: str) -> str:
        """`text` as comments that nothing in it can end."""
        safe = _ACTIVE.sub(lambda found: _HARMLESS.get(found[0], " "), unaccented(text) if self.ascii else text)
        if self.ascii:
            safe = safe.encode("ascii", "replace").decode()
        room = (self.columns or _COMMENT_COLUMNS) - len(f"{self.margin}{self.comment} {self.terminator}")
        lines = re.findall(rf".{{1,{room}}}(?: |$)|.{{{room}}}", safe[:_COMMENT_LENGTH].rstrip()) or [""]
        return "\n".join(f"{self.margin}{self.comment} {line}".rstrip() + self.terminator for line in lines)


CSOUND = Format("i", "s", "e", ";", "", (INSTRUMENT, START, DURATION), "p", 0, "", 0, False, 6)
# MUSIC V skips column 1 and reads 72 more. The last is left blank, since nothing else parts a line from the next.
MUSICV = Format("NOT", "SEC", "TER", "COM", ";", (START, INSTRUMENT, DURATION), "P", 1, " ", 72, True, 4)

_COMMENT_COLUMNS = 110
_COMMENT_LENGTH = 1000
#: All but what is known to be inert. Csound looks for tags, macros, block comments and a closing backslash in comments.
_ACTIVE = re.compile(r"[^\w .,:!?'()+=&%/-]")
_HARMLESS = {";": ",", "<": "(", "[": "(", "{": "(", ">": ")", "]": ")", "}": ")", "#": "♯", "♯": "♯", "♭": "♭"}
_HARMLESS |= dict.fromkeys('"‘’“”', "'") | dict.fromkeys("–—", "-")
#: The significant digits of a column's largest value, and at least of its smallest.
_DIGITS, _FEWEST_DIGITS, _MOST_DECIMALS = 7, 4, 9


def number(value: float) -> str:
    """A number without an exponent, which MUSIC V misreads."""
    return np.format_float_positional(value + 0.0, _DIGITS, fractional=False, trim="-")


def note_lines(format: Format, fields: Floats, lengths: dict[int, int]) -> list[str]:
    """A statement for each row, in aligned columns. `lengths` gives the number of fields for each instrument."""
    if not len(fields):
        return []
    order = [*format.order, *range(len(format.order), fields.shape[1])]
    groups = {instrument: np.flatnonzero(fields[:, INSTRUMENT] == instrument) for instrument in lengths}
    most = [
        format.time_decimals
        if column in (START, DURATION)
        else max(_decimals(fields[rows, column]) for rows in groups.values())
        for column in order
    ]
    cells = [_cell(fields[:, column], decimals) for column, decimals in zip(order, most, strict=True)]
    lines = np.empty(len(fields), dtype=object)
    for instrument, rows in groups.items():
        own = cells[: lengths[instrument]]
        # Laying out stand-ins of the right widths breaks the lines where the format needs it.
        layout = format.statement(format.note, *("#" * width for width, _ in own))
        template = re.sub("#+", "{}", layout).format(*(f"%{width}.{decimals}f" for width, decimals in own))
        columns = fields[rows][:, order[: len(own)]].T.tolist()
        lines[rows] = [template % row for row in zip(*columns, strict=True)]
    listed: list[str] = lines.tolist()
    return listed


def _decimals(values: Floats) -> int:
    sizes = np.abs(values[values != 0])
    if not len(sizes):
        return 0
    largest, smallest = np.floor(np.log10([sizes.max(), sizes.min()])) + 1
    return int(min(max(_DIGITS - max(largest, 1), _FEWEST_DIGITS - smallest, 0), _MOST_DECIMALS))


def _cell(values: Floats, decimals: int) -> tuple[int, int]:
    """The width and decimals of a column, without the zeros that all its values would end in."""
    digits = int(np.gcd.reduce(np.rint(np.abs(values) % 1 * 10**decimals).astype(np.int64)))
    while decimals and digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    return max(len(f"{extreme:.{decimals}f}") for extreme in (values.min(), values.max())), decimals


def heading(format: Format, listed: Statements, added: dict[int, dict[int, str]]) -> list[str]:
    """Comments that name the piece and say what each field holds, with those `added` to each instrument's own."""
    score = listed.performance.score
    names = {INSTRUMENT: "instrument", START: "start", DURATION: "duration"}
    common = ", ".join(f"{format.field(place)} {names[column]}" for place, column in enumerate(format.order, 1))
    lines = [*filter(None, (score.title, score.composer)), "", f"Every note: {common}, in seconds."]
    for instrument in listed.instruments:
        lines += ["", *_legend(format, listed, instrument, added.get(instrument.id, {}))]
    instruments = listed.performance.ensemble.instruments
    playing = np.flatnonzero(np.bincount(listed.performance.notes["instrument"]))
    if mute := [instruments[index].name for index in playing if not instruments[index].links]:
        lines += ["", f"Left out, for they have no link: {', '.join(mute)}"]
    return [format.remark(line) for line in (*lines, "")]


def _legend(format: Format, listed: Statements, instrument: NoteListInstrument, added: dict[int, str]) -> list[str]:
    feeds = listed.feeds_of(instrument)
    players = ", ".join(dict.fromkeys(feed.instrument.name for feed in feeds))
    lines = [f"Instrument {instrument.id}, {instrument.name}: for {players}"]
    names = {parameter.id: parameter.name for parameter in instrument.parameters} | dict.fromkeys(added, "(starter)")
    sources: dict[int, dict[str, None]] = {field: {text: None} for field, text in added.items()}
    for feed in feeds:
        for link in feed.link.parameters:
            sources.setdefault(link.id, {})[_describe(link)] = None
    width = min(max(map(len, names.values()), default=0), 24)
    for parameter in range(DURATION + 2, max(names, default=0) + 1):
        source = " or ".join(sources.get(parameter, ("0",)))
        lines.append(f"  {format.field(parameter):4}{names.get(parameter, 'unused'):{width}} = {source}")
    return lines


def _describe(link: ParameterLink) -> str:
    if link.moment == "curve":
        held = f"Pitch ({link.unit})" if is_pitch(link) else link.reference
        return f"the table of {number(link.value) if link.kind == 'constant' else held}"
    if link.kind == "constant":
        return number(link.value)
    if link.kind == "contour":
        return f"{link.reference} at {link.moment}"
    return f"{link.reference} ({link.unit})" if is_pitch(link) else link.reference


def with_bars(format: Format, lines: list[str], labels: dict[int, str]) -> list[str]:
    """The lines, with a comment before each one that begins a bar."""
    marked = list(lines)
    for position, label in labels.items():
        marked[position] = f"{format.remark(label)}\n{lines[position]}"
    return marked
