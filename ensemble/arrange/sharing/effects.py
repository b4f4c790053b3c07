"""Tremolos and arpeggios as something that the instrument can play, and places for a wind player to breathe."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ensemble.arrange.sharing.players import Player
from ensemble.arrange.sharing.texture import Floats, Pace
from ensemble.instruments.idioms import BREATH, LONGEST_BREATH
from ensemble.score import Glyph, Mark, Note, Part
from ensemble.score.lines import Chord, chords_of
from ensemble.score.notes import FERMATAS, TRILLS
from ensemble.score.tremolos import ALTERNATIONS, UNMEASURED, alternating, strokes, subdivisions

#: In seconds: the fastest that a tongue or a finger repeats a note.
_REPETITION = 0.11
#: The widest tremolo between two notes on an instrument that has one at a time, and under one hand.
_SHAKE, _ROLL = 5, 12
#: In seconds: a passage that is longer than this is given breaths, which are at least half as far apart as they may be.
_TIRING = 0.7 * LONGEST_BREATH
_EFFECTS = ALTERNATIONS | {"tremolo", "arpeggio"}


def with_playable_effects(part: Part, player: Player, pace: Pace) -> Part:
    """A tremolo that is too fast loses strokes, and one that cannot be played at all leaves its plain notes."""
    if not any(mark.kind in _EFFECTS for note in part.marked for mark in note.marks):
        return part
    chords = chords_of(part.notes)
    widest = (
        _ROLL
        if player.idiom.staves > 1
        else 0
        if player.kind.family == "Voices"
        else _SHAKE + 2 * player.kind.pizzicato
    )
    paired = {
        at
        for index, _ in alternating(chords)
        if _span(*chords[index], *chords[index + 1]) <= widest
        for at in (index, index + 1)
    }
    notes = (
        note._replace(
            marks=tuple(_effects(note, chord, index in paired, player, pace)),
            glyph=_glyph(note, chord, index in paired),
        )
        for index, chord in enumerate(chords)
        for note in chord
    )
    return replace(part, notes=tuple(notes))


def _span(*notes: Note) -> int:
    keys = [note.pitch.key for note in notes if note.pitch]
    return max(keys) - min(keys)


def _glyph(note: Note, chord: Chord, paired: bool) -> Glyph:
    parted = not paired and any(mark.kind in ALTERNATIONS for mark in chord[0].marks)
    return note.glyph.undrawn() if parted else note.glyph


def _effects(note: Note, chord: Chord, paired: bool, player: Player, pace: Pace) -> Iterator[Mark]:
    rolls = player.kind.family in ("Strings", "Percussion") or player.kind.name == "Mandolin"
    for mark in note.marks:
        if mark.kind == "tremolo" and not rolls:
            seconds = np.diff(pace.seconds((note.onset, note.end)))[0] / max(_REPETITION, player.idiom.quickest)
            seconds /= 1.5 if len(chord) > 2 else 1
            quarters = Fraction(note.duration, pace.score.divisions)
            counts = range(strokes(mark), 0, -1) if strokes(mark) < UNMEASURED else (strokes(mark),)
            if count := next((one for one in counts if subdivisions(note, one, quarters) <= seconds), 0):
                yield mark._replace(value=str(count), native="")
        elif mark.kind == "arpeggio":
            yield from [mark] * (len(chord) > 1)
        elif paired or mark.kind not in ALTERNATIONS:
            yield mark


def with_breaths(part: Part, pace: Pace) -> Part:
    """A comma at the best places of each long passage without a rest. `part` is one line."""
    places = [index for index, note in enumerate(part.notes) if note.kind == "note"]
    if not places:
        return part
    struck = [part.notes[index] for index in places]
    onsets, ends = (pace.seconds([getattr(note, name) for note in struck]) for name in ("onset", "end"))
    pausing = np.append(onsets[1:] - ends[:-1] >= BREATH, True)
    pausing[
        [at for at, note in enumerate(struck) for mark in note.marks if mark.kind in ("breath", "caesura", *FERMATAS)]
    ] = True
    lasts = np.flatnonzero(pausing)
    firsts = np.r_[0, lasts[:-1] + 1]
    long = ends[lasts] - onsets[firsts] > _TIRING
    if not long.any():
        return part
    notes, ease = list(part.notes), _ease(part, struck, ends - onsets, pace)
    for first, last in zip(firsts[long].tolist(), lasts[long].tolist(), strict=True):
        while ends[last] - onsets[first] > _TIRING and first < last:
            early, late = np.searchsorted(ends, onsets[first] + (0.4 * _TIRING, 0.85 * _TIRING))
            early = min(early, last - 1)
            first = early + int(ease[early : min(max(late, early + 1), last)].argmax())
            if not struck[first].tie:
                notes[places[first]] = struck[first]._replace(marks=(*struck[first].marks, Mark("breath")))
            first += 1
    return replace(part, notes=tuple(notes))


def _ease(part: Part, struck: Sequence[Note], seconds: Floats, pace: Pace) -> Floats:
    """How well a player breathes after each note: best after a long or detached one, and outside a slur."""
    onsets = np.array([note.onset for note in struck])
    slurred = np.zeros(len(struck) + 1)
    for slur in part.slurs:
        first, last = np.searchsorted(onsets, (slur.start, slur.end))
        slurred[first] += 1
        slurred[last] -= 1
    kinds = [{mark.kind for mark in note.marks} for note in struck]
    marks = np.array([("staccato" in some or "slur-stop" in some) - 2 * bool(some & TRILLS) for some in kinds])
    beats = pace.beats(onsets)
    metric = 0.3 * (beats % 1 == 0) + 0.3 * (beats == 0) + 0.4 * (np.roll(beats, -1) == 0)
    tied = np.array([note.tie for note in struck])
    return np.asarray(2 * np.minimum(seconds, 1) + 0.4 * marks + metric - 3 * (np.cumsum(slurred)[:-1] > 0) - 20 * tied)
