"""MuseData stage 1: one track to a file, with nothing but pitches, durations and bar lines.

The header is a count of records, the work and movement, the source, and three rows of numbers:

    4 2           tracks; this track
    27 0 32 8     bars; key; divisions to a bar; divisions to a quarter
    4 4 0 1 2     metre; clef; in older files, two more that do not bear on the music
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers.musedata.escapes import unescape
from ensemble.readers.musedata.native import Header, Membership
from ensemble.readers.musedata.tables import DELETED
from ensemble.score import Attributes, Barline, Clef, Comment, Key, Metre, Note, Part, Pitch
from ensemble.score.pitch import LETTERS
from ensemble.text import printable

_NUMBERS = re.compile(r"\s*(\d{1,6}(?:\s+[-+]?\d{1,6})+)(?:\s+\D.*)?\s*", re.ASCII)
_BAD_PITCH = re.compile(r"([A-Ha-h]\S{0,3})\s+([1-9][0-9]{0,2})-?\s*")
_BAR = re.compile(r"\s*measure\s*(\d{1,6}[a-z]?)?\s*", re.ASCII | re.IGNORECASE)
# A few published notes are flagged with a star, which changes neither pitch nor length.
_NOTE = re.compile(r"(\s*)(?:([A-G])(#{0,2}|f{1,2})(\d)|(?i:rest))\s*(\d{1,6})?\s*([-*]?)\s*", re.ASCII)
_INDENTED = re.compile(r" (?:[A-G][#f]*\d|rest) *\d", re.ASCII)
_TREBLE, _ALTO, _BASS = Clef("G", 2), Clef("C", 3), Clef("F", 4)
#: The tens are the sign and the units its line from the bottom, unlike in stage 2.
_CLEFS = {
    0: _TREBLE, 1: Clef("G", 1), 2: _TREBLE, 11: Clef("C", 1), 12: Clef("C", 2), 13: _ALTO, 14: Clef("C", 4),
    15: Clef("C", 5), 23: Clef("F", 3), 24: _BASS, 25: Clef("F", 5),
}  # fmt: skip
#: What the small codes mean in a header whose last row has five numbers.
_OLDER_CLEFS = {1: _BASS, 2: _ALTO}
#: The source is broken into records of this many columns, in the middle of words.
_SOURCE_WIDTH = 12
#: The stage 2 header's first records, which stage 1 keeps in comments after its end.
_TRAILER = {"@@(C)": "rights", "@@ID:": "identifier", "@@TIMESTAMP:": "timestamp"}


class _Head(NamedTuple):
    header: Header
    bars: int
    key: int
    bar_divisions: int
    divisions: int
    #: Beats, their unit, the clef, and whatever follows.
    signs: list[int]
    #: The index of the last row of numbers.
    last: int


@dataclass(slots=True)
class _Measure:
    """A bar as the file gives it: its notes have no onset yet, and are in the file's own divisions."""

    line: int
    number: str
    notes: list[Note] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)
    length: int = 0
    #: The indexes of the notes that begin in column 2, as those of a chord do, and yet state a duration.
    indented: list[int] = field(default_factory=list)


def read_header(lines: list[str]) -> tuple[Header, int] | None:
    """The header and the divisions to a quarter, or None if `lines` do not begin a stage 1 file."""
    head = _head(lines)
    return (head.header, max(head.divisions, 1)) if head else None


