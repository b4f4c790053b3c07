"""The body of a stage 2 part: its records in order, placed in time."""

import re
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import lcm
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from ensemble.diagnostics import Report
from ensemble.readers.musedata import annotations, columns, sign_records, standing, suggestions, tables
from ensemble.readers.musedata.faults import BadRecord, quoted, whole_number
from ensemble.readers.musedata.native import Hint
from ensemble.readers.musedata.note_records import cue_length, read_note
from ensemble.readers.musedata.sections import Section
from ensemble.readers.musedata.suggestions import RECORD, with_more
from ensemble.score import Attributes, Barline, Comment, Direction, Figures, Look, Note, Part

_DIVISIONS = re.compile(r"\n\$[^\n]*?(?<![A-Za-z])Q: ?\+?(\d{1,9})", re.ASCII)
_CUES = re.compile(r"\n(c[^\n]*)")
_TIME = attrgetter("time")
_Sign = TypeVar("_Sign", Attributes, Direction)
#: With the size of the cache below, this keeps the memory of a batch from growing by more than about 25 MB.
_MOST_MET = 5_000
#: Faultless bar lines that have been parsed, as their fields from the style on.
_bar_lines: dict[str, tuple[Any, ...]] = {}


class _Met(NamedTuple):
    """Faultless note records that have been parsed. Most records repeat an earlier one letter for letter."""

    #: Those that move time on, as their duration and their fields between the line and the id.
    advancing: dict[str, tuple[int, tuple[Any, ...]]]
    others: dict[str, Note]


@lru_cache(maxsize=12)
def _met(tick: int, divisions: int) -> _Met:
    """What a record means depends on `Q:` and on the grid, and on nothing else, so parts share these."""
    return _Met({}, {})


@lru_cache(maxsize=4096)
def _suggested(record: str) -> tuple[tuple[Hint, ...], ...] | None:
    """A print suggestion's general hints, its hints for the record before it, and those of both that reach further."""
    if (elements := annotations.read_elements(record)) is None:
        return None
    general, own = (tuple(hint for hint in elements if bool(hint.column) == placed) for placed in (False, True))
    return general, own, tuple(filter(standing.is_standing, elements))


def needed_divisions(section: Section) -> int:
    """The ticks to a quarter on which every duration of the part is whole."""
    text = "\n" + section.body
    needs = {int(number) or 1 for number in _DIVISIONS.findall(text)}
    for record in set(_CUES.findall(text)):
        try:
            if cue := read_note(record.rstrip(), 1, 1, lambda *_: None):
                needs.add(cue_length(cue.glyph).denominator)
        except BadRecord:
            continue  # reported when the part is read
    return lcm(*needs)


def read_part(section: Section, first_id: int, divisions: int, report: Report) -> Part:
    return _Reader(section, first_id, divisions, report).read()


