"""When each bar and each note head of the engraved score is played, in seconds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ensemble.export.html.sound import rounded
from ensemble.export.job import Job
from ensemble.export.tones import as_played, tones_of
from ensemble.score import Part, Score

_HEAD = re.compile(r'<g id="n(\d+)_(\d+)_(\d+)"')


class _Span(NamedTuple):
    """Ticks for which a head is the one that is played."""

    onset: int
    end: int
    number: int
    voice: int


class Heads:
    """Gives numbers to the heads in a movement's systems."""

    def __init__(self) -> None:
        self.count = 0
        #: By the index of the printed part and the note's id: the onset and the number of each head that draws it.
        self.of_notes: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def marked(self, drawing: str) -> str:
        """Ids become data attributes, since a page may hold several movements."""
        return _HEAD.sub(self._numbered, drawing).replace('<g id="bar', '<g data-bar="')

    def _numbered(self, found: re.Match[str]) -> str:
        part, note, onset = map(int, found.groups())
        self.of_notes.setdefault((part, note), []).append((onset, self.count))
        self.count += 1
        return f'<g data-note="{self.count - 1}"'


def bars(job: Job) -> dict[str, Any]:
    """Each bar as it is played: its start, its index on the page, and what it is called."""
    score, performance = job.printed.page.score, job.performance
    indexes, _, ticks = performance.unrolling.played(np.array(score.bar_starts, float))
    return {
        "start": rounded(performance.clock.seconds(ticks / score.divisions)),
        "index": indexes.tolist(),
        "name": [f"{bar.number}{bar.suffix}" for bar in map(score.bars.__getitem__, indexes.tolist())],
    }


def lights(job: Job, heads: Heads) -> dict[str, Any]:
    """Each playing of each head, in order. A note is lit for its written length, and a grace note while it sounds."""
    performance, page = job.performance, job.printed.page
    notes = performance.notes
    voices = dict(zip(notes["note"].tolist(), notes["voice"].tolist(), strict=True))
    places = {voice.id: place for place, voice in enumerate(job.ensemble.voices)}
    spans: list[_Span] = []
    graces: dict[int, int] = {}
    for index, (part, printed) in enumerate(zip(page.score.parts, page.parts, strict=True)):
        drawn = {note.id: heads.of_notes[index, note.id] for note in part.notes if (index, note.id) in heads.of_notes}
        spans += _spans(part, page.score, drawn, voices, places.get(printed.seats[0].voice.id, -1))
        graces |= {note.id: drawn[note.id][0][1] for note in part.notes if note.kind == "grace" and note.id in drawn}
    rows = [(start, end, span.number, span.voice) for start, end, span in as_played(spans, performance)]
    columns = notes[np.isin(notes["note"], list(graces))][["onset", "end", "note", "voice"]]
    rows += ((start, end, graces[note], voice) for start, end, note, voice in columns.tolist())
    start, end, head, voice = np.array(sorted(rows), float).reshape(-1, 4).T
    return {
        "start": rounded(performance.clock.seconds(start)),
        "end": rounded(performance.clock.seconds(np.minimum(end, performance.length))),
        "head": head.astype(int).tolist(),
        "voice": voice.astype(int).tolist(),
    }


def _spans(
    part: Part, score: Score, drawn: Mapping[int, Sequence[tuple[int, int]]], voices: Mapping[int, int], seated: int
) -> Iterator[_Span]:
    """A note without a head is one that a repeater or another player's unison stands for, so it lights that."""
    latest: dict[tuple[int, int], _Span] = {}
    for tone in sorted(tones_of(part) if drawn else (), key=lambda tone: (tone.onset, tone.note.id not in drawn)):
        voice, place = voices.get(tone.head, seated), (tone.note.staff, tone.key)
        own = sorted(drawn.get(tone.note.id, ()))
        for (onset, number), (end, _) in zip(own, [*own[1:], (tone.end, 0)], strict=False):
            latest[place] = _Span(onset, end, number, voice)
            yield latest[place]
        if not own and place in latest and latest[place].onset >= score.bar_at(tone.onset).start:
            yield _Span(tone.onset, tone.end, latest[place].number, voice)
