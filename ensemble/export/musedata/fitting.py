"""A printed part brought within what MuseData can spell. Each kind of change earns a note."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ensemble.diagnostics import Report
from ensemble.engrave.accidentals import with_accidentals
from ensemble.export.losses import Losses
from ensemble.readers.musedata import tables
from ensemble.readers.musedata.native import Header
from ensemble.score import NOTE_VALUES, Attributes, Clef, Direction, Interval, Mark, Note, Part, Pitch, Slur
from ensemble.score.editing import with_added, with_directions
from ensemble.score.lines import Chord, chords_of
from ensemble.score.notes import MarkKind
from ensemble.score.pitch import ACCIDENTALS, ALTERS, respelled
from ensemble.score.tremolos import ALTERNATIONS, own_tuplet

#: Marks that MuseData draws with another's sign.
EQUIVALENTS: dict[str, MarkKind] = {"staccatissimo": "spiccato"}
#: The most that a key signature, a one-digit column, a tuplet's base-36 digit and the codes for slurs can count.
_SHARPS, _DIGIT, _TUPLET, _SLURS = 7, 9, 35, 4


def fitted(part: Part, losses: Losses) -> Part:
    """`part` is one of `losses.score`."""
    notes = tuple(note for chord in chords_of(part.notes) for note in _drawn(chord, part, losses))
    attributes = tuple(_signs(change, part, losses) for change in part.attributes)
    fit = with_added(replace(part, notes=notes, attributes=attributes), _spelled_dynamics(part))
    if fit.keys != part.keys or any(new.pitch != old.pitch for new, old in zip(notes, part.notes, strict=True)):
        # A sign that no longer fits is our doing, and so is nothing to tell the source of.
        fit = with_accidentals(fit, losses.score, Report())
    apart = {tie.first for tie in part.ties if tie.gap}
    for note in [note for note in part.notes if note.id in apart] if apart else ():
        losses.note("tie across a gap", part, note)
    if not isinstance(part.native, Header):
        fit = _with_slurs_numbered(_on_few_tracks(fit, losses), losses)
    return fit


def _drawn(chord: Chord, part: Part, losses: Losses) -> Iterator[Note]:
    for note in chord:
        glyph, pitch = note.glyph, note.pitch
        if glyph.tuplet and (own := own_tuplet(chord)) != chord[0].glyph.tuplet:
            glyph = glyph._replace(value=_halved(glyph.value), tuplet=own, beams=())
        if glyph.tuplet and max(glyph.tuplet) > _TUPLET:
            losses.note("long tuplet", part, note)
        if pitch and (pitch.cents or abs(pitch.alter) > 2 or glyph.accidental not in ("", *ALTERS)):
            pitch = _nearest(pitch)
            if not note.pitch or not note.pitch.cents:
                losses.note("rare accidental", part, note)
            glyph = glyph._replace(accidental=glyph.accidental and ACCIDENTALS[pitch.alter])
        if note.staff > _DIGIT:
            losses.note("many staves", part, note)
        marks = note.marks and tuple(_marks(note, part, losses))
        same = glyph is note.glyph and marks == note.marks
        yield note if same else note._replace(pitch=pitch, glyph=glyph, marks=marks)


def _halved(value: str) -> str:
    return next((name for name, length in NOTE_VALUES.items() if 2 * length == NOTE_VALUES.get(value)), "")


def _marks(note: Note, part: Part, losses: Losses) -> Iterator[Mark]:
    for mark in note.marks:
        if mark.kind == "fingering" and not re.fullmatch("[0-5](-[1-5])*", mark.value):
            losses.note("other fingering", part, note)
        elif mark.kind not in ALTERNATIONS and not _lacks_code(mark):
            yield mark._replace(kind=EQUIVALENTS[mark.kind]) if mark.kind in EQUIVALENTS else mark


def _lacks_code(mark: Mark) -> bool:
    return mark.kind == "dynamic" and not re.fullmatch("sf[pf]*|rf|m?[pf]+|m", mark.value)


def _spelled_dynamics(part: Part) -> Iterator[Direction]:
    """A note's columns hold only some dynamics, and a direction any."""
    for note in part.marked:
        for mark in filter(_lacks_code, note.marks):
            yield Direction(note.onset, note.line, "dynamic", mark.value, staff=note.staff, closing=note.closing)


def _nearest(pitch: Pitch) -> Pitch:
    """A quarter tone lies midway, and goes to the plainer spelling."""
    return respelled(Pitch(pitch.step, pitch.alter + round(pitch.cents / 100), pitch.octave))


def _signs(change: Attributes, part: Part, losses: Losses) -> Attributes:
    if change.key and abs(change.key.fifths) > _SHARPS:
        losses.note("far key", part, change)
        change = change._replace(key=change.key._replace(fifths=min(max(change.key.fifths, -_SHARPS), _SHARPS)))
    if (moved := change.transposition) and abs(Pitch(0, 0, 4).transposed(moved).alter) > 2:
        change = change._replace(transposition=Interval.from_semitones(moved.semitones))
    clefs = tuple((staff, _clef(clef)) for staff, clef in change.clefs)
    if clefs != change.clefs:
        losses.note("rare clef", part, change)
    return change._replace(clefs=clefs)


def _clef(clef: Clef) -> Clef:
    if clef.sign == "percussion" or clef in tables.CLEFS.values():
        return clef
    return Clef(clef.sign, min(max(clef.line, 1), 5), min(max(clef.octave, -1), 1))


def _on_few_tracks(part: Part, losses: Losses) -> Part:
    """Tracks counted from 1, if their own numbers need two digits. Those that are still too high go without."""
    tracks = sorted({note.track for note in part.notes} - {0})
    if not tracks or tracks[-1] <= _DIGIT:
        return part
    numbers = {track: number for number, track in enumerate(tracks[:_DIGIT], 1)}
    for note in [note for note in part.notes if note.track and note.track not in numbers][:1]:
        losses.note("many tracks", part, note)
    part = with_directions(part, lambda found: found._replace(track=numbers.get(found.track, 0)))
    return replace(part, notes=tuple(note._replace(track=numbers.get(note.track, 0)) for note in part.notes))


def _with_slurs_numbered(part: Part, losses: Losses) -> Part:
    """Each slur with the first of MuseData's four codes that is free. Other formats number theirs in any way."""
    notes = {note.id: note for note in part.notes}
    #: For each code, the slurs that have it and may still be open.
    open_on: list[list[Slur]] = [[] for _ in range(_SLURS)]
    ends: dict[int, list[Mark]] = {}
    for slur in sorted((slur for slur in part.slurs if not slur.is_glissando), key=lambda slur: slur.start):
        if slur.first not in notes or slur.last not in notes:
            continue
        open_on = [[one for one in some if one.end >= slur.start] for some in open_on]
        # A reader tells tracks apart, so a code can serve in several at once.
        free = [code for code, some in enumerate(open_on) if all(one.track != slur.track for one in some)]
        if not free:
            losses.note("many slurs", part, notes[slur.first])
            continue
        code = min(free, key=lambda code: len(open_on[code]))
        open_on[code].append(slur)
        ends.setdefault(slur.first, []).append(slur.opening._replace(value=str(code + 1)))
        ends.setdefault(slur.last, []).insert(0, slur.closing._replace(value=str(code + 1)))

    def numbered(note: Note) -> Note:
        others = [mark for mark in note.marks if mark.kind not in ("slur-start", "slur-stop")]
        return note._replace(marks=(*ends.pop(note.id, ()), *others)) if len(others) < len(note.marks) else note

    return replace(part, notes=tuple(map(numbered, part.notes)))
