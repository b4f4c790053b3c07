"""The accidentals that a player needs, so that every note reads as the pitch that sounds."""

from bisect import bisect_right
from collections.abc import Container
from dataclasses import replace
from itertools import groupby
from math import inf

from ensemble.diagnostics import Report
from ensemble.score import Key, Note, Part, Pitch, Score, key_alter
from ensemble.score.pitch import ALTERS


def printed_keys(part: Part) -> dict[int, Key]:
    """The key signatures that a player sees, by time. A hidden key is printed as none."""
    stated = {change.time: change.key for change in part.attributes if change.key}
    printed: dict[int, Key] = {}
    before = None
    for time, key in ({0: Key(0)} | stated).items():
        key = Key(0) if key.hidden else key
        if key.restated or (key.sharps, key.mode) != before:
            printed[time] = key
        before = key.sharps, key.mode
    return printed


def with_accidentals(part: Part, score: Score, report: Report) -> Part:
    """The part's own accidentals stay, where they are true. Those that are missing are supplied.

    An accidental holds for its line or space to the end of the bar, and through a tie for the tied note alone.
    Where readers differ on what holds, the next note there says what it is.
    """
    keys = printed_keys(part)
    changes = list(keys)
    resets = sorted({*score.bar_starts, *keys})
    tied_from = {tie.last: tie.first for tie in part.ties if not tie.over_jump}
    notes = [_with_reminder(note) if note.marks else note for note in part.notes]
    if part.picked:
        _add_courtesies(notes, part, score, tied_from)
    #: The notes on each line or space of each staff, from one bar line or key signature to the next.
    places: dict[tuple[int, int, int, int], list[int]] = {}
    for index, note in enumerate(notes):
        if note.pitch and not note.drum and note.kind != "arpeggio":
            bar = bisect_right(resets, note.onset - note.closing) or 1
            places.setdefault((bar, note.staff, note.pitch.step, note.pitch.octave), []).append(index)
    #: The pitch of each note so far. One that comes again is drawn as several, which are tied.
    met: dict[int, Pitch | None] = {}
    for (bar, _, step, _), indexes in sorted(places.items()):
        reading = 2 * key_alter(keys[changes[bisect_right(changes, resets[bar - 1]) - 1]].sharps, step)
        own = [notes[index] for index in indexes]
        if any(note.glyph.accidental or (note.pitch and note.pitch.quarter_tones != reading) for note in own):
            _supply(notes, indexes, reading, met, tied_from)
        else:
            met.update({note.id: note.pitch for note in own})
    for before in [old for old, new in zip(part.notes, notes, strict=True) if old is not new and old.glyph.accidental]:
        fact = "this accidental contradicts its note's pitch, so the one that fits the pitch is printed"
        report.note(score.file_of(before.id), before.line, fact, "if the accidental is right, correct the pitch")
    return replace(part, notes=tuple(notes))


def _with_reminder(note: Note) -> Note:
    """A note that is marked as having a cautionary accidental has one, even if the source does not say which."""
    if note.pitch and not note.glyph.accidental and any(mark.kind == "cautionary" for mark in note.marks):
        return note._replace(glyph=note.glyph._replace(accidental=note.pitch.accidental))
    return note


def _add_courtesies(notes: list[Note], part: Part, score: Score, tied: Container[int]) -> None:
    """A note says what it is if its letter was last something else, in this bar or the one before and in this key."""
    #: The bar, key and alteration of the latest note of each letter on each staff, in each octave and in any.
    latest: dict[tuple[int, int, int | None], tuple[int, int, int]] = {}
    met: set[int] = set()
    for index in sorted(range(len(notes)), key=lambda index: _moment(notes[index], index)):
        note = notes[index]
        if note.pitch is None or note.drum or note.kind == "arpeggio":
            continue
        time, alter = note.onset - note.closing, note.pitch.quarter_tones
        now = bar, key, _ = score.bar_index(time), part.sharps_at(time), alter
        for place in ((note.staff, note.pitch.step, note.pitch.octave), (note.staff, note.pitch.step, None)):
            then, old_key, old_alter = latest.get(place, now)
            if old_alter != alter and bar - then < 2 and old_key == key and note.id not in tied and note.id not in met:
                notes[index] = note._replace(glyph=note.glyph._replace(accidental=note.pitch.accidental))
            latest[place] = now
        met.add(note.id)


def _supply(
    notes: list[Note], indexes: list[int], reading: int | None, met: dict[int, Pitch | None], tied_from: dict[int, int]
) -> None:
    """Mend the `notes` at `indexes`, which share a bar and a place.

    `reading` is the quarter tones that hold there, or None in doubt. What a rarer accidental, such as an arrow or a
    sori, stands for depends on the music. So it is taken at its word, and holds for the same pitch alone.
    """
    carried = None
    moments = sorted((_moment(notes[index], index), index) for index in indexes)
    for _, group in groupby(moments, key=lambda pair: pair[0]):
        together, before = [(index, notes[index]) for _, index in group], reading
        alters = {note.pitch.quarter_tones for _, note in together if note.pitch}
        for index, note in together:
            assert note.pitch is not None
            alter, sign = note.pitch.quarter_tones, note.glyph.accidental
            tied = note.id in met or met.get(tied_from.get(note.id, 0)) == note.pitch
            met[note.id] = note.pitch
            if sign and sign not in ALTERS and sign != note.pitch.accidental:
                reading, carried = None, note.pitch if _is_plain(note) else None
                continue
            if not sign and note.pitch == carried and len(alters) == 1:
                continue
            needed, carried = not tied and (alter != before or len(alters) > 1), None
            fits = 2 * ALTERS[sign] == alter if sign in ALTERS else sign == note.pitch.accidental
            if (needed or sign) and not fits:
                sign = note.pitch.accidental
                notes[index] = note._replace(glyph=note.glyph._replace(accidental=sign))
            if len(alters) > 1 or alter != before:
                reading = alter if sign and len(alters) == 1 and _is_plain(note) else None


def _moment(note: Note, index: int) -> tuple[float, float]:
    """Notes that are read together have the same. Grace notes come one by one, before the note that they lead to."""
    return note.onset - note.closing / 2, inf if note.duration else index


def _is_plain(note: Note) -> bool:
    """Whether its accidental is one that every player carries on through the bar."""
    above = any(mark.kind == "accidental-above" for mark in note.marks)
    return note.kind != "cue" and not note.look.hidden and not above