class _Reader:
    def __init__(self, section: Section, first_id: int, divisions: int, report: Report) -> None:
        self.section, self.divisions, self.report = section, divisions, report
        #: A record holds one note at most, so its line gives the note its id.
        self.id_offset = first_id - section.body_line
        self.records = _joined(list(map(str.rstrip, section.body.split("\n"))), section.body)
        self.rows = enumerate(self.records, section.body_line)
        self.line = section.body_line
        self.time = self.bar_start = self.reached = 0
        #: Ticks to one of the part's own divisions.
        self.tick = 0
        self.notes: list[Note] = []
        self.attributes: list[Attributes] = []
        self.directions: list[Direction] = []
        self.barlines: list[Barline] = []
        self.figures: list[Figures] = []
        self.comments = list(section.comments)
        self.footnotes: list[str] = []
        #: The print suggestions that bear on later records, each with its line.
        self.standing: list[tuple[int, Hint]] = []
        self.met = _Met({}, {})
        #: Whether the present record has been read without a warning.
        self.clean = True
        self.staves = 1
        #: The time at which the last cue note was met. Cue notes at one time follow each other.
        self.cue_time = -1
        self.ended = False
        #: Where the bar's attributes and directions begin in their lists, and its grace notes.
        self.bar_attributes = self.bar_directions = 0
        self.graces: list[int] = []

    def read(self) -> Part:
        known, append, make = self.met.advancing, self.notes.append, tuple.__new__
        time, offset, plain = 0, self.id_offset, _bar_lines
        # This is the hottest loop of a conversion, so it only places notes and bar lines that have been met before.
        for line, record in self.rows:
            if seen := known.get(record):
                append(make(Note, (time, seen[0], line, *seen[1], line + offset)))
                time += seen[0]
            elif record in plain:
                time = self.end_bar(plain[record], time, line)
            elif record:
                self.line, self.time = line, time
                self.record(record)
                time, known = self.time, self.met.advancing
        self.time = time
        if not self.ended:
            self.cut_short()
        section = self.section
        length = max(self.time, self.reached)
        general = [hint for one in self.directions if one.kind == "layout" for hint in suggestions.hints_of(one.look)]
        part = Part(
            section.name,
            section.file,
            section.line,
            length,
            tuple(self.notes),
            tuple(self.sized(change) for change in sorted(self.attributes, key=_TIME)),
            tuple(
                found._replace(time=length) if found.time > length else found
                for found in sorted(self.directions, key=_TIME)
            ),
            tuple(self.barlines),
            tuple(sorted(self.figures, key=_TIME)),
            tuple(self.comments),
            tuple(self.footnotes),
            short_name=suggestions.short_name(general),
            filename=section.filename,
            staff_distance=suggestions.staff_distance(general),
            native=section.header,
        )
        return standing.with_standing(part, self.standing) if self.standing else part

    def record(self, record: str) -> None:
        self.clean = True
        try:
            if doubtful := record not in self.met.others and not columns.is_aligned(record, self.staves):
                record, doubtful = self.mended(record)
            if not _HANDLERS.get(record[0], _Reader.note)(self, record):
                self.warn(
                    f"the record {quoted(record)} is not understood, and is left out", "correct it, or put @ before it"
                )
            elif doubtful and self.clean:
                for records in self.met:
                    records.pop(record, None)
                problem = f"some of the record {quoted(record)} is out of its columns, and may be misread"
                self.warn(problem, columns.layout_of(record, self.staves).remedy)
        except BadRecord as fault:
            self.report.error(self.section.file, self.line, *fault.args)

    def mended(self, record: str) -> tuple[str, bool]:
        """The record in its columns as far as that can be done, and whether it is still out of them."""
        if "\t" in record:
            record = columns.without_tabs(record)
        if not columns.is_aligned(record, self.staves):
            record = columns.realigned(record, self.staves, self.tick or 1, self.divisions, self.warn) or record
        self.records[self.line - self.section.body_line] = record
        return record, not columns.is_aligned(record, self.staves)

    def warn(self, problem: str, remedy: str) -> None:
        self.clean = False
        self.report.warning(self.section.file, self.line, problem, remedy)

    def note(self, record: str) -> bool:
        note = self.met.others.get(record) or read_note(record, self.tick or 1, self.divisions, self.warn)
        if note is None:
            return False
        if not self.tick:
            self.tick = self.divisions
            raise BadRecord("a note comes before any Q: says how long a quarter is", "add a record such as $ Q:4")
        if note.glyph.level and not note.track:
            self.clean = False  # whether it is a slip depends on the note before it
            if self.notes and note.glyph.level == str(self.notes[-1].track):
                problem = f"the {note.glyph.level} in column 14 is an editorial level, and leaves this note no track"
                self.warn(problem, "move it to column 15 if it is the track, or else add the track there")
        onset, duration, fields = self.time, note.duration, note[3:-1]
        if note.kind in ("note", "rest", "space") and not note.chord:
            if self.clean:
                self.met.advancing[record] = (duration, fields)
            self.time += duration
        else:
            if self.clean:
                self.met.others[record] = note
            onset, duration = self.aside(note)
        self.notes.append(tuple.__new__(Note, (onset, duration, self.line, *fields, self.line + self.id_offset)))
        return True

    def aside(self, note: Note) -> tuple[int, int]:
        """The onset and duration of a chord, cue or grace note, none of which moves the part's time on."""
        onset, duration = self.time, note.duration
        before = self.notes[-1] if self.notes else None
        if note.chord:
            if before is None or before.kind != note.kind or before.pitch is None or self.barline_since(before):
                raise BadRecord("this note joins a chord, but no note precedes it", "start the record in column 1")
            if note.glyph.beams and note.glyph.beams != before.glyph.beams:
                problem = "this note joins a chord, since its pitch is in column 2, and yet has beams of its own"
                self.warn(problem, "start the pitch in column 1, or remove the beams")
            onset, duration = before.onset, duration if duration and note.kind == "note" else before.duration
        elif note.kind == "cue":
            if before and before.kind == "cue" and not self.barline_since(before) and self.cue_time == self.time:
                onset = before.end
            self.cue_time = self.time
        if not duration:
            self.graces.append(len(self.notes))
        return onset, duration

    def barline_since(self, note: Note) -> bool:
        return bool(self.barlines) and self.barlines[-1].line > note.line

    def back(self, record: str) -> bool:
        if not record.startswith("back"):
            return False
        count = whole_number(record[4:12])
        if count is None or count < 0:
            raise BadRecord(f"cannot read how far {quoted(record[:12])} goes", "end a whole number in column 8")
        self.reached = max(self.reached, self.time)
        self.time -= count * self.tick
        if self.time < self.bar_start:
            self.time = self.bar_start
            self.warn(
                f"back {count} goes past the start of the bar, and stops there", "correct it or the durations before it"
            )
        return True

    def barline(self, record: str) -> bool:
        barline = sign_records.read_barline(record, self.warn)
        if barline is None:
            return False
        if self.clean and len(_bar_lines) < _MOST_MET and columns.is_aligned(record, self.staves):
            _bar_lines[record] = barline[2:]
        self.time = self.end_bar(barline[2:], self.time, self.line)
        return True

    def end_bar(self, fields: tuple[Any, ...], time: int, line: int) -> int:
        """Place a bar line, and return its time."""
        end = time if time > self.reached else self.reached
        # Most bars have neither signs nor grace notes.
        if self.graces or len(self.attributes) + len(self.directions) > self.bar_attributes + self.bar_directions:
            if end > self.bar_start:
                _close(self.attributes, self.bar_attributes, end)
                _close(self.directions, self.bar_directions, end)
                for index in self.graces:
                    if self.notes[index].onset == end:
                        self.notes[index] = self.notes[index]._replace(closing=True)
            self.bar_attributes, self.bar_directions = len(self.attributes), len(self.directions)
            self.graces.clear()
        self.barlines.append(tuple.__new__(Barline, (end, line, *fields)))
        self.bar_start = self.reached = end
        return end

    def attribute(self, record: str) -> bool:
        try:
            change, divisions, heading = sign_records.read_attributes(record, self.time, self.line, self.warn)
        except BadRecord:
            self.tick = self.tick or self.divisions  # one fault, one message
            raise
        if divisions:
            self.tick = max(1, self.divisions // divisions)
            self.met = _met(self.tick, self.divisions)
            for records in self.met:
                if len(records) > _MOST_MET:
                    records.clear()
        if change:
            self.attributes.append(change)
            self.staves = max(self.staves, change.staves or 1)
        if heading:
            self.directions.append(heading)
        return True

    def direction(self, record: str) -> bool:
        self.directions += sign_records.read_directions(record, self.time, self.line, self.tick, self.warn)
        return True

    def figure(self, record: str) -> bool:
        time = self.time
        if self.figures and not (self.notes and self.notes[-1].line > self.figures[-1].line):
            time = max(time, self.figures[-1].time + self.figures[-1].duration)
        figures = sign_records.read_figures(record, time, self.line, self.tick, self.warn)
        if figures:
            self.figures.append(figures)
        return figures is not None

    def previous(self) -> tuple[int, str]:
        """The line and text of the record that a sound record or print suggestion is about."""
        line = self.line - 1
        if self.notes and self.notes[-1].line == line:
            return line, self.records[line - self.section.body_line]
        line = max(some[-1].line if some else 0 for some in (self.notes, self.barlines, self.figures, self.attributes))
        for found in reversed(self.directions):
            if found.kind not in ("layout", "listed-tempo") and not found.kind.startswith("sound"):
                line = max(line, found.line)
                break
            if found.line < line:
                break
        return line, self.records[line - self.section.body_line] if line else ""

    def suggestion(self, record: str) -> bool:
        if (sorted_out := _suggested(record)) is None:
            return False
        general, hints, lasting = sorted_out
        for hint in lasting:
            self.standing.append((self.line, hint))
        if hints:
            line, subject = self.previous()
            if self.notes and self.notes[-1].line == line:
                self.notes[-1] = annotations.with_hints(self.notes[-1], subject, hints)
            elif self.barlines and self.barlines[-1].line == line:
                self.barlines[-1] = self.barlines[-1]._replace(look=with_more(self.barlines[-1].look, hints, RECORD))
            elif self.figures and self.figures[-1].line == line:
                self.figures[-1] = self.figures[-1]._replace(look=with_more(self.figures[-1].look, hints, RECORD))
            elif places := [
                at
                for at in range(max(len(self.directions) - 8, 0), len(self.directions))
                if self.directions[at].line == line
            ]:
                own = slice(places[0], places[-1] + 1)
                self.directions[own] = annotations.directions_with_hints(self.directions[own], subject, hints)
        if general:
            self.directions.append(Direction(self.time, self.line, "layout", look=Look(native=general)))
        return True

    def sound(self, record: str) -> bool:
        elements = annotations.read_elements(record)
        if not elements:
            return False
        general = [element for element in elements if not element.column]
        self.directions += annotations.sound_directions(general, self.time, self.line, self.warn)
        own = [element for element in elements if element.column]
        if not own:
            return True
        if not self.notes:
            return False
        note = self.notes[-1]
        for element in own:
            if element[:2] == (8, "F"):
                length = int(element.value) * self.tick if element.value.isdigit() else note.duration
                self.directions.append(Direction(note.onset + length, self.line, "sound-fine"))
        own = [element for element in own if element[:2] != (8, "F")]
        subject = self.records[note.line - self.section.body_line]
        self.notes[-1] = annotations.with_sound(note, subject, own, self.tick, self.warn)
        return True

    def deleted(self, record: str) -> bool:
        return bool(tables.DELETED.match(record))

    def comment(self, record: str) -> bool:
        self.comments.append(Comment(self.time, self.line, record[1:]))
        return True

    def comment_block(self, _: str) -> bool:
        for line, record in self.rows:
            if record[:1] == "&":
                return True
            if record.startswith("/END"):
                break
            self.comments.append(Comment(self.time, line, record))
        self.ended = True
        deque(self.rows, maxlen=0)
        raise BadRecord(
            "this comment block is never closed, and hides the music after it", "end it with a line that starts with &"
        )

    def end(self, record: str) -> bool:
        word = record.upper()
        if not word.startswith(("/END", "/FINE")):
            return word == "//"
        self.ended = True
        if word.startswith("/FINE"):
            self.footnotes += _until_end(self.rows)
        for self.line, rest in self.rows:  # noqa: B020
            if rest[:1] == "@":
                self.comment(rest)
            elif rest not in ("", "//"):
                self.warn("what follows /END is not read", "put /eof on a line between two parts, or remove it")
                break
        deque(self.rows, maxlen=0)
        return True

    def cut_short(self) -> None:
        last = max((index for index, record in enumerate(self.records) if record), default=0)
        # After a final bar line only the end record is missing. Anywhere else, music probably is.
        whole = self.records[last].startswith(("mheavy", "mdouble"))
        (self.report.warning if whole else self.report.error)(
            self.section.file,
            self.section.body_line + last,
            "the part stops without /END, so the file may have been cut short",
            "get the file again, or add /END if the music is complete",
        )

    def sized(self, change: Attributes) -> Attributes:
        """A metre that is one number does not say what it counts, so the bars that follow must."""
        if not change.metre or change.metre.symbol != "single-number":
            return change
        times = [change.time, *(line.time for line in self.barlines if line.time > change.time)][:4]
        longest = max((end - start for start, end in pairwise(times)), default=0)
        units = (unit for unit in (1, 2, 4, 8, 16) if longest * unit == 4 * change.metre.beats * self.divisions)
        return change._replace(metre=change.metre._replace(unit=next(units, change.metre.unit)))


_HANDLERS = {
    "$": _Reader.attribute,
    "*": _Reader.direction,
    "m": _Reader.barline,
    "b": _Reader.back,
    "f": _Reader.figure,
    "P": _Reader.suggestion,
    "S": _Reader.sound,
    "@": _Reader.comment,
    "&": _Reader.comment_block,
    "/": _Reader.end,
    "d": _Reader.deleted,
}


def _close(signs: list[_Sign], first: int, end: int) -> None:
    for index in range(first, len(signs)):
        if signs[index].time == end:
            signs[index] = signs[index]._replace(closing=True)


def _until_end(rows: Iterator[tuple[int, str]]) -> Iterator[str]:
    for _, record in rows:
        if record.upper().startswith("/END"):
            return
        if record:
            yield record


def _joined(records: list[str], text: str) -> list[str]:
    """The records with each continuation appended to the one before it, and left blank so that lines keep count."""
    if "\na   " not in text:
        return records
    target = 0
    for index, record in enumerate(records):
        if record[:16] == "a".ljust(16) and index:
            start = records[target]
            if start[:1] in "ABCDEFGrgc " and len(start) < tables.LYRICS.start:
                start = start.ljust(tables.LYRICS.start)
            elif len(start) < 80:
                start += " "
            records[target], records[index] = start + record[tables.FIELDS], ""
        elif record:
            target = index
    return records
