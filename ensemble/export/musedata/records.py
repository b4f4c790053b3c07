"""Single stage 2 records from the model: the inverse of the readers, driven by the same tables.

`tick` is always the number of ticks in one of the part's own divisions.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from string import ascii_uppercase, digits

from ensemble.readers.musedata import tables
from ensemble.readers.musedata.escapes import escape
from ensemble.readers.musedata.faults import BadRecord, Warn
from ensemble.readers.musedata.native import Hint
from ensemble.readers.musedata.note_records import PITCHES, cue_length
from ensemble.readers.musedata.suggestions import DIRECTION, MARK, RECORD, hints_of
from ensemble.score import Attributes, Barline, Direction, Figure, Figures, Interval, Look, Metre
from ensemble.score.notes import EDITORIAL, Glyph, Mark, Note, OrnamentSound, Syllable
from ensemble.text import printable

_PITCHES = {pitch: name for name, pitch in PITCHES.items()}
_TYPES = {drawn: code for code, drawn in tables.NOTE_TYPES.items()}
_SMALL_TYPES = {value: code for code, value in tables.SMALL_TYPES.items() if code != "0"}
_DOTS = {dots: code for code, dots in tables.DOTS.items()}
_ACCIDENTALS = {name: code for code, name in tables.ACCIDENTALS.items()}
_MARKS = {mark: code for code, mark in tables.MARK_CODES.items()}
_DIRECTIONS = {kind: code for code, kind in tables.DIRECTION_CODES.items()}
_ALIGNMENTS = {align: code for code, align in tables.ALIGNMENTS.items()}
_BAR_STYLES = {style: word for word, style in tables.BAR_STYLES.items()}
_CLEFS = {clef: code for code, clef in tables.CLEFS.items()}
_METRES = {metre: code for code, metre in tables.METRES.items()}
_FIGURE_SIGNS = {name: code for code, name in tables.FIGURE_SIGNS.items()}
_FIGURE_LINES: dict[str, str] = {name: code for code, name in tables.FIGURE_LINES.items()}
_SOUND_DIRECTIONS = {kind: code for code, kind in tables.SOUND_DIRECTIONS.items()}
_SOUNDS: dict[object, str] = {
    name: code
    for table in (tables.ORNAMENT_STARTS, tables.ORNAMENT_INTERVALS, tables.GRACE_SOURCES, tables.TECHNIQUES)
    for code, name in table.items()
}
_TURNS = {semitones: code for code, semitones in tables.ORNAMENT_TURNS.items()}
_BEAMS = {beam: code for code, beam in tables.BEAM_CODES.items()}
_ORNAMENT_ACCIDENTALS = {name: code for code, name in tables.ORNAMENT_ACCIDENTALS.items()}
_INTERVALS = {interval: number for number, interval in tables.INTERVALS.items()}
_HEADS: dict[str, str] = {head: str(number) for number, head in tables.HEADS.items()}
_BASE36 = digits + ascii_uppercase
_MARK_COLUMNS = tables.MARKS.stop - tables.MARKS.start


def note_records(note: Note, tick: int, divisions: int, staves: int, warn: Warn) -> list[str]:
    """The note, with its sound record and its print suggestions if it has any."""
    glyph = note.glyph
    head = f"{_head(note, tick):12}{_column(glyph.footnote)}{_column(glyph.level)}{_digit(note.track)} "
    staff = _digit(note.staff if staves > 1 and (note.kind != "space" or note.staff > 1) else 0)
    if note.kind == "arpeggio":
        extent = printable(note.marks[0].native) if note.marks else ""
        return [f"{head}{extent:7.5}{staff}".rstrip(), *suggestions(_hints(note.look))]
    # Nothing leads back from an editorial level to the source's own marks, so those come first.
    marks = sorted(note.marks, key=lambda mark: bool(mark.level))
    codes, columns = _mark_codes(marks, warn)
    description = _description(glyph, note.duration if glyph.tuplet else 0, divisions)
    beams = "".join(_BEAMS[beam] for beam in glyph.beams)
    record = f"{head}{description}{staff} {beams:6.6}{codes:12}{_lyrics(note.lyrics)}".rstrip()
    placed = list(zip(columns, marks, strict=False))
    sounds = [f"C{column}:{_ornament(mark.sound)}" for column, mark in placed if mark.sound]
    if note.technique:
        sounds.insert(0, f"C2:{_SOUNDS[note.technique]}")
    if note.grace:
        source, amount = note.grace
        sounds.insert(
            0, f"C1:{_SOUNDS[source]}{_valued('t', amount // tick if amount and source == 'make' else amount)}"
        )
    hints = [
        *(_head_hints(note.look) if note.look.native is None else _hints(note.look)),
        *(hint._replace(column=column) for column, mark in placed for hint in _hints(mark.look)),
    ]
    return [record, *([f"S {' '.join(sounds)}"] if sounds else ()), *suggestions(hints)]


def _hints(look: Look) -> tuple[Hint, ...]:
    """The source's own, without those that place music which has been moved since."""
    hints = hints_of(look)
    if look.native is None and look.side:
        return (Hint(MARK, look.side[0]),)
    return tuple(hint for hint in hints if hint.code not in tables.PLACING) if look.moved else hints


