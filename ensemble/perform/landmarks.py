"""What a performance carries besides notes and contours: its bars, markers, lyrics and keys, in played quarters."""

import numpy as np

from ensemble.contour import joints
from ensemble.perform.model import PlayedBar, Text
from ensemble.perform.unrolling import Unrolling
from ensemble.score import Part, Score


def played_bars(score: Score, unrolling: Unrolling) -> tuple[PlayedBar, ...]:
    # A leg may begin inside a bar, at a segno.
    starts = joints(score.bar_starts, unrolling.starts)
    rows, legs, ticks = unrolling.played(starts)
    index = np.searchsorted(score.bar_starts, starts, side="right") - 1
    real = (starts == np.array(score.bar_starts)[index])[rows] | (starts[rows] == unrolling.starts[legs])
    times = (np.append(ticks[real], unrolling.length) / score.divisions).tolist()
    return tuple(map(PlayedBar, times, times[1:], map(score.bars.__getitem__, index[rows[real]].tolist())))


def markers(score: Score, unrolling: Unrolling) -> tuple[Text, ...]:
    """Parts may spell one heading differently, so the first part that has one at a time speaks for all."""
    found: dict[tuple[int, str], str] = {}
    for part in score.parts:
        for direction in part.directions:
            if direction.kind in ("heading", "rehearsal") and direction.text:
                found.setdefault((direction.time, direction.kind), direction.text)
    texts = list(found.values())
    rows, _, ticks = unrolling.played(np.array([time for time, _ in found], dtype=np.float64))
    return tuple(map(Text, (ticks / score.divisions).tolist(), map(texts.__getitem__, rows.tolist())))


def lyrics(part: Part, score: Score, unrolling: Unrolling) -> tuple[Text, ...]:
    """Each pass of a repeat has its own verse, or else the first."""
    sung = [note for note in part.notes if note.lyrics and note.kind == "note"]
    if not sung:
        return ()
    rows, legs, ticks = unrolling.played(np.array([note.onset for note in sung], dtype=np.float64))
    texts = []
    for row, verse, tick in zip(rows.tolist(), unrolling.verses[legs].tolist(), ticks.tolist(), strict=True):
        syllable = next((one for one in sung[row].lyrics if one.verse == verse), sung[row].lyrics[0])
        if syllable.text:
            texts.append(Text(tick / score.divisions, syllable.text + "-" * syllable.hyphen))
    return tuple(texts)


def keys(score: Score, unrolling: Unrolling) -> tuple[tuple[float, int], ...]:
    """The key signatures of the first part that has any: horns and timpani are written without."""
    signed = (one for one in score.parts if any(change.key and change.key.fifths for change in one.attributes))
    untransposed = (one for one in score.parts if not any(change.transposition for change in one.attributes))
    written = {0: 0}
    key = shift = 0
    for change in (next(signed, None) or next(untransposed, score.parts[0])).attributes:
        key = change.key.fifths if change.key else key
        shift = shift if change.transposition is None else change.transposition.fifths
        written[change.time] = key + shift if abs(key + shift) <= 7 else (key + shift + 6) % 12 - 6
    times, values = np.array(list(written), dtype=np.float64), list(written.values())
    places = joints(times, unrolling.starts)
    rows, _, ticks = unrolling.played(places)
    changes: list[tuple[float, int]] = []
    for tick, index in zip(
        ticks.tolist(), (np.searchsorted(times, places[rows], side="right") - 1).tolist(), strict=True
    ):
        if not changes or changes[-1][1] != values[index]:
            changes.append((tick / score.divisions, values[index]))
    return tuple(changes)
