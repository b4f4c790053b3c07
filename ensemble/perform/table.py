"""The table of notes as played, from the rows in written time."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ensemble import limits
from ensemble.arrange import Arrangement, Strand
from ensemble.contour import Clock, Curve, Floats
from ensemble.diagnostics import Report
from ensemble.perform import tuning
from ensemble.perform.contours import bounds
from ensemble.perform.model import NOTE, Notes, rows_by_voice
from ensemble.perform.order import Unrolling
from ensemble.perform.ornaments import ORNAMENTS
from ensemble.perform.rows import Rows
from ensemble.perform.ties import join_ties
from ensemble.score import Score


def note_table(
    written: Rows,
    arrangement: Arrangement,
    unrolling: Unrolling,
    curves: Sequence[dict[str, Curve]],
    clock: Clock,
    report: Report,
) -> Notes:
    score = arrangement.score
    strands = [strand for player in arrangement.players for strand in player.strands]
    voices = np.repeat(np.arange(len(arrangement.players)), [len(player.strands) for player in arrangement.players])
    check_count(unrolling.count(written["anchor"]), score, report)
    rows, anchors = _unrolled(written, unrolling, strands, report)
    keys, cents = tuning.tune(rows["key"], rows["fifths"], arrangement.ensemble)
    for row in np.flatnonzero((keys < 0) | (keys > 127))[:100]:
        problem = f"this note would sound at key {keys[row]}, outside MIDI's range of 0 to 127"
        remedy = "correct its octave, the part's X: or the source's transpose"
        report.error(strands[rows["strand"][row]].part.file, int(rows["line"][row]), problem, remedy)
    report.stop_on_error()
    order = np.lexsort((keys, voices[rows["strand"]], rows["onset"]))
    rows, anchors, keys, cents = rows.take(order), anchors[order], keys[order], cents[order]
    notes = np.zeros(len(rows), dtype=NOTE)
    notes["voice"] = voices[rows["strand"]]
    notes["part"] = np.array([strand.position for strand in strands], dtype=np.int32)[rows["strand"]]
    for column in ("instrument", "slurred", "line"):
        notes[column] = rows[column]
    for column in ("onset", "end"):
        notes[column] = quarters = rows[column] / score.divisions
        notes[f"{column}_seconds"] = clock.seconds(quarters)
    notes["key"], notes["cents"], notes["frequency"] = keys, cents, tuning.hertz(keys, cents)
    notes["written"] = np.ceil(anchors) / score.divisions
    numbers = np.array([bar.number for bar in score.bars])
    notes["bar"] = numbers[np.searchsorted(score.bar_starts, anchors, side="right") - 1]
    notes["accent"] = rows["lift"] / 127
    _fill_velocities(notes, arrangement, curves)
    return notes


def check_count(notes: int, score: Score, report: Report) -> None:
    if notes > limits.NOTES:
        problem = f"with its repeats and ornaments the movement has more than the limit of {limits.NOTES:,} notes"
        report.fatal(score.file, score.parts[0].line, problem, "use --no-repeats or --plain")


def _unrolled(written: Rows, unrolling: Unrolling, strands: list[Strand], report: Report) -> tuple[Rows, Floats]:
    """The rows in played ticks with their ties joined, and the written anchor of each."""
    picked, legs = unrolling.select(written["anchor"])
    rows = written.take(picked)
    # A Fine can fall while a note sounds.
    ends = unrolling.ends[legs]
    ending = rows["until"] >= ends
    rows["end"], rows["until"] = np.minimum(rows["end"], ends), np.minimum(rows["until"], ends)
    shift = unrolling.shifts[legs]
    for column in ("onset", "end", "anchor", "until"):
        rows[column] += shift
    kept, loose = join_ties(rows)
    _warn_of_ties(written[picked[loose & ~ending]], strands, report)
    kept &= (rows["end"] > rows["onset"]) & (rows["end"] > 0)
    rows = rows.compress(kept)
    if len(unrolling.pause_times):
        delay = unrolling.delay(rows["anchor"])
        rows["onset"] += delay
        rows["end"] += np.maximum(delay, unrolling.delay(rows["until"] - 0.75))
    rows["onset"] = np.maximum(rows["onset"], 0.0)
    return rows, written["anchor"][picked[kept]]


def _warn_of_ties(rows: Rows, strands: list[Strand], report: Report) -> None:
    excused = cache(_excused)
    for index, line, until in zip(*(rows[column].tolist() for column in ("strand", "line", "until")), strict=True):
        strand = strands[index]
        # A staff, a track or a span may well hand its tie on to another.
        if strand.staff is None and strand.track is None and until < strand.end and until not in excused(strand):
            problem = "no note of the same pitch follows this tie, so the note ends as written"
            report.warning(strand.part.file, line, problem, "correct the pitch or remove the tie")


def _excused(strand: Strand) -> set[int]:
    """The ticks at which a tie may end without a note to join: by the source's say, at an ornament, or as a slur."""
    part = strand.part
    ticks = {found.time for found in part.directions if found.kind == "tie-stop"}
    ticks |= {line.time for line in part.barlines if line.loose_tie}
    for note in [note for note in part.notes if note.marks]:
        kinds = {mark.kind for mark in note.marks}
        if kinds & ORNAMENTS:
            ticks.add(note.onset)
        if note.tie and "slur-start" in kinds and "tie" not in kinds:
            ticks.add(note.end)
    return ticks


def _fill_velocities(notes: Notes, arrangement: Arrangement, curves: Sequence[dict[str, Curve]]) -> None:
    for index, own in enumerate(rows_by_voice(notes, len(curves))):
        contour = arrangement.players[index].voice.velocity
        offset, factor = contour.velocity_scale
        level = curves[index][contour.name].at(notes["onset"][own])
        ceiling = np.maximum(level, min(offset + 127 * factor, bounds(contour)[1]))
        notes["velocity"][own] = np.minimum(level + notes["accent"][own] * 127 * factor, ceiling)
