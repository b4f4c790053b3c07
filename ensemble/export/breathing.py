"""Passages that are too long for one breath."""

import re
from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from ensemble.config.model import Voice
from ensemble.export.job import Job
from ensemble.export.places import bar_list
from ensemble.export.tones import Tone, as_played
from ensemble.instruments.idioms import BREATH, LONGEST_BREATH
from ensemble.score.notes import PAUSES

_PUNCTUATED = re.compile(r"[,.;:!?…]\W*$")
_REMEDY = "write a breath mark, let another voice take over some bars, or "


def note_breaths(job: Job, voice: Voice, tones: Sequence[Tone], shares: bool) -> None:
    """`tones` are those of the voice that take breath. It `shares` if its notes have been picked for it already."""
    passages = [(seconds, passage) for seconds, passage in _passages(job, tones) if seconds > LONGEST_BREATH]
    if passages:
        score, note = job.score, passages[0][1][0].note
        bars = bar_list(score.bar_at(tone.onset) for _, passage in passages for tone in passage)
        longest = ceil(max(seconds for seconds, _ in passages))
        fact = f'"{voice.name}" has no place to breathe for up to {longest} seconds, in {bars}'
        more = "add a player" if shares else "share the music out with a <source/> in the choir"
        job.report.note(score.file_of(note.id), note.line, fact, _REMEDY + more)


def _passages(job: Job, tones: Sequence[Tone]) -> Iterator[tuple[float, list[Tone]]]:
    """What is played on each breath, in the order of play, after the seconds that it lasts."""
    played = list(as_played(tones, job.performance))
    times = job.performance.clock.seconds(np.array([(start, end) for start, end, _ in played]).ravel())
    # All breathe after a fermata in any part, and between movements.
    stops = {*(hold.end for hold in job.score.holds), *job.score.movements}
    passage: list[Tone] = []
    began = reached = 0.0
    marked = punctuated = False
    for (start, end), (_, _, tone) in zip(times.reshape(-1, 2).tolist(), played, strict=True):
        words, silence = [one.text for one in tone.note.lyrics if one.text], round(start - reached, 6)
        # A singer breathes at a comma, once its syllable is over.
        if not passage or silence >= BREATH or (silence >= 0 and (marked or (punctuated and words))):
            yield round(reached - began, 6), passage
            passage, began, reached, marked = [], start, start, False
        passage.append(tone)
        reached = max(reached, end)
        marked = marked or tone.end in stops or any(mark.kind in PAUSES for mark in tone.note.marks)
        punctuated = any(map(_PUNCTUATED.search, words)) if words else punctuated
    yield round(reached - began, 6), passage