def read_part(lines: list[str], file: str, first_line: int, first_id: int, divisions: int, report: Report) -> Part:
    """The track, whose notation is left to the engraver. `lines[0]` is line `first_line` of the file."""
    head = _head(lines)
    if head is None:
        report.fatal(file, first_line, "this is not a stage 1 header", "give it the three rows of numbers")
    line = first_line + head.last
    metre = _metre(head, file, line, report)
    measures = _measures(lines[head.last + 1 :], line + 1, file, report)
    for measure in measures:
        if measure.indented:
            _unindent(measure, head.bar_divisions, file, report)
    if len(measures) < head.bars:
        problem = f"the header announces {head.bars} bars, and the file has {len(measures)}"
        report.warning(file, line - 1, problem, "check that the file is not cut short")
    notes, barlines, comments = _place(measures, head.bar_divisions, divisions // head.divisions, file, report)
    attributes = Attributes(0, line, Key(head.key), metre, ((1, _clef(head, notes, file, line, report)),))
    trailer = {
        name: text[len(start) :].strip() for text in lines for start, name in _TRAILER.items() if text.startswith(start)
    }
    header = head.header._replace(
        rights=unescape(f"(C) {trailer['rights']}") if "rights" in trailer else "",
        identifier=unescape(trailer.get("identifier", "")),
        timestamp=unescape(trailer.get("timestamp", "")),
    )
    return Part(
        f"Track {header.groups[0].position}",
        file,
        first_line,
        length=barlines[-1].time,
        notes=tuple(note._replace(id=number) for number, note in enumerate(notes, first_id)),
        attributes=(attributes,),
        barlines=tuple(barlines),
        comments=tuple(comments),
        laid_out=False,
        native=header,
    )


def _head(lines: list[str]) -> _Head | None:
    filled = [(index, text) for index, text in enumerate(lines[:60]) if text.strip() and text[0] != "@"]
    rows = [[int(word) for word in row[1].split()] if (row := _NUMBERS.fullmatch(text)) else [] for _, text in filled]
    for at in range(len(rows) - 2):
        tracks, sizes, signs = rows[at : at + 3]
        following = filled[at + 3][1] if at + 3 < len(filled) else "END"
        if len(tracks) == 2 and len(sizes) == 4 and 3 <= len(signs) <= 5 and (at > 1 or following[0].isalpha()):
            header = _header([text for _, text in filled[:at]], tracks[1], tracks[0])
            return _Head(header, sizes[0], sizes[1], sizes[2], sizes[3], signs, filled[at + 2][0])
    return None


def _header(records: list[str], track: int, tracks: int) -> Header:
    if records and records[0].strip().isdigit():
        records = records[1:]
    work, movement, *_ = [*"".join(records[:1]).split(), "", ""]
    pieces = [text.rstrip() for text in records[1:] if text.strip() != "."]
    source = "".join(text if len(text) == _SOURCE_WIDTH else f"{text} " for text in pieces).strip()
    return Header(
        work_number=printable(work),
        movement_number=printable(movement),
        # Stage 1 begins an accent with a dollar sign where stage 2 has a backslash.
        source=unescape(re.sub(r"\$(?=\d[A-Za-z])", r"\\", source)),
        groups=tuple(Membership(group, max(track, 0), tracks) for group in ("sound", "score")),
    )


def _metre(head: _Head, file: str, line: int, report: Report) -> Metre:
    """The metre, once the header's numbers are found to be usable."""
    beats, unit = head.signs[:2]
    if head.divisions < 1 or head.bar_divisions < 1:
        report.fatal(file, line - 1, "a bar and a quarter need at least one division each", "correct the two counts")
    if abs(head.key) > 7:
        report.fatal(file, line - 1, f"there is no key of {head.key} sharps", "give a number from -7 to 7")
    if not 1 <= beats <= 99 or unit not in (1, 2, 4, 8, 16, 32, 64):
        report.fatal(file, line, f"{beats}/{unit} is not a metre", "give the beats and their unit, such as 3 4")
    if 4 * beats * head.divisions != unit * head.bar_divisions:
        problem = f"{head.bar_divisions} divisions at {head.divisions} to the quarter are not a bar of {beats}/{unit}"
        report.warning(file, line - 1, problem, "correct the divisions or the metre")
    return Metre(beats, unit, "common" if (beats, unit) == (4, 4) else "")


def _clef(head: _Head, notes: list[Note], file: str, line: int, report: Report) -> Clef:
    code = head.signs[2]
    clef = (_OLDER_CLEFS.get(code) if len(head.signs) > 3 else None) or _CLEFS.get(code)
    if clef is None:
        problem = f"there is no clef {code} in stage 1, so one is chosen that suits the notes"
        report.warning(file, line, problem, "write 0 for treble, 13 for alto or 24 for bass")
        clef = _BASS if sum(note.pitch.key - 60 for note in notes if note.pitch) < 0 else _TREBLE
    return clef


def _measures(lines: list[str], first_line: int, file: str, report: Report) -> list[_Measure]:
    measures = [_Measure(first_line, "")]
    ended = False
    for line, text in enumerate(lines, first_line):
        measure = measures[-1]
        if not text.strip() or DELETED.match(text) or text.startswith(("@@", "/")):
            continue
        if text.startswith("@"):
            measure.comments.append(Comment(measure.length, line, text[1:].rstrip()))
        elif text.strip().upper() == "END":
            ended = True
        elif ended:
            report.warning(file, line, "what follows END is not read", "remove it, or put /eof between two tracks")
            break
        elif found := _BAR.fullmatch(text):
            if len(measures) == 1 and not measure.number and not measure.notes:
                measure.line, measure.number = line, found[1] or ""
            else:
                measures.append(_Measure(line, found[1] or ""))
        elif note := _note(text, line, measure):
            if _INDENTED.match(text):
                measure.indented.append(len(measure.notes))
            measure.notes.append(note)
            measure.length += 0 if note.chord else note.duration
        elif found := _BAD_PITCH.fullmatch(text):
            problem = f"'{printable(found[1])}' is not a pitch, so a rest takes its time"
            report.warning(file, line, problem, "write one such as F#4, or Bf3 for a flat")
            measure.notes.append(Note(0, int(found[2]), line, "rest"))
            measure.length += int(found[2])
        else:
            problem = f"'{printable(text.strip())[:20]}' is not a stage 1 record, and is skipped"
            report.warning(file, line, problem, "write a pitch or rest and its duration, such as F#4 12")
    if len(measures) > limits.BARS:
        report.fatal(file, first_line, f"the track has more than {limits.BARS:,} bars", "divide the movement")
    return measures


def _note(text: str, line: int, measure: _Measure) -> Note | None:
    found = _NOTE.fullmatch(text)
    if not found:
        return None
    indent, letter, accidental, octave, digits, flag = found.groups()
    pitch = Pitch(LETTERS.index(letter), accidental.count("#") - accidental.count("f"), int(octave)) if letter else None
    before = measure.notes[-1] if measure.notes else None
    if pitch and before and before.pitch and (not digits or (indent == " " and int(digits) == before.duration)):
        return Note(0, before.duration, line, "note", pitch, chord=True, tie=flag == "-")
    if not digits or not int(digits):
        return None
    return Note(0, int(digits), line, "note" if pitch else "rest", pitch, tie=bool(pitch) and flag == "-")


def _unindent(measure: _Measure, size: int, file: str, report: Report) -> None:
    """Notes that look like those of a chord were typed a column late, if the bar lacks just their time."""
    notes = measure.notes
    if measure.length + sum(notes[index].duration for index in measure.indented if notes[index].chord) == size:
        measure.length = size
        for index in measure.indented:
            notes[index] = notes[index]._replace(chord=False)
    for index in measure.indented:
        if not notes[index].chord:
            problem = "this record stands a column too far right, and is read as if it began in column 1"
            report.warning(file, notes[index].line, problem, "move it there, or remove the duration to join a chord")


def _place(
    measures: list[_Measure], size: int, scale: int, file: str, report: Report
) -> tuple[list[Note], list[Barline], list[Comment]]:
    """The bars laid end to end, in ticks."""
    notes: list[Note] = []
    comments: list[Comment] = []
    barlines = []
    time = bar_end = 0
    for measure, (length, missing) in zip(measures, _lengths(measures, size, file, report), strict=True):
        if bar_end or measure.number not in ("", "1" if length >= size else "0"):
            barlines.append(Barline(bar_end, measure.line, number=measure.number))
        comments += [comment._replace(time=time + scale * comment.time) for comment in measure.comments]
        for note in [*measure.notes, *([Note(0, missing, measure.line, "rest")] if missing else [])]:
            notes.append(note._replace(onset=notes[-1].onset if note.chord else time, duration=scale * note.duration))
            time = notes[-1].end
        bar_end += scale * length
    return notes, [*barlines, Barline(bar_end, notes[-1].line, "light-heavy")], comments


def _lengths(measures: list[_Measure], size: int, file: str, report: Report) -> Iterator[tuple[int, int]]:
    """Each bar's length, and how much of that is a rest that fills it up so that the tracks stay together."""
    first = measures[0]
    pickup = first.length if first.number in ("", "0") and len(measures) > 1 and first.length < size else 0
    tied_over = _tied_over(measures, size)
    for index, measure in enumerate(measures):
        if pickup and (index == 0 or (index == len(measures) - 1 and measure.length == size - pickup)):
            yield measure.length, 0
        elif measure.length == size or index in tied_over:
            yield size, 0
        else:
            if measure.length < size:
                problem = f"bar {measure.number or index + 1} has {measure.length} divisions instead of {size}"
                report.warning(file, measure.line, f"{problem}, and is filled up with a rest", "correct its durations")
            yield max(size, measure.length), max(size - measure.length, 0)


def _tied_over(measures: list[_Measure], size: int) -> set[int]:
    """The bars that add up together, because the duration of a bar's last note includes its tie into the next."""
    found: set[int] = set()
    start = over = 0
    for index, measure in enumerate(measures):
        last = measure.notes[-1].duration if measure.notes else over
        over += measure.length - size
        if not over:
            found.update(range(start, index + 1))
        if not 0 < over < last:
            start, over = index + 1, 0
    return found
