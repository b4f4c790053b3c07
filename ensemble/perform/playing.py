"""One part's notes as they sound, still in written time."""

from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.config.sounds import Glissando
from ensemble.contour import Clock, joints
from ensemble.diagnostics import Report
from ensemble.perform import articulation, glissandi, ornaments, tremolos
from ensemble.perform.graces import time_graces
from ensemble.perform.rows import ROW, Rows, joined
from ensemble.perform.table import check_count
from ensemble.score import Interval, Mark, Note, Part, Pitch, Score, Stress
from ensemble.score.notes import FERMATAS, ORNAMENTS, chord_at

#: Seconds between the notes of an arpeggio, where there is time.
SPREAD = 0.04
#: What an accent adds to the MIDI velocity of its one note.
LIFTS = {"accent": 14.0, "strong-accent-up": 20.0, "strong-accent-down": 20.0, "snap-pizzicato": 20.0}


class Player(NamedTuple):
    """What a voice's instruments do, each by its `Note.instrument`."""

    #: Those that roll where others trill.
    drums: Container[int | None]
    glissandi: Mapping[int | None, Glissando | None]


class Played(NamedTuple):
    rows: Rows
    #: The time that grace notes and caesuras make, as `Unrolling` takes it.
    pauses: dict[float, float]


class _Marks(NamedTuple):
    """The marks that bear on sound. Those that belong to a chord are given for each of its notes, by index."""

    touches: dict[int, str]
    lifts: dict[int, float]
    ornaments: dict[int, Mark]
    #: Those with strokes to count, or between two chords.
    tremolos: dict[int, Mark]


def play(part: Part, score: Score, clock: Clock | None, player: Player, report: Report) -> Played:
    """`clock` runs on written ticks, and is None for plain notes."""
    notes = [note for note in part.notes if note.kind == "note"]
    rows = _rows(notes)
    marks = _marks(notes)
    _lift(rows, marks.lifts, part.stresses, score)
    rows["slurred"], legato = articulation.slurs(rows, part)
    if clock is None:
        return Played(_sounding(rows, part), {})
    extra: list[Rows] = []
    pauses: dict[float, float] = {}
    if any(note.kind == "grace" for note in part.notes if not note.duration):
        graces, pauses = _graces(rows, part, score, clock)
        extra.append(graces)
    _spread(rows, notes, score, clock)
    counted = list(tremolos.find_tremolos(notes, marks.tremolos, score.divisions, clock))
    repeated = [index for tremolo in counted for chord in tremolo.chords for index in chord]
    decorated = ornaments.decorations(notes, marks.ornaments, part, score, player.drums) if marks.ornaments else {}
    for index in repeated:
        decorated.pop(index, None)
    replaced = np.zeros(len(rows), dtype=bool)
    replaced[[*decorated, *repeated]] = True
    if slides := glissandi.find_glissandi(part, player.glissandi):
        legato |= np.array([note.id in slides for note in notes], dtype=bool)
    ends = rows["end"].copy()
    articulation.articulate(rows, marks.touches, _joined_up(legato, decorated, counted), part, score)
    if decorated:
        extra.append(_ornaments(rows, decorated, score, clock, report))
    if counted:
        check_count(sum(tremolo.notes * len(tremolo.chords[0]) for tremolo in counted), score, report)
        extra.append(tremolos.repeated(rows, ends, counted))
    rows = joined([rows.compress(~replaced), *extra]) if extra else rows
    rows = glissandi.with_glissandi(rows, slides, part, player.glissandi, clock) if slides else rows
    articulation.sustain(rows, part, score)
    return Played(_sounding(rows, part), pauses | _caesuras(part, score))


def _joined_up(
    legato: articulation.Mask, decorated: Iterable[int], counted: list[tremolos.Tremolo]
) -> articulation.Mask:
    """The notes that leave no gap: those under a slur, ornaments, and chords that alternate."""
    whole = legato.copy()
    whole[
        [*decorated, *(index for one in counted if len(one.chords) > 1 for chord in one.chords for index in chord)]
    ] = True
    return whole


