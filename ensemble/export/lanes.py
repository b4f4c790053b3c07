"""Which of the source's parts each voice is playing at each time."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ensemble.export.tones import as_played, tones_of
from ensemble.perform import Performance
from ensemble.score import Score
from ensemble.score.notes import COPY, PART


class Block(NamedTuple):
    """From `start` to `end` in played quarters, a voice plays from a `staff`, which is an index into `staff_names`."""

    start: float
    end: float
    staff: int
    #: Its share of the lane, from 0 to 1. Staves that the voice plays at once lie above each other.
    top: float
    bottom: float


def staff_names(score: Score) -> list[str]:
    """The source's staves from the top. A keyboard's hands are told apart, since they often go to different players."""
    labels = Counter(part.label for part in score.originals)
    return [
        (part.label if part.label and labels[part.label] == 1 else f"{part.label} (part {position})".strip())
        + f", staff {staff}" * (part.staves > 1)
        for position, part in enumerate(score.originals, 1)
        for staff in range(1, part.staves + 1)
    ]


def lanes(performance: Performance) -> list[list[Block]]:
    """For each voice. Notes have their written lengths, so only a rest leaves a gap."""
    score = performance.score
    firsts = [0, *accumulate(part.staves for part in score.originals)]
    lower = {note.id: note.staff - 1 for part in score.originals for note in part.notes if note.staff > 1}
    found = []
    for part in score.parts:
        played = as_played([] if part.combined else tones_of(part), performance)
        notes = [(start, end, tone.note.id % COPY) for start, end, tone in played]
        found.append(list(_blocks([(start, end, firsts[id // PART] + lower.get(id, 0)) for start, end, id in notes])))
    return found


def _blocks(notes: Sequence[tuple[float, float, int]]) -> Iterator[Block]:
    changes: dict[float, Counter[int]] = defaultdict(Counter)
    for start, end, staff in notes:
        changes[round(start, 6)][staff] += 1
        changes[round(end, 6)][staff] -= 1
    sounding: Counter[int] = Counter()
    spans: list[tuple[float, list[int]]] = []
    for time in sorted(changes):
        sounding += changes[time]
        if not spans or spans[-1][1] != sorted(sounding):
            spans.append((time, sorted(sounding)))
    for (start, staves), (end, _) in pairwise(spans):
        for place, staff in enumerate(staves):
            yield Block(start, end, staff, place / len(staves), (place + 1) / len(staves))
