"""Glissandi as pitch bends: the range that they need, their steps, and a run in place of one that cannot be bent."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.config.controls import BEND_CENTRE
from ensemble.config.model import Control, Ensemble
from ensemble.contour import Floats, spread
from ensemble.export.job import Job
from ensemble.export.midi.ramps import SPACING_SECONDS
from ensemble.export.midi.timing import Grid, Ints
from ensemble.perform.model import Performance, without_glides

#: Semitones. Few synthesizers take a wider range.
WIDEST = 24
#: The least step in cents.
_STEP = 2.0


class Glides(NamedTuple):
    """The steps inside the notes that glide, by note and tick."""

    row: Ints
    tick: Ints
    #: What is added to the bend from there on.
    bend: Floats
    #: For every note, 0 or a number that it shares with those that glide alike.
    kinds: Ints


def within_range(job: Job) -> Job:
    """The job with a bend range that its glissandi fit, unless the file states one. Those that do not fit are runs."""
    notes, settings = job.performance.notes, job.ensemble.midi
    if not notes["glide"].any():
        return job
    reach = np.where(notes["glide"], np.abs(notes["glide"] + notes["cents"]) / 100, 0)
    if not settings.bend_range_stated and settings.mode != "MPE":
        # A bend contour keeps the room that it had.
        room = settings.bend_range * any(voice.bend for voice in job.ensemble.voices)
        needed = min(ceil(reach[reach <= WIDEST].max(initial=0) + room), WIDEST)
        job = job.with_performance(job.performance, _widened(job.ensemble, max(needed, settings.bend_range)))
    fact = f"this glissando is wider than MIDI's bend range of {job.ensemble.midi.bend_range:g} semitones"
    return as_runs(job, reach > job.ensemble.midi.bend_range, fact, "raise pitchBendRange to hear it slide")


def as_runs(job: Job, chosen: NDArray[np.bool_], fact: str, remedy: str) -> Job:
    """The job with a chromatic run in place of the glide of each `chosen` note."""
    if not chosen.any():
        return job
    for note in job.performance.notes[chosen]:
        job.report.note(job.score.files[note["part"]], int(note["line"]), f"{fact}, so it is a chromatic run", remedy)
    return job.with_performance(without_glides(job.performance, chosen), job.ensemble)


def _widened(ensemble: Ensemble, semitones: float) -> Ensemble:
    ratio = ensemble.midi.bend_range / semitones

    def rescaled(control: Control) -> Control:
        offset = BEND_CENTRE + (control.offset - BEND_CENTRE) * ratio
        return control._replace(offset=offset, factor=control.factor * ratio) if control.kind == "bend" else control

    voices = tuple(replace(voice, controls=tuple(map(rescaled, voice.controls))) for voice in ensemble.voices)
    return replace(ensemble, voices=voices, midi=replace(ensemble.midi, bend_range=semitones, bend_range_stated=True))


def find_glides(performance: Performance, on: Ints, off: Ints, grid: Grid, cent: float) -> Glides:
    """A glide arrives on the last tick of its note. `cent` is in units of bend."""
    kinds, rows = np.zeros_like(on), np.flatnonzero(performance.notes["glide"])
    if not len(rows):
        return Glides(rows, rows, np.empty(0), kinds)
    notes, last = performance.notes[rows], off[rows] - 1
    first = np.clip(grid.ticks(notes["glide_onset"]), on[rows], last)
    seconds = notes["end_seconds"] - performance.clock.seconds(notes["glide_onset"])
    counts = np.minimum(np.ceil(np.minimum(np.abs(notes["glide"]) / _STEP, seconds / SPACING_SECONDS)), last - first)
    note, place = spread(counts.astype(np.intp))
    share = (place + 1) / counts[note]
    ticks = first[note] + np.rint(share * (last - first)[note]).astype(np.int64)
    known: dict[tuple[int, ...], int] = {}
    courses = zip(*(column.tolist() for column in (notes["glide"], on[rows], first, last)), strict=True)
    kinds[rows] = [known.setdefault(course, len(known) + 1) for course in courses]
    return Glides(rows[note], ticks, notes["glide"][note] * share * cent, kinds)
