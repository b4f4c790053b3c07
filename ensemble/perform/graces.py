"""Grace notes: which notes give up their time, and how much."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ensemble.score import NOTE_VALUES, GraceSound, Note
from ensemble.score.notes import TRILLS, chord_at

#: Seconds for a grace note that is not an appoggiatura, where there is time.
SHORT = 0.07
#: The most of a note that grace notes take by default, and whatever the source says.
_USUAL_SHARE, _MOST = 0.5, 0.95


class Timed(NamedTuple):
    """A grace note placed in written time. `anchor` is the time that it belongs to."""

    note: Note
    onset: float
    end: float
    anchor: float


class GraceTiming(NamedTuple):
    notes: list[Timed]
    #: The ticks that each note gives up, by its index: at its start, and at its end.
    delayed: dict[int, float]
    shortened: dict[int, float]
    #: The time that is made, as `Unrolling` takes it.
    pauses: dict[float, float]


def time_graces(notes: Sequence[Note], divisions: int, tick_seconds: Callable[[float], float]) -> GraceTiming:
    """`notes` are in source order, where a grace note stands between the notes that it can take time from."""
    timing = GraceTiming([], {}, {}, {})
    for first, last in _runs(notes):
        time, closing = notes[first].onset, notes[first].closing
        before = _chord(notes, first - 1, -1, time)
        after = _chord(notes, last + 1, 1, time)
        # A run that ends a bar, ends a trill or leads to a rest can only be played early.
        trilled = any(mark.kind in TRILLS for index in before for mark in notes[index].marks)
        early = closing or not after or notes[after[0]].pitch is None or (trilled and last > first)
        chords = _chords(notes[first : last + 1])
        default = GraceSound("previous" if early and time else "following")
        sounds = [next((note.grace for note in chord if note.grace), default) for chord in chords]
        room_before = notes[before[0]].duration - timing.delayed.get(before[0], 0.0) if before else min(time, divisions)
        controlling = notes[after[0]].duration if after else room_before or divisions
        anchor = time - 0.5 if closing else time
        for source in ("previous", "make", "following"):
            members = [index for index, sound in enumerate(sounds) if _source(sound, time, bool(after)) == source]
            if not members:
                continue
            room = room_before if source == "previous" else controlling
            lengths = [
                _length(
                    chords[index][0],
                    sounds[index],
                    len(chords),
                    room,
                    controlling,
                    divisions,
                    SHORT / tick_seconds(time),
                )
                for index in members
            ]
            if source != "make" and sum(lengths) > _MOST * room:
                lengths = [length * _MOST * room / sum(lengths) for length in lengths]
            total = sum(lengths)
            if source == "make":
                timing.pauses[anchor] = max(total, timing.pauses.get(anchor, 0.0))
            elif source == "previous":
                timing.shortened.update(dict.fromkeys(before, total))
            else:
                timing.delayed.update(dict.fromkeys(after, total))
            onset = time if source == "following" else time - total
            place = time if source == "following" else anchor
            for index, length in zip(members, lengths, strict=True):
                timing.notes.extend(Timed(note, onset, onset + length, place) for note in chords[index] if note.pitch)
                onset += length
    return timing


def _source(sound: GraceSound, time: int, followed: bool) -> str:
    if sound.source == "previous" and not time:
        return "following"
    return "previous" if sound.source == "following" and not followed and time else sound.source


def _length(
    note: Note, sound: GraceSound, count: int, room: float, controlling: float, divisions: int, short: float
) -> float:
    written = float(NOTE_VALUES.get(note.glyph.value, 0.5)) * divisions
    if sound.source == "make":
        return sound.amount or written
    if sound.amount:
        return controlling * sound.amount / 100
    appoggiatura = count == 1 and not note.glyph.slash and sound.source == "following"
    return min(written if appoggiatura else min(written, short), _USUAL_SHARE * room / count)


def _runs(notes: Sequence[Note]) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of grace notes."""
    indexes = [index for index, note in enumerate(notes) if note.kind == "grace"]
    first = 0
    for place, index in enumerate(indexes):
        following = indexes[place + 1] if place + 1 < len(indexes) else None
        if (
            following != index + 1
            or notes[index + 1].onset != notes[index].onset
            or notes[index + 1].closing != notes[index].closing
        ):
            yield indexes[first], index
            first = place + 1


def _chords(notes: Sequence[Note]) -> list[list[Note]]:
    chords: list[list[Note]] = []
    for note in notes:
        if note.chord and chords:
            chords[-1].append(note)
        else:
            chords.append([note])
    return chords


def _chord(notes: Sequence[Note], index: int, sense: int, time: int) -> list[int]:
    """The indexes of the chord or rest that is met first from `index` on, if it touches `time`."""
    while 0 <= index < len(notes) and notes[index].kind in ("grace", "arpeggio", "cue"):
        index += sense
    if not (0 <= index < len(notes) and (notes[index].onset if sense > 0 else notes[index].end) == time):
        return []
    return list(chord_at(notes, index))