def _head_hints(look: Look) -> list[Hint]:
    """For a note that has no suggestions of a source's: that it is hidden, or the shape of its head."""
    return [Hint(RECORD, "p", "1")] * look.hidden + (
        [Hint(RECORD, "s", _HEADS[look.head])] if look.head in _HEADS else []
    )


def _name(note: Note) -> str:
    name = "irest" if note.kind == "space" else _PITCHES.get(note.pitch, "") if note.pitch else "rest"
    return name and " " * note.chord + name


def fits(note: Note, tick: int) -> bool:
    """Whether the columns hold its duration, which may begin in the last of those for its name."""
    return note.kind == "cue" or len(str(note.duration // tick)) <= min(8 - len(_name(note)), 4)


def _head(note: Note, tick: int) -> str:
    """Columns 1 to 9."""
    name, tie = _name(note), "-" * note.tie
    if not name:
        raise BadRecord(f"MuseData has no way to write {note.pitch}", "transpose it by another interval")
    if note.kind == "arpeggio":
        return f"g{name:6}X"
    if note.kind in ("grace", "cue"):
        return f"{note.kind[0]}{name:6}{'0' if note.glyph.slash else _SMALL_TYPES.get(note.glyph.value, ' ')}{tie}"
    count = str(note.duration // tick)
    if not fits(note, tick):
        raise BadRecord(f"a duration of {count} divisions does not fit MuseData's columns", "write it as tied notes")
    return f"{name}{count:>{8 - len(name)}}{tie}"


@lru_cache(maxsize=1024)
def _description(glyph: Glyph, duration: int, divisions: int) -> str:
    """Columns 17 to 23."""
    tuplet = ""
    if glyph.tuplet and max(glyph.tuplet) < len(_BASE36):
        plain = glyph.tuplet in ((3, 2), (6, 4)) and glyph.value and cue_length(glyph) * divisions == duration
        tuplet = ":".join(_BASE36[number] for number in glyph.tuplet[: 1 if plain else 2])
    code = _TYPES.get((glyph.value, glyph.style)) or _TYPES.get((glyph.value, ""), " ")
    return f"{code}{_DOTS.get(glyph.dots, ' ')}{_ACCIDENTALS.get(glyph.accidental, ' ')}{tuplet:3}{glyph.stem:1.1}"


def _column(flag: str) -> str:
    return printable(flag[:1]) or " "


def _digit(number: int) -> str:
    return str(number) if 0 < number < 10 else " "


def _valued(code: str, value: float | None) -> str:
    return "" if value is None else f"{code}{round(value)}"


def _mark_codes(marks: Sequence[Mark], warn: Warn) -> tuple[str, list[int]]:
    """Columns 32 to 43, and the column in which each mark begins."""
    codes, level, columns = "", "", []
    for index, mark in enumerate(marks):
        code = _mark_code(mark)
        lead = "" if mark.level == level else _switch(mark.level, code)
        if not lead and index and mark.kind == marks[index - 1].kind == "dynamic":
            lead = " "
        if len(codes + lead + code) > _MARK_COLUMNS:
            problem = (
                f"this note has more marks than MuseData's {_MARK_COLUMNS} columns hold, and the last are left out"
            )
            warn(problem, "remove some of them")
            break
        columns.append(tables.MARKS.start + 1 + len(codes + lead))
        codes, level = codes + lead + code, mark.level
    return codes, columns


def _switch(level: str, code: str) -> str:
    """What puts `code` on an editorial level. After a bare `&`, a blank keeps it from naming one."""
    return "&" + (_column(level) if level != EDITORIAL else " " * (code[:1] in tables.LEVELS))


def _mark_code(mark: Mark) -> str:
    if mark.kind == "dynamic":
        return _dynamic_codes(mark.value)
    if mark.kind == "fingering":
        return printable(mark.value).replace("-", ":")
    upper, lower = (_ORNAMENT_ACCIDENTALS.get(sign, "") for sign in (mark.upper, mark.lower))
    code = _MARKS.get((mark.kind, mark.value)) or _MARKS.get((mark.kind, ""), "")
    return code + (printable(mark.native) or upper + (lower and f"u{lower}"))


def _dynamic_codes(letters: str) -> str:
    codes = letters
    for code, spelled in tables.DYNAMIC_CODES.items():
        codes = codes.replace(spelled, code)
    return letters if codes.strip("ZRpfm") else codes


def _ornament(sound: OrnamentSound) -> str:
    letters = _SOUNDS.get(sound.start, "") + _SOUNDS.get(sound.interval, "") + _TURNS.get(sound.turn or 0, "")
    numbers = _valued("n", sound.beats) + _valued("s", sound.second) + _valued("t", sound.last)
    return letters + "a" * sound.accelerate + numbers


def _lyrics(syllables: Sequence[Syllable]) -> str:
    verses = {
        verse: escape(text).replace("|", "¦") + ("-" if hyphen else "_" if extend else "" if text else "&")
        for verse, text, hyphen, extend in syllables
    }
    return "|".join(verses.get(verse, "") for verse in range(1, max(verses, default=0) + 1))


def suggestions(hints: Sequence[Hint]) -> list[str]:
    """The print suggestion record for `hints`, or none."""
    if not hints:
        return []
    if hints[0][:2] == (0, "P"):
        return [printable(f"P{hints[0].value}")]
    scopes = {hint.scope for hint in hints}
    common = scopes.pop() if len(scopes) == 1 else ""
    fields = [
        f"C{column}{'' if common else scope}:{''.join(_elements(run))}".rstrip()
        for (column, scope), run in groupby(hints, key=lambda hint: (hint.column, hint.scope))
    ]
    return [printable(f"P{common} {' '.join(fields)}")]


def _elements(hints: Iterable[Hint]) -> Iterator[str]:
    for index, hint in enumerate(hints):
        # A blank keeps a digit or sign from joining the number before it, and ends the name that follows a z.
        yield " " * (index > 0 and hint.code in "+-0123456789") + hint.code + hint.value + " " * (hint.code == "z")


def _words(text: str) -> str:
    """Text in which no exclamation mark reads as a change of font."""
    return re.sub(r"(?<!\\)!(?=\d)", r"!\\!", escape(text))


def attribute_records(change: Attributes | None, divisions: int | None, heading: Direction | None) -> list[str]:
    fields = []
    change = change or Attributes(
        0, 0, level=heading.level if heading else "", footnote=heading.footnote if heading else ""
    )
    if change.key:
        if abs(change.key.fifths) > 7:
            raise BadRecord(f"MuseData has no key of {change.key.fifths} sharps", "transpose by another interval")
        fields.append(f"K:{change.key.fifths}" + (f"({change.key.editorial:+})" if change.key.editorial else ""))
    fields.append(_valued("Q:", divisions))
    if change.metre:
        fields.append(f"T:{_metre(change.metre)}")
    if change.transposition is not None:
        fields.append(f"X:{_base40(change.transposition) + tables.DOUBLING * change.doubled}")
    fields += [_valued("S:", change.staves), _valued("I:", change.players)]
    numbered = any(staff > 1 for staff, _ in change.clefs)
    for staff, clef in change.clefs:
        code = 0 if clef.sign == "percussion" else _CLEFS.get(clef) or _CLEFS[clef._replace(octave=0)]
        fields.append(f"C{staff if numbered else ''}:{code}")
    if heading:
        fields.append(f"D{heading.staff if heading.staff > 1 else ''}:{_words(heading.text)}")
    record = f"${_column(change.level)}{_column(change.footnote)}{'   '.join(filter(None, fields))}"
    return [record, *suggestions(_hints(heading.look) if heading else ())] if any(fields) else []


def _base40(interval: Interval) -> int:
    octaves = interval.steps // 7
    within = interval.then(Interval(7 * octaves, 12 * octaves), -1)
    if within not in _INTERVALS:
        raise BadRecord("MuseData has no number for this transposition", "transpose by another interval")
    return 40 * octaves + _INTERVALS[within]


def _metre(metre: Metre) -> str:
    if metre.symbol == "single-number":
        return f"{metre.beats}/0"
    if metre.symbol.endswith("/0"):
        return metre.symbol
    beats, unit = _METRES.get(metre._replace(hidden=False), metre[:2])
    return f"{beats}/{unit}"


def direction_records(directions: Sequence[Direction], offset: int) -> list[str]:
    """One `*` record for one or two printed directions, `offset` divisions ahead."""
    first = directions[0]
    codes = "".join(_ALIGNMENTS[one.align] if one.kind == "words" else _DIRECTIONS[one.kind] for one in directions)
    text = next((_dynamic_codes(one.text) if one.kind == "dynamic" else one.text for one in directions if one.text), "")
    numbered = (one for one, code in zip(directions, codes, strict=True) if code in tables.NUMBER_CODES)
    number = next((_valued("", one.value) for one in numbered if one.value is not None), "")
    record = (
        f"*{offset or '':>7}    {_column(first.footnote)}{_column(first.level)}{_digit(first.track)} {codes:2}"
        f"{'+' * first.above:1}{number:>4.4}{_digit(first.staff if first.staff > 1 else 0)}{_words(text)}"
    )
    hints = [
        hint._replace(column=DIRECTION + index) if hint.column == DIRECTION else hint
        for index, one in enumerate(directions)
        for hint in _hints(one.look)
    ]
    return [record.rstrip(), *suggestions(hints)]


def sound_record(direction: Direction, divisions: int) -> str:
    if direction.kind == "listed-tempo":
        return "S C0:W0"
    value = divisions if direction.kind == "sound-segno" else direction.value
    return f"S C0:{_SOUND_DIRECTIONS[direction.kind]}{_valued('', value)}"


def barline_records(barline: Barline) -> list[str]:
    flags = [code for code, (name, value) in tables.BAR_FLAGS.items() if getattr(barline, name) == value]
    for word, passes in (
        ("disc" if barline.ending_open else "stop", barline.ending_stop),
        ("start", barline.ending_start),
    ):
        if passes:
            flags.append(f"{word}-end{','.join(map(str, passes))}")
    flags.append(":|" * barline.repeat_end + "|:" * barline.repeat_start)
    label = f"{barline.number:4}{_column(barline.footnote)}{_column(barline.level)}"
    record = f"{_BAR_STYLES.get(barline.style, 'measure')} {label:7} {' '.join(flags)}"
    return [record.rstrip(), *suggestions(hints_of(barline.look))]


def figure_records(stack: Figures, tick: int) -> list[str]:
    head = f"f{_digit(len(stack.figures))}{stack.duration // tick or '':>6}    "
    record = f"{head}{_column(stack.footnote)}{_column(stack.level)}  {' '.join(map(_figure, stack.figures))}"
    return [record.rstrip(), *suggestions(hints_of(stack.look))]


def _figure(figure: Figure) -> str:
    body = _FIGURE_SIGNS.get(figure.prefix, "") + _valued("", figure.number)
    suffix, line = _FIGURE_SIGNS.get(figure.suffix, ""), _FIGURE_LINES.get(figure.extend, "")
    text = body + suffix + line if body else (line or "b") + suffix
    text = _switch(figure.level, text) + text if figure.level else text
    return f"({text})" if figure.parentheses else text
