"""The accidentals that a player needs, so that every note reads as the pitch that sounds."""

from dataclasses import replace
from itertools import groupby
from math import inf

from ensemble.score import Note, Part, Pitch, Score, key_alter
from ensemble.score.pitch import ACCIDENTALS, ALTERS


def with_accidentals(part: Part, score: Score) -> Part:
    """The part's own accidentals stay, where they are true. Those that are missing are supplied.

    An accidental holds for its line or space to the end of the bar, and through a tie for the tied note alone.
    Where readers differ on what holds, the next note there says what it is.
    """
    keys = [(change.time, change.key.sharps) for change in reversed(part.attributes) if change.key]
    resets = sorted({*score.bar_starts, *(time for time, _ in keys)}, reverse=True)
    tied_from = {tie.last: tie.first for tie in part.ties if not tie.over_jump}
    notes = list(part.notes)
    signature = [0] * 7
    #: By staff and staff step. None is in doubt.
    holding: dict[tuple[int, int], int | None] = {}
    #: The pitch of each note so far. One that comes again is drawn as several, which are tied.
    met: dict[int, Pitch] = {}
    changed = False
    moments = sorted((_moment(note, index), index) for index, note in enumerate(notes) if note.pitch and not note.drum)
    for (time, *_), together in groupby(moments, key=lambda pair: pair[0]):
        while resets and resets[-1] <= time:
            resets.pop()
            holding.clear()
        while keys and keys[-1][0] <= time:
            sharps = keys.pop()[1]
            signature = [key_alter(sharps, step) for step in range(7)]
        struck: dict[tuple[int, int], list[int]] = {}
        for _, index in together:
            note = notes[index]
            if note.pitch and note.kind != "arpeggio":
                struck.setdefault((note.staff, note.pitch.degree), []).append(index)
        for place, indexes in struck.items():
            reading = holding.get(place, signature[place[1] % 7])
            alters = {pitch.alter for index in indexes if (pitch := notes[index].pitch)}
            for index in indexes:
                note = notes[index]
                assert note.pitch is not None
                alter, sign = note.pitch.alter, note.glyph.accidental
                tied = note.id in met or met.get(tied_from.get(note.id, 0)) == note.pitch
                met[note.id] = note.pitch
                needed = not tied and (alter != reading or len(alters) > 1)
                if (needed or sign) and ALTERS.get(sign) != alter:
                    sign, changed = ACCIDENTALS.get(alter, ""), True
                    notes[index] = note._replace(glyph=note.glyph._replace(accidental=sign))
                if len(alters) > 1 or alter != reading:
                    holding[place] = alter if sign and len(alters) == 1 and _is_plain(note) else None
    return replace(part, notes=tuple(notes)) if changed else part


def _moment(note: Note, index: int) -> tuple[float, float]:
    """Notes that are read together have the same. Grace notes come one by one, before the note that they lead to."""
    return note.onset - note.closing / 2, inf if note.duration else index


def _is_plain(note: Note) -> bool:
    """Whether its accidental is one that every player carries on through the bar."""
    above = any(mark.kind == "accidental-above" for mark in note.marks)
    return note.kind != "cue" and not note.look.hidden and not above