def _caesuras(part: Part, score: Score) -> dict[float, float]:
    """After a note with a caesura, all wait as they do on a bar line with a fermata."""
    cut = [note for note in part.marked for mark in note.marks if mark.kind == "caesura" and note.kind != "cue"]
    return dict(silence(note.end, score) for note in cut if note.duration and note.end < score.length)


def silence(time: int, score: Score) -> tuple[float, float]:
    """A quarter's pause after all that ends at `time`, as `Unrolling` takes it."""
    return time - 0.25, float(score.divisions)


@cache
def _packed(pitch: Pitch) -> int:
    """Key, fifths and cents in one number, which spares two passes over the notes."""
    return (pitch.key * 256 + pitch.fifths + 128) * 256 + pitch.cents + 128


def _rows(notes: Sequence[Note]) -> Rows:
    rows = np.zeros(len(notes), dtype=ROW)

    def column(name: str) -> NDArray[np.int64]:
        return np.fromiter(map(itemgetter(Note._fields.index(name)), notes), np.int64, len(notes))

    rows["onset"] = rows["anchor"] = onsets = column("onset")
    rows["end"] = rows["until"] = onsets + column("duration")
    _set_pitches(rows, [note.pitch for note in notes if note.pitch])
    if (drums := column("drum")).any():
        rows["key"], rows["drum"] = np.where(drums, drums, rows["key"]), drums > 0
    rows["line"], rows["track"], rows["staff"], rows["note"] = map(column, ("line", "track", "staff", "id"))
    rows["tie"] = rows["tieable"] = True
    rows["instrument"] = [-1 if note.instrument is None else note.instrument for note in notes]
    return rows


def _set_pitches(rows: Rows, pitches: Sequence[Pitch]) -> None:
    packed = np.fromiter(map(_packed, pitches), dtype=np.int64, count=len(pitches))
    rows["key"], rows["fifths"], rows["cents"] = packed >> 16, (packed >> 8 & 255) - 128, (packed & 255) - 128


def _marks(notes: Sequence[Note]) -> _Marks:
    found = _Marks({}, {}, {}, {})
    for index in [index for index, note in enumerate(notes) if note.marks]:
        for mark in notes[index].marks:
            kind = mark.kind
            if kind in articulation.SOUNDING:
                for member in chord_at(notes, index):
                    # A dot and a line, given apart, are portato.
                    other = found.touches.get(member, kind)
                    found.touches[member] = "detached-legato" if {other, kind} == {"staccato", "tenuto"} else kind
            elif kind in LIFTS:
                found.lifts.update(dict.fromkeys(chord_at(notes, index), LIFTS[kind]))
            elif kind == "tremolo":
                found.ornaments.update(dict.fromkeys(chord_at(notes, index), mark))
                if mark.value:
                    found.tremolos[index] = mark
            elif kind == "tremolo-start":
                found.tremolos[index] = mark
            elif kind in ORNAMENTS:
                if mark.sound or index not in found.ornaments:
                    found.ornaments[index] = mark
            elif kind in FERMATAS:
                found.touches.update({member: found.touches.get(member, "tenuto") for member in chord_at(notes, index)})
    return found


def _lift(rows: Rows, accents: dict[int, float], stresses: Sequence[Stress], score: Score) -> None:
    if accents:
        rows["lift"][list(accents)] = list(accents.values())
    for staff in sorted({stress.staff for stress in stresses}):
        own = np.flatnonzero((rows["staff"] == staff) | (not staff))
        if not len(own):
            continue
        # A direction may stand a little ahead of its note, but one on a held note or a rest lifts nothing far off.
        onsets = joints(rows["anchor"][own])
        times, lifts = np.array([(stress.time, stress.lift) for stress in stresses if stress.staff == staff]).T
        at = np.minimum(np.searchsorted(onsets, times), len(onsets) - 1)
        near = (onsets[at] >= times) & (onsets[at] - times < score.divisions / 2)
        by_onset = np.zeros(len(onsets))
        by_onset[at[near]] = lifts[near]
        rows["lift"][own] = np.maximum(rows["lift"][own], by_onset[np.searchsorted(onsets, rows["anchor"][own])])


