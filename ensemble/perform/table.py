"""The table of notes as played, from the rows in written time."""

from collections.abc import Sequence

import numpy as np

from ensemble import limits
from ensemble.config.model import Ensemble
from ensemble.contour import Clock, Curve, Floats
from ensemble.diagnostics import Report
from ensemble.perform import tuning
from ensemble.perform.contours import bounds
from ensemble.perform.model import NOTE, Notes, rows_by_voice, softened
from ensemble.perform.rows import Rows
from ensemble.perform.ties import join_ties
from ensemble.perform.unrolling import Unrolling
from ensemble.score import Score, Tie
from ensemble.score.notes import COPY, PART


def note_table(
    written: Rows,
    score: Score,
    ensemble: Ensemble,
    plain: bool,
    unrolling: Unrolling,
    curves: Sequence[dict[str, Curve]],
    clock: Clock,
    report: Report,
) -> Notes:
    check_count(unrolling.count(written["anchor"]), score, report)
    # The page's tie holds even where the source forgot to say that it sounds.
    ties = [tie for part in score.parts for tie in part.ties if tie.last and (tie.sounds or not plain)]
    rows, anchors = _unrolled(written, unrolling, ties)
    keys, cents = tuning.tune(rows["key"], rows["fifths"], ensemble)
    cents += rows["cents"]
    if (drums := rows["drum"]).any():
        keys, cents = np.where(drums, rows["key"], keys), np.where(drums, 0.0, cents)
    for row in np.flatnonzero((keys < 0) | (keys > 127))[:100]:
        problem = f"this note would sound at key {keys[row]}, outside MIDI's range of 0 to 127"
        remedy = "correct its octave, the part's transposition or the source's transpose"
        report.error(score.file_of(int(rows["note"][row])), int(rows["line"][row]), problem, remedy)
    report.stop_on_error()
    order = np.lexsort((keys, rows["voice"], rows["onset"]))
    rows, anchors, keys, cents = rows.take(order), anchors[order], keys[order], cents[order]
    notes = np.zeros(len(rows), dtype=NOTE)
    notes["part"] = rows["note"] % COPY // PART
    for column in ("voice", "instrument", "slurred", "line", "note", "drum"):
        notes[column] = rows[column]
    for column in ("onset", "end"):
        notes[column] = quarters = rows[column] / score.divisions
        notes[f"{column}_seconds"] = clock.seconds(quarters)
    notes["key"], notes["cents"], notes["frequency"] = keys, cents, tuning.hertz(keys, cents)
    if rows["glide"].any():
        notes["glide"] = rows["glide"]
        notes["glide_onset"] = np.maximum(rows["end"] - rows["gliding"], rows["onset"]) / score.divisions
    notes["written"] = (np.ceil(anchors) + (score.excerpt or 0)) / score.divisions
    numbers = np.array([bar.number for bar in score.bars])
    notes["bar"] = numbers[np.searchsorted(score.bar_starts, anchors, side="right") - 1]
    notes["accent"] = rows["lift"] / 127
    _fill_velocities(notes, ensemble, curves)
    return notes


def check_count(notes: int, score: Score, report: Report) -> None:
    if notes > limits.NOTES:
        problem = f"with its repeats and ornaments the movement has more than the limit of {limits.NOTES:,} notes"
        report.fatal(score.file, score.parts[0].line, problem, "use --no-repeats or --plain")


def _unrolled(written: Rows, unrolling: Unrolling, ties: list[Tie]) -> tuple[Rows, Floats]:
    """The rows in played ticks with their ties joined, and the written anchor of each."""
    picked, legs = unrolling.select(written["anchor"])
    rows = written.take(picked)
    # A Fine can fall while a note sounds.
    ends = unrolling.ends[legs]
    rows["end"], rows["until"] = np.minimum(rows["end"], ends), np.minimum(rows["until"], ends)
    shift = unrolling.shifts[legs]
    for column in ("onset", "end", "anchor", "until"):
        rows[column] += shift
    kept = join_ties(rows, ties) & (rows["end"] > rows["onset"]) & (rows["end"] > 0)
    rows = rows.compress(kept)
    if len(unrolling.pause_times):
        rows["onset"] += unrolling.delay(rows["anchor"])
        rows["end"] += unrolling.end_delay(rows["anchor"], rows["until"])
    rows["onset"] = np.maximum(rows["onset"], 0.0)
    return rows, written["anchor"][picked[kept]]


def _fill_velocities(notes: Notes, ensemble: Ensemble, curves: Sequence[dict[str, Curve]]) -> None:
    for index, own in enumerate(rows_by_voice(notes, len(curves))):
        contour = ensemble.voices[index].velocity
        offset, factor = contour.velocity_scale
        level = softened(curves[index][contour.name].at(notes["onset"][own]), notes["note"][own], contour)
        ceiling = np.maximum(level, min(offset + 127 * factor, bounds(contour)[1]))
        notes["velocity"][own] = np.minimum(level + notes["accent"][own] * 127 * factor, ceiling)
