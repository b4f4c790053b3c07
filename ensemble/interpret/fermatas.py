"""Fermatas. One in any part holds them all, and those that sound together are one hold."""

from bisect import bisect_left

from ensemble.score import Hold, Score

#: The most that a hold slows the clock, for a fermata on a very short note.
_SLOWEST = 8.0


def find_holds(score: Score) -> tuple[Hold, ...]:
    """A hold adds the length of its shortest note again: at least a quarter, and at most a bar."""
    held = (note for part in score.parts for note in part.held)
    spans = {(note.onset, note.end) for note in held if note.duration and note.kind != "cue"}
    shared: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if shared and start < shared[-1][1]:
            shared[-1] = (start, min(end, shared[-1][1]))
        else:
            shared.append((start, end))
    if not shared:
        return ()
    onsets = sorted({note.onset for part in score.parts for note in part.notes if note.kind == "note"} | {0})
    holds = []
    for start, end in shared:
        bar = score.bar_at(start)
        added = max(score.divisions, min(end - start, bar.end - bar.start))
        # Notes that move under the fermata keep their pace, and the last of them is held.
        start = max(start, onsets[bisect_left(onsets, end) - 1])
        holds.append(Hold(start, end, min(1 + added / (end - start), _SLOWEST)))
    return tuple(holds)


def find_pauses(score: Score) -> tuple[int, ...]:
    lines = (line for part in score.parts for line in part.barlines if line.fermata_above or line.fermata_below)
    return tuple(sorted({line.time for line in lines if line.time < score.length}))