def _graces(rows: Rows, part: Part, score: Score, clock: Clock) -> Played:
    """The rows of the grace notes. Their time is taken out of `rows`."""
    times = np.array([note.onset for note in part.notes if note.kind == "grace"], dtype=np.float64)
    pace = dict(zip(times.tolist(), (60 / clock.tempo(times)).tolist(), strict=True))
    timing = time_graces(part.notes, score.divisions, pace.__getitem__)
    places = [index for index, note in enumerate(part.notes) if note.kind == "note"]
    for taken, column, sense in ((timing.delayed, "onset", 1), (timing.shortened, "end", -1)):
        for index, ticks in taken.items():
            if part.notes[index].kind == "note":
                rows[column][bisect_left(places, index)] += sense * ticks
    graces = _rows([timed.note for timed in timing.notes])
    if timing.notes:
        _, graces["onset"], graces["end"], graces["anchor"] = zip(*timing.notes, strict=True)
        graces["tieable"] = False
    return Played(graces, timing.pauses)


def _spread(rows: Rows, notes: list[Note], score: Score, clock: Clock) -> None:
    """Arpeggios: the notes enter in turn, and are all held."""
    for index, note in enumerate(notes if score.arpeggios else ()):
        if entry := score.spread(note.id):
            delay = entry.place * min(entry.gap, SPREAD * float(clock.tempo(note.onset)) / 60)
            rows["onset"][index] += min(delay, (rows["end"][index] - rows["onset"][index]) / 2)


def _ornaments(
    rows: Rows, decorated: dict[int, ornaments.Decoration], score: Score, clock: Clock, report: Report
) -> Rows:
    """The rows that stand in for the ornamented ones."""
    main = rows[list(decorated)]
    lengths = np.maximum(clock.seconds(main["end"]) - clock.seconds(main["onset"]), 1e-6).tolist()
    beats: list[ornaments.Beat] = []
    counts = []
    for decoration, seconds in zip(decorated.values(), lengths, strict=True):
        some = ornaments.beats(decoration, seconds)
        beats += some
        counts.append(len(some))
        check_count(len(beats), score, report)
    written = np.repeat(main, counts)
    played = written.copy()
    shares, pitches = zip(*beats, strict=True)
    first = np.array(shares) == 0
    last = np.roll(first, -1)
    _set_pitches(played, pitches)
    played["onset"] += np.array(shares) * (written["end"] - written["onset"])
    played["end"] = np.where(last, written["end"], np.roll(played["onset"], -1))
    # A tie holds only where the ornament begins or ends on the written note, and does not simply go on.
    played["tie"] &= last & (played["key"] == written["key"])
    played["tieable"] = first & (played["key"] == written["key"])
    played["slurred"] |= ~first
    played["lift"] *= first
    return played


def _sounding(rows: Rows, part: Part) -> Rows:
    """From written to sounding pitch, with the octave below where the part is doubled."""
    changes = [change for change in part.attributes if change.transposition is not None]
    if changes:
        intervals = [Interval(), *(change.transposition or Interval() for change in changes)]
        at = np.searchsorted([change.time for change in changes], rows["anchor"], side="right")
        at[rows["drum"]] = 0
        rows["key"] += np.array([interval.semitones for interval in intervals])[at]
        rows["fifths"] += np.array([interval.fifths for interval in intervals])[at]
        lower = rows[np.array([False, *(change.doubled for change in changes)])[at]]
        lower["key"] -= 12
        rows = joined((rows, lower))
    return rows
