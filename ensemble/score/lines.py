"""The splitting of a part into lines that each have one rhythm: by track, and then by overlap."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ensemble.score.model import Part
from ensemble.score.notes import Note

#: Notes of one onset and one duration, or a single rest. The first one has the stem and the beams.
Chord = tuple[Note, ...]


class Line(NamedTuple):
    """Chords in time order that do not overlap. Grace notes stand before what they lead to, and there may be gaps."""

    #: From 1, or 0 for the notes of a lower staff that name no track.
    track: int
    #: 0 for the track's main line, and counting up for those that overlap made necessary.
    layer: int
    #: The staff that most of its notes are on.
    staff: int
    #: Cue notes keep their own time, so they never share a line with other notes.
    cue: bool
    chords: tuple[Chord, ...]


class _Pool(NamedTuple):
    """What the lines that may take a run have in common."""

    cue: bool
    track: int
    staff: int


@dataclass(slots=True)
class _Run:
    """Chords that follow each other in the source, in one bar. A run is never divided."""

    pool: _Pool
    #: Counts up each time that the source goes back or starts a bar.
    sweep: int
    start: int
    end: int
    chords: list[Chord] = field(default_factory=list)


def split_voices(part: Part, *, divide_chords: bool = False) -> tuple[Line, ...]:
    """The lines of `part`, by staff, track and layer. Invisible rests are left out unless they carry something.

    A chord stays with its first note, except for notes of another duration and, with `divide_chords`, of another
    track. What is parted from a chord keeps `Note.chord` on its first note.
    """
    pools: dict[_Pool, list[_Run]] = {}
    for run in _runs(part, divide_chords):
        pools.setdefault(run.pool, []).append(run)
    lines = []
    for pool, runs in pools.items():
        for layer, chords in enumerate(_layers(runs)):
            staves = Counter([chord[0].staff for chord in chords])
            lines.append(Line(pool.track, layer, staves.most_common(1)[0][0], pool.cue, tuple(chords)))
    return tuple(sorted(lines, key=lambda line: (line.staff, line.cue, line.track, line.layer)))


def line_numbers(part: Part) -> dict[int, int]:
    """The index of each note's line, by the note's id."""
    lines = enumerate(split_voices(part))
    return {note.id: number for number, line in lines for chord in line.chords for note in chord}


def chords_of(notes: Iterable[Note]) -> list[Chord]:
    """Notes in source order, grouped as the source groups them."""
    chords: list[Chord] = []
    for note in notes:
        if note.chord and chords and note.pitch and _joins(chords[-1][0], note):
            chords[-1] += (note,)
        else:
            chords.append((note,))
    return chords


def _joins(head: Note, note: Note) -> bool:
    return head.onset == note.onset and head.kind == note.kind and head.pitch is not None


def _divided(chord: Chord, by_track: bool) -> list[Chord]:
    shares: dict[tuple[int, int], Chord] = {}
    for note in chord:
        key = (note.duration, (note.track or chord[0].track) if by_track else 0)
        shares[key] = (*shares.get(key, ()), note)
    return list(shares.values())


def _pool(part: Part, note: Note, track: int) -> _Pool:
    if track and track in part.unisons:
        track = part.unisons[track][0]  # a unison is written as the first of its players
    if track or note.staff == 1:
        return _Pool(note.kind == "cue", track or 1, 0)
    return _Pool(note.kind == "cue", 0, note.staff)


def _runs(part: Part, divide_chords: bool) -> Iterator[_Run]:
    bars = [line.time for line in part.barlines]
    current: dict[bool, _Run] = {}
    graces: list[Chord] = []
    sweep = track = reached = bar_start = bar_end = 0
    beamed = False
    for chord in chords_of(part.notes):
        note = chord[0]
        onset = note.onset
        if graces and (graces[0][0].onset != onset or (graces[0][0].closing and not note.closing)):
            yield from _stranded(part, graces, current.get(False), sweep)
            graces = []
        if not note.duration:
            graces.append(chord)
            continue
        cue = note.kind == "cue"
        if not bar_start <= onset < bar_end or (onset < reached and not cue):
            after = bisect_right(bars, onset)
            bar_start = bars[after - 1] if after else 0
            bar_end = bars[after] if after < len(bars) else max(part.length, onset + 1)
            sweep, track, beamed, reached = sweep + 1, 0, False, onset
            current.clear()
        if not cue:
            reached = onset + note.duration
        if note.kind == "space" and not (note.marks or note.lyrics or graces):
            continue
        run = current.get(cue)
        moved = note.track and note.track != track
        if moved and not cue:
            track = note.track
        apart = run is None or run.end != onset or (moved and _pool(part, note, note.track) != run.pool)
        # A beam holds its notes together across an invisible rest, and where the source gives them different tracks.
        if run is None or (apart and (cue or not beamed)):
            run = current[cue] = _Run(_pool(part, note, note.track or track), sweep, onset, onset)
            yield run
        if len(chord) > 1:
            chord, *others = _divided(chord, divide_chords)
            for other in others:
                yield _Run(_pool(part, other[0], other[0].track or track), -sweep, onset, other[0].end, [other])
        if graces:
            run.chords += graces
            graces = []
        run.chords.append(chord)
        run.end = onset + note.duration
        if note.pitch and not cue:
            beamed = note.glyph.beamed_on
    if graces:
        yield from _stranded(part, graces, current.get(False), sweep)


def _stranded(part: Part, graces: list[Chord], run: _Run | None, sweep: int) -> Iterator[_Run]:
    """Grace notes that lead to nothing follow the note before them."""
    first = graces[0][0]
    if run and run.end == first.onset:
        run.chords += graces
    else:
        yield _Run(_pool(part, first, first.track), sweep, first.onset, first.onset, graces)


def _layers(runs: list[_Run]) -> list[list[Chord]]:
    """Each run goes to a layer that is free: the one that ties into it, else its sweep's, else the first."""
    runs.sort(key=lambda run: (run.start, run.end > run.start))
    if all(before.end <= run.start for before, run in pairwise(runs)):
        return [[chord for run in runs for chord in run.chords]]
    starts = [run.start for run in runs]
    layers: list[list[Chord]] = []
    last: list[_Run] = []
    index = 0
    while index < len(runs):
        together = runs[index : bisect_left(starts, starts[index] + 1, index)]
        index += len(together)
        free = [layer for layer, before in enumerate(last) if before.end <= together[0].start]
        chosen: dict[int, int] = {}
        for fits in (_ties_into, _same_sweep) if len(last) > 1 else ():
            for number, run in enumerate(together[: len(last)]):
                found = next((layer for layer in free if fits(last[layer], run)), None)
                if found is not None and number not in chosen:
                    chosen[number] = found
                    free.remove(found)
        for number, run in enumerate(together):
            layer = chosen[number] if number in chosen else free.pop(0) if free else len(layers)
            if layer == len(layers):
                layers.append([])
                last.append(run)
            layers[layer] += run.chords
            last[layer] = run
            if run.end == run.start:
                free.insert(0, layer)
    return layers


def _ties_into(before: _Run, run: _Run) -> bool:
    if before.end != run.start or run.end == run.start:
        return False
    tied = {note.pitch for note in before.chords[-1] if note.tie}
    return any(note.pitch in tied for note in run.chords[0])


def _same_sweep(before: _Run, run: _Run) -> bool:
    return before.sweep == run.sweep and run.end > run.start


def gaps(spans: Sequence[tuple[int, int]], start: int, end: int) -> Iterator[tuple[int, int]]:
    """What the sorted `spans` leave of the ticks from `start` to `end`."""
    for first, last in (*spans, (end, end)):
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)
