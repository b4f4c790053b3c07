"""Note, rest, chord, grace and cue records."""

import re
from fractions import Fraction
from functools import lru_cache
from itertools import takewhile

from ensemble.readers.musedata import tables
from ensemble.readers.musedata.escapes import unescape
from ensemble.readers.musedata.faults import BadRecord, Warn, quoted, whole_number
from ensemble.score import Glyph, Mark, Note, Pitch, Syllable
from ensemble.score.notes import EDITORIAL, NoteKind
from ensemble.score.pitch import LETTERS

PITCHES = {
    f"{letter}{sign}{octave}": Pitch(step, alter, octave)
    for step, letter in enumerate(LETTERS)
    for sign, alter in tables.ALTERS.items()
    for octave in range(10)
}
_DIGITS = {" ": 0, "": 0} | {str(digit): digit for digit in range(10)}
#: A level with no mark after it would mean nothing, so the Z of a lone `&Z` is a sforzando.
_MARK = re.compile(
    rf"(&(?:[{tables.LEVELS}](?= *[^ &]))?)"
    rf"|(Z[pf]*|R|m?[pf]+|m)|([1-5](?::[1-5])*)|([{tables.ORNAMENT_CODES}])([shbuU]*)|(\S)"
)
#: The fields of a note that other records fill in.
_UNSAID = Note(0, 0, 0, "note")[Note._fields.index("look") :]
START = re.compile(r"(?:[gc] ?| )?(?:[A-G][#f]*\d|rest)|ire?st")

Faults = tuple[tuple[str, str], ...]


def read_note(record: str, tick: int, divisions: int, warn: Warn) -> Note | None:
    """The note at time 0 and line 0, or None if the record is no note. One of its divisions is `tick` ticks.

    A further note of a chord that states no duration gets 0.
    """
    head = _head(record[:12])
    if head is None:
        if START.match(record) or re.match(r"[A-H]\S{0,3} +\d", record):
            raise BadRecord(
                f"cannot read the pitch and duration in {quoted(record[:12])}",
                "write a pitch such as C#4 or Bf3, and a whole number of divisions that ends in column 8",
            )
        return None
    kind, pitch, chord, tie, count, small, faults = head
    if pitch and pitch.octave == 9 and pitch.key > 127:
        warn(f"{pitch} is above G9, the top of MIDI's range", "correct the octave")
    track, staff = _DIGITS.get(record[tables.TRACK], 0), _DIGITS.get(record[tables.STAFF]) or 1
    if kind == "arpeggio":
        # Column 19 of the sign carries it over both staves.
        extent = Mark("arpeggio", "staves" if record[18:19].strip("0 ") else "", native=record[16:21].rstrip())
        return Note(0, 0, 0, kind, pitch, track=track, staff=staff, marks=(extent,))
    glyph, more = _glyph(record[12:14], record[tables.DESCRIPTION], record[tables.BEAMS], small)
    faults += more
    marks: tuple[Mark, ...] = ()
    if len(record) > 31:
        marks, _, more = read_marks(record[tables.MARKS])
        faults += more
    for problem, remedy in faults:
        warn(problem, remedy)
    duration = count * tick
    if kind == "cue":
        duration = max(1, int(cue_length(glyph) * divisions))
    elif glyph.tuplet and duration and ":" not in record[19:22]:
        glyph = _with_true_ratio(glyph, duration, divisions)
        if record[19] in tables.ACCIDENTALS and not has_its_value(glyph, duration, divisions):
            problem = f"{quoted(record[19])} in column 20 is a tuplet that does not fit the duration"
            warn(problem, "move it to column 19 if it is an accidental")
    lyrics = _lyrics(record[tables.LYRICS]) if len(record) > 43 else ()
    return tuple.__new__(Note, (0, duration, 0, kind, pitch, chord, tie, track, staff, glyph, marks, lyrics, *_UNSAID))


@lru_cache(maxsize=8192)
def _head(head: str) -> tuple[NoteKind, Pitch | None, bool, bool, int, str, Faults] | None:
    """Columns 1 to 12: kind, pitch, chord, tie, divisions, the type code of a grace or cue note, and faults."""
    found = re.match(r"([gc]?)( ?)([A-G][#f]{0,2}\d|rest|ire?st)-? *([AX]|\d{0,4})(?!\d) *(-?) *", head, re.ASCII)
    if not found or head[found.end() : 9]:
        return None
    size, chord, name, number, tie = found.groups()
    pitch = PITCHES.get(name)
    if pitch is None and (name[0].isupper() or chord or (size and name != "rest")):
        return None
    tied = bool(tie) and pitch is not None
    faults: Faults = ()
    if "-" in head[:6] and not tied:
        faults += (("this tie flag is out of its column, so only a printed tie counts", "move the - to column 9"),)
    if number and found.end(4) != 8:
        problem = f"{quoted(number)} ends in column {found.end(4)}, and is read as the duration"
        faults += ((problem, "end it in column 8"),)
    if size:
        kind: NoteKind = "cue" if size == "c" else "arpeggio" if number == "X" else "grace"
        return kind, pitch, bool(chord), tied, 0, number if number in tables.SMALL_TYPES else "?", faults
    count = whole_number(number) or 0
    if not count and (number or not chord):
        return None
    kind = "note" if pitch else "rest" if name == "rest" else "space"
    return kind, pitch, bool(chord), tied, count, "", faults


