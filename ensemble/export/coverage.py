"""The source's notes that nobody plays."""

from typing import NamedTuple

from ensemble.export.places import bar_list
from ensemble.export.tones import Tone, tones_of
from ensemble.score import Score
from ensemble.score.notes import COPY, PART
from ensemble.text import printable


class Loss(NamedTuple):
    """The notes of one of the source's parts that are neither played nor doubled."""

    part: str
    #: From 1.
    position: int
    lost: int
    bars: str


class Coverage(NamedTuple):
    """Tied notes count as one, a repeat does not count again, and grace notes do not count."""

    notes: int
    #: Those that nobody plays, but whose pitch class somebody strikes at that time.
    doubled: int
    lost: int
    parts: tuple[Loss, ...]


def source_tones(score: Score) -> list[Tone]:
    """Part by part. Those of an excerpt have its times."""
    start = score.excerpt or 0
    return [
        Tone(onset - start, end - start, key + score.unstated.get(position, 0), note, head)
        for position, part in enumerate(score.originals)
        for onset, end, key, note, head in tones_of(part)
        if 0 <= onset - start < score.length
    ]


def unplayed(score: Score, source: list[Tone]) -> list[Tone]:
    """The tones of the `source` that no voice has. A note is played if any of the notes that are tied to it is."""
    ids = {note.id % COPY for part in score.parts for note in part.notes if note.kind == "note"}
    heads = {tone.head for tone in source if tone.note.id in ids}
    return [tone for tone in source if tone.head not in heads]


def coverage(score: Score) -> Coverage:
    """Notes are compared at the source's pitch, so a transposed arrangement loses none by that."""
    source = source_tones(score)
    left = {tone.head: tone for tone in unplayed(score, source) if tone.struck}
    heard = {_sound(tone) for tone in source if tone.struck and tone.head not in left}
    lost: dict[int, list[Tone]] = {}
    for tone in left.values():
        if _sound(tone) not in heard:
            lost.setdefault(tone.head // PART, []).append(tone)
    parts = tuple(
        Loss(printable(score.originals[at].label), at + 1, len(own), bar_list(score.bar_at(one.onset) for one in own))
        for at, own in lost.items()
    )
    total = sum(part.lost for part in parts)
    return Coverage(sum(tone.struck for tone in source), len(left) - total, total, parts)


def _sound(tone: Tone) -> tuple[int, int]:
    """Its onset and pitch class. A drum doubles only the same drum."""
    return tone.onset, -tone.note.drum or tone.key % 12
