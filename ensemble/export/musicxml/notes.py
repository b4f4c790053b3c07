"""The `note` element."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from ensemble.export.musicxml.marks import notations
from ensemble.export.musicxml.markup import decimal
from ensemble.export.musicxml.players import Cast, Sound
from ensemble.export.musicxml.ranges import Extra, Extras
from ensemble.score import Beam, Glyph, Mark, Note, Pitch
from ensemble.score.lines import Chord
from ensemble.score.pitch import LETTERS

_COLOURS = {"": "", "red": ' color="#FF0000"', "green": ' color="#008000"', "blue": ' color="#0000FF"'}
_NOTHING = Extra()


def chord_xml(
    chord: Chord,
    beams: tuple[Beam, ...],
    voice: int,
    seat: int,
    cast: Cast,
    sound: Sound,
    extras: Extras,
    *,
    staves: bool,
    rest: str,
    rolled: bool,
    for_verovio: bool,
    label: str,
    lift: Callable[[Note], int] | None,
) -> str:
    """`sound` is that of the first note, `rest` the element for a rest, and `lift` gives octaves to add to a pitch."""
    head = chord[0]
    rolled = rolled or (len(chord) > 1 and any(mark.kind == "arpeggio" for note in chord for mark in note.marks))
    text = after = ""
    for note in chord:
        instrument, unpitched = sound if note is head else cast.playing(seat, note)
        extra = extras.get(id(note), _NOTHING)
        glyph, marks = note.glyph, note.marks
        if note is not head:
            glyph = head.glyph._replace(
                accidental=glyph.accidental, style=glyph.style, colour=glyph.colour, all_coloured=glyph.all_coloured
            )
            beams = ()
        marked, accidental, looks = extra.notations, "", ""
        if extra.tuplet_starts or extra.tuplet_stops:
            starts, stops = extra.tuplet_starts, extra.tuplet_stops
            if for_verovio:
                text += _carriers(starts[:-1], note, voice)
                starts, stops, after = starts[-1:], stops[:1], _carriers(stops[1:], note, voice)
            marked += "".join((*starts, *stops))
        if marks or extra.ornaments:
            marked += notations(marks, extra.ornaments, _COLOURS[glyph.colour] * glyph.all_coloured)
            accidental, above, arpeggio = _from_marks(marks, glyph.accidental, note.pitch)
            marked += above
            if above:
                glyph = glyph._replace(accidental="")
            rolled = rolled or arpeggio
        if rolled:
            down = any(mark[:2] == ("arpeggio", "down") for one in chord for mark in one.marks)
            marked += '<arpeggiate direction="down"/>' if down else "<arpeggiate/>"
        if note.kind == "space" or note.look.hidden:
            looks = ' print-object="no"'
        elif glyph.all_coloured:
            looks = _COLOURS[glyph.colour]
        if label and note.pitch:
            looks += f' id="{label}_{note.id}_{note.onset}"'
        kind = "" if note.kind == "note" else _kind(note)
        height = note.pitch._replace(octave=note.pitch.octave + lift(note)) if lift and note.pitch else note.pitch
        pitch = _pitch(height, unpitched) if height else rest
        duration = f"<duration>{note.duration}</duration>" if note.duration else ""
        drawing = _drawing(
            glyph, accidental, note.look.head, note.staff if staves else 0, beams, note.pitch is not None
        )
        marked = marked and f"<notations>{marked}</notations>"
        joined = "" if note is head else "<chord/>"
        text += f"      <note{looks}>{kind}{joined}{pitch}{duration}{extra.ties}{instrument}<voice>{voice}</voice>"
        text += f"{drawing}{marked}{extra.lyrics}</note>\n"
    return text + after


def _carriers(ends: Sequence[str], note: Note, voice: int) -> str:
    """Verovio reads one start and one stop of a tuplet on a note, so each further one gets an unseen grace note."""
    drawing = f"<voice>{voice}</voice><type>quarter</type><stem>none</stem><staff>{note.staff}</staff>"
    grace = f'<note print-object="no"><grace/>{_pitch(note.pitch or Pitch(0, 0, 4), False)}{drawing}'
    return "".join(f"      {grace}<notations>{end}</notations></note>\n" for end in ends)


def _kind(note: Note) -> str:
    if note.kind != "grace":
        return "<cue/>" if note.kind == "cue" else ""
    attributes = ' slash="yes"' if note.glyph.slash else ""
    if note.grace and note.grace.amount is not None:
        source, amount = note.grace
        attributes += (
            f' make-time="{amount}"' if source == "make" else f' steal-time-{source}="{min(amount or 0, 100)}"'
        )
    return f"<grace{attributes}/>"


@lru_cache(maxsize=4096)
def _from_marks(marks: tuple[Mark, ...], accidental: str, pitch: Pitch | None) -> tuple[str, str, bool]:
    """The accidental's attributes, the mark that stands above the note in its place, and whether it is rolled."""
    found = {mark.kind: mark for mark in marks}
    attributes = above = ""
    if "accidental-above" in found and pitch:
        sign = accidental or pitch.accidental or "natural"
        above = f'<accidental-mark placement="above">{sign}</accidental-mark>'
    if mark := found.get("cautionary"):
        attributes = ' editorial="yes" bracket="yes"' if mark.level else ' cautionary="yes" parentheses="no"'
    return attributes, above, "arpeggio" in found


def place(pitch: Pitch) -> str:
    """Where a rest or an unpitched note stands on the staff."""
    return f"<display-step>{LETTERS[pitch.step]}</display-step><display-octave>{_octave(pitch)}</display-octave>"


def _octave(pitch: Pitch) -> int:
    return min(max(pitch.octave, 0), 9)


@lru_cache(maxsize=1024)
def _pitch(pitch: Pitch, unpitched: bool) -> str:
    if unpitched:
        return f"<unpitched>{place(pitch)}</unpitched>"
    alter = f"<alter>{decimal(pitch.alter + pitch.cents / 100)}</alter>" if pitch.alter or pitch.cents else ""
    return f"<pitch><step>{LETTERS[pitch.step]}</step>{alter}<octave>{_octave(pitch)}</octave></pitch>"


@lru_cache(maxsize=8192)
def _drawing(glyph: Glyph, accidental: str, shape: str, staff: int, beams: tuple[Beam, ...], pitched: bool) -> str:
    """From the note's type to its beams."""
    size = ' size="cue"' if glyph.style == "small" else ""
    text = f"<type{size}>{glyph.value}</type>{'<dot/>' * glyph.dots}" if glyph.value else ""
    if glyph.accidental and pitched:
        text += f"<accidental{accidental}{_COLOURS[glyph.colour]}>{glyph.accidental}</accidental>"
    if glyph.tuplet:
        actual, normal = glyph.tuplet
        ratio = f"<actual-notes>{actual}</actual-notes><normal-notes>{normal}</normal-notes>"
        text += f"<time-modification>{ratio}</time-modification>"
    if pitched:
        text += f"<stem>{glyph.stem}</stem>" if glyph.stem else ""
        shape = shape or ("diamond" if glyph.style == "old" else "")
        colour = "" if glyph.all_coloured else _COLOURS[glyph.colour]
        text += f"<notehead{colour}>{shape or 'normal'}</notehead>" if shape or colour else ""
    text += f"<staff>{staff}</staff>" if staff else ""
    colour = _COLOURS[glyph.colour] * glyph.all_coloured
    return text + "".join(f'<beam number="{level}"{colour}>{beam}</beam>' for level, beam in enumerate(beams, 1))
