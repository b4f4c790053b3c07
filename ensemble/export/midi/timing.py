"""Ticks and tempo events."""

from math import ceil, gcd
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ensemble.contour import Clock, Floats, joints
from ensemble.export.job import Job
from ensemble.perform.model import Performance

Ints = NDArray[np.int64]

#: A header holds 15 bits of ticks to a quarter, a delta time 28 bits, and a tempo 24 bits of microseconds a quarter.
FINEST, LONGEST, SLOWEST = 2**15 - 1, 2**28 - 1, 2**24 - 1
#: Resolutions that sequencers use themselves.
USUAL = (480, 960)
#: Seconds by which an onset may be moved: by rounding to a tick, by the steps of a tempo ramp, by rounded tempos.
TICK_ERROR, RAMP_ERROR, DRIFT = 0.002, 0.001, 0.001


class Grid(NamedTuple):
    """The resolution in ticks a quarter, and the last tick of the performance."""

    quarter: int
    end: int

    def ticks(self, quarters: ArrayLike) -> Ints:
        ticks: Ints = (np.asarray(quarters) * self.quarter + 0.5).astype(np.int64)
        return ticks

    def tick(self, quarters: float) -> int:
        return int(quarters * self.quarter + 0.5)


def choose_grid(job: Job) -> Grid:
    performance, ensemble = job.performance, job.ensemble
    finest = min(FINEST, int(LONGEST / (performance.length + 1)))
    asked = ensemble.midi.ticks_per_quarter
    quarter = asked if asked and asked <= finest else _fitting(performance, finest)
    if asked and asked > finest:
        problem = f"a MIDI file of this length cannot count {asked} ticks a quarter, so it has {quarter}"
        job.report.warning(ensemble.file, ensemble.midi.line, problem, "leave ticksPerUnit out")
    grid = Grid(quarter, int(performance.length * quarter + 0.5))
    if quarter == asked or quarter % job.score.divisions:
        _check_resolution(job, grid)
    return grid


def _fitting(performance: Performance, finest: int) -> int:
    """A multiple of the score's own grid that is also fine enough for the ornaments."""
    divisions = performance.score.divisions
    if divisions > finest:
        divisions = gcd(divisions, divisions // int(np.gcd.reduce(_written(performance), initial=divisions)))
    if divisions > finest:
        return finest // USUAL[0] * USUAL[0]
    quarter = next((usual for usual in USUAL if usual % divisions == 0), ceil(USUAL[0] / divisions) * divisions)
    quarter = min(quarter, finest // divisions * divisions)
    onsets = performance.notes["onset"]
    between = np.abs(onsets * quarter - np.rint(onsets * quarter)) > 1e-4
    if between.any():
        slowest = 60 / float(performance.clock.tempo(onsets[between]).min())
        while slowest / quarter / 2 > TICK_ERROR and 2 * quarter <= finest:
            quarter *= 2
    return quarter


def _written(performance: Performance) -> Ints:
    """The written onsets in the score's own ticks."""
    return Grid(performance.score.divisions, 0).ticks(performance.notes["written"])


def _check_resolution(job: Job, grid: Grid) -> None:
    notes, ensemble, score = job.performance.notes, job.ensemble, job.score
    notes = notes[np.argsort(notes["voice"], kind="stable")]
    moved = job.performance.notes[_written(job.performance) * grid.quarter % score.divisions > 0]
    if not len(moved):
        crowded = (np.diff(grid.ticks(notes["onset"])) == 0) & (np.diff(notes["onset_seconds"]) > TICK_ERROR)
        moved = notes[1:][crowded & (np.diff(notes["voice"]) == 0)]
    if not len(moved):
        return
    problem = f"at {grid.quarter} ticks a quarter some notes fall between ticks, first in bar {moved['bar'].min()}"
    if grid.quarter == ensemble.midi.ticks_per_quarter:
        job.report.warning(ensemble.file, ensemble.midi.line, problem, "raise ticksPerUnit, or leave it out")
    else:
        remedy = "MIDI has no resolution that suits all these tuplets, so each note is on the nearest tick"
        job.report.warning(score.files[moved["part"][0]], int(moved["line"][0]), problem, remedy)


def tempo_events(job: Job, grid: Grid) -> list[tuple[int, int]]:
    """Each change of tempo: its tick, and microseconds a quarter."""
    ticks, seconds = _tempo_steps(job.performance.clock, grid)
    quarters = np.diff(ticks) / grid.quarter
    events: list[tuple[int, int]] = []
    late = 0.0
    for tick, length, lasts in zip(ticks.tolist(), quarters.tolist(), np.diff(seconds).tolist(), strict=False):
        exact = 1e6 * lasts / length
        tempo = round(exact)
        if not 1 <= tempo <= SLOWEST:
            tempo = min(max(tempo, 1), SLOWEST)
            _warn_of_tempo(job, tick / grid.quarter, tempo)
        else:
            if abs(late + (tempo - exact) * length / 1e6) > DRIFT:
                tempo = min(max(tempo + (1 if tempo < exact else -1), 1), SLOWEST)
            late += (tempo - exact) * length / 1e6
        if not events or events[-1][1] != tempo:
            events.append((tick, tempo))
    return events


def _tempo_steps(clock: Clock, grid: Grid) -> tuple[Ints, Floats]:
    """Ticks, and the time at each, between which a steady tempo is close enough."""
    end = max(grid.end, 1)
    # A tempo is whole microseconds, so one step must not be so long that its rounding adds up to DRIFT.
    ticks = np.append(np.arange(0, end, 1000 * grid.quarter), end)
    if len(clock.times) > 2:
        ticks = joints(ticks, np.minimum(grid.ticks(clock.times), end)).astype(np.int64)
    steady = clock.steady
    if not steady.all():
        beats = np.arange(0, end, grid.quarter)
        ticks = joints(ticks, beats[~steady[clock.beat.index(beats / grid.quarter)]]).astype(np.int64)
    seconds = clock.seconds(ticks / grid.quarter)
    while not steady.all():
        middle = (ticks[:-1] + ticks[1:]) // 2
        exact = clock.seconds(middle / grid.quarter)
        (rough,) = np.nonzero(np.abs(np.interp(middle, ticks, seconds) - exact) > RAMP_ERROR)
        if not len(rough):
            break
        ticks, seconds = np.insert(ticks, rough + 1, middle[rough]), np.insert(seconds, rough + 1, exact[rough])
    return ticks, seconds


def _warn_of_tempo(job: Job, quarters: float, tempo: int) -> None:
    job.report.warning(
        job.score.file,
        0,
        f"the tempo at quarter {quarters:.0f} is beyond what MIDI can hold, and is played at {60e6 / tempo:.3g}",
        "choose a less extreme tempo with --tempo or the Tempo contour",
    )