@lru_cache(maxsize=8192)
def _glyph(editorial: str, description: str, beams: str, small: str) -> tuple[Glyph, Faults]:
    description = description.ljust(7)
    code, dot, accidental, stem = (description[index] for index in (0, 1, 2, 6))
    if small and code == "0":
        code, small = " ", code
    value, style = tables.NOTE_TYPES.get(code, ("", ""))
    tuplet = re.fullmatch(r"([2-9A-Z])(?::([1-9A-Z]))?", description[3:6].strip())
    beams = beams.rstrip()
    known = (
        (17, code, code in tables.NOTE_TYPES, "a note type such as q or e"),
        (18, dot, dot in tables.DOTS, "a dot (. or :)"),
        (19, accidental, accidental in tables.ACCIDENTALS, "an accidental such as #, n or f"),
        (20, description[3:6], tuplet, "a tuplet such as 3 or 7:4"),
        (23, stem, stem in tables.STEMS, "u or d for the stem"),
        (26, beams.lstrip("[]=/\\"), False, "beam codes from [ = ] / \\"),
    )
    faults = tuple(
        (
            f"{quoted(text)} in the field at column {column} is not understood, and is left out",
            f"write {wanted}, or a blank",
        )
        for column, text, good, wanted in known
        if text.strip() and not good
    )
    ratio = None
    if tuplet:
        actual = int(tuplet[1], 36)
        ratio = (actual, int(tuplet[2], 36) if tuplet[2] else _usual_normal(actual))
    glyph = Glyph(
        value=tables.SMALL_TYPES.get(small) or value or ("eighth" if small else ""),
        dots=tables.DOTS.get(dot, 0),
        accidental=tables.ACCIDENTALS.get(accidental, ""),
        tuplet=ratio,
        stem=tables.STEMS.get(stem, ""),
        beams=tuple(tables.BEAM_CODES[code] for code in takewhile(tables.BEAM_CODES.__contains__, beams)),
        style="" if small else style,
        slash=small == "0",
        level=editorial[1:].strip(),
        footnote=editorial[:1].strip(),
        colour=tables.COLOURS.get(editorial[1:].lower(), ""),
        all_coloured=editorial[1:].isupper() and editorial[1:].lower() in tables.COLOURS,
    )
    return glyph, faults


def _usual_normal(actual: int) -> int:
    below = 1 << (actual.bit_length() - 1)
    return below if below < actual else max(3, 3 * actual // 4)


@lru_cache(maxsize=1024)
def _with_true_ratio(glyph: Glyph, duration: int, divisions: int) -> Glyph:
    """A tuplet that gives only its first number takes the second from the note's duration."""
    if not (glyph.value and glyph.tuplet):
        return glyph
    actual = glyph.tuplet[0]
    normal = actual * duration / (glyph.quarters * divisions)
    fits = normal.denominator == 1 and normal != actual and normal < 36
    return glyph._replace(tuplet=(actual, int(normal))) if fits else glyph


def cue_length(glyph: Glyph) -> Fraction:
    """The quarters that a glyph stands for, which is all that says how long a cue note is."""
    actual, normal = glyph.tuplet or (1, 1)
    return glyph.quarters * normal / actual


def has_its_value(glyph: Glyph, duration: int, divisions: int) -> bool:
    """Whether a note is drawn as long as it lasts, as far as its record says both."""
    return not (glyph.value and duration) or cue_length(glyph) * divisions == duration


@lru_cache(maxsize=4096)
def read_marks(codes: str) -> tuple[tuple[Mark, ...], tuple[range, ...], Faults]:
    """The marks of columns 32 to 43, and the columns that each takes up."""
    marks, columns, level = [], [], ""
    for found in _MARK.finditer(codes):
        switch, dynamic, fingers, ornament, accidentals, other = found.groups()
        if switch:
            level = switch[1:] or EDITORIAL
            continue
        if dynamic:
            marks.append(Mark("dynamic", dynamic_letters(dynamic), level))
        elif fingers:
            marks.append(Mark("fingering", fingers.replace(":", "-"), level))
        elif ornament:
            marks.append(_ornament(ornament, accidentals, level))
        elif other in tables.MARK_CODES:
            marks.append(Mark(*tables.MARK_CODES[other], level))
        else:
            marks.append(Mark("unknown", "", level, native=other))
        columns.append(range(32 + found.start(), 32 + found.end()))
    faults = tuple(
        (f"the notation code {quoted(mark.native)} has no meaning in MuseData", "remove or correct it")
        for mark in marks
        if mark.kind == "unknown"
    )
    return tuple(marks), tuple(columns), faults


def _ornament(code: str, accidentals: str, level: str) -> Mark:
    kind = tables.MARK_CODES[code][0]
    above, _, below = accidentals.replace("U", "").partition("u")
    upper, lower = (tables.ORNAMENT_ACCIDENTALS.get(codes, "") for codes in (above, below))
    if kind == "mordent":
        upper, lower = "", lower or upper  # it has only the note below, wherever its accidental stands
    return Mark(kind, "", level, upper=upper, lower=lower, native=accidentals)


def dynamic_letters(codes: str) -> str:
    return "".join(tables.DYNAMIC_CODES.get(code, code) for code in codes)


@lru_cache(maxsize=4096)
def _lyrics(text: str) -> tuple[Syllable, ...]:
    syllables = []
    for verse, word in enumerate(map(str.strip, text.split("|")), 1):
        if word:
            hyphen, extend = word[-1] == "-", word[-1] == "_"
            word = word[:-1] if hyphen or extend or word == "&" else word
            syllables.append(Syllable(verse, unescape(word).strip(" "), hyphen, extend))
    return tuple(syllables)
