"""A part's written notes at the keys that they sound, and the places at which a performance comes to them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ensemble.perform import Performance
from ensemble.score import Note, Part


class Tone(NamedTuple):
    """One written note, in ticks. Grace notes and cues are no tones, and ornaments are not played out."""

    onset: int
    end: int
    key: int
    note: Note
    #: The id of the note that is struck: its own, or the first of those that are tied to it.
    head: int

    @property
    def struck(self) -> bool:
        return self.head == self.note.id


class _Timed(Protocol):
    @property
    def onset(self) -> int: ...

    @property
    def end(self) -> int: ...


_Span = TypeVar("_Span", bound=_Timed)


def tones_of(part: Part) -> list[Tone]:
    """In order of onset."""
    changes = [(one.time, one.transposition.semitones) for one in part.attributes if one.transposition is not None]
    times, shifts = [time for time, _ in changes], [0, *(semitones for _, semitones in changes)]
    before = {tie.last: tie.first for tie in part.ties if tie.last}
    heads: dict[int, int] = {}
    tones = []
    for note in sorted(part.notes, key=lambda note: note.onset):
        if note.kind == "note" and note.pitch:
            heads[note.id] = head = heads.get(before.get(note.id, -1), note.id)
            key = note.drum or note.pitch.key + shifts[bisect_right(times, note.onset)]
            tones.append(Tone(note.onset, note.end, key, note, head))
    return tones


def as_played(tones: Sequence[_Span], performance: Performance) -> Iterator[tuple[float, float, _Span]]:
    """Each playing of each of the `tones`, with the quarters at which its written value begins and ends."""
    unrolling, divisions = performance.unrolling, performance.score.divisions
    onsets, ends = np.array([(tone.onset, tone.end) for tone in tones], float).reshape(-1, 2).T
    rows, legs = unrolling.select(onsets)
    onsets, ends = (times[rows] + unrolling.shifts[legs] for times in (onsets, ends))
    times = (onsets + unrolling.delay(onsets)) / divisions, (ends + unrolling.end_delay(onsets, ends)) / divisions
    return zip(times[0].tolist(), times[1].tolist(), map(tones.__getitem__, rows.tolist()), strict=True)
