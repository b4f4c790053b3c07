"""From an arrangement to its performance: each strand is played in written time, and then all is unrolled."""

from typing import NamedTuple

import numpy as np

from ensemble import limits
from ensemble.arrange import Arrangement, Player, Strand
from ensemble.arrange.technique import strand_changes
from ensemble.config.model import Contour
from ensemble.contour import Clock, Curve
from ensemble.diagnostics import Report
from ensemble.perform import contours, fermatas, landmarks
from ensemble.perform.dynamics import Levels, read_dynamics
from ensemble.perform.model import Performance
from ensemble.perform.order import Unrolling, play_order
from ensemble.perform.playing import play
from ensemble.perform.rows import Rows, joined
from ensemble.perform.table import check_count, note_table
from ensemble.perform.tempo import TempoPlan


class Options(NamedTuple):
    #: The opening tempo in quarters a minute. Later tempos keep their ratio to it.
    tempo: float | None = None
    #: Notes as written: full length, with no ornaments, grace notes or holds.
    plain: bool = False
    repeats: bool = True


class _Written(NamedTuple):
    """What the players make of their strands, in written time."""

    rows: Rows
    pauses: dict[float, float]
    velocities: list[Curve]


def perform(arrangement: Arrangement, options: Options, report: Report) -> Performance:
    score, tempo, players = arrangement.score, arrangement.ensemble.tempo, arrangement.players
    legs = play_order(score, arrangement.start, arrangement.end, options.repeats, report)
    plan = TempoPlan(score, options.tempo, report)
    holds = [] if options.plain else fermatas.find_holds(score)
    in_use = dict.fromkeys([tempo, *(contour for player in players for contour in player.voice.contours)])
    curves = {contour: contours.written_curve(contour, arrangement) for contour in in_use}
    beat = fermatas.with_holds(plan.beat(), holds)
    # Ornaments and grace notes keep to a speed in seconds, so they need a clock before the repeats are unrolled.
    per_tick = Curve(beat.times, beat.first / score.divisions, beat.last / score.divisions, beat.exponential)
    written = _play_all(arrangement, curves, None if options.plain else Clock.of(per_tick, curves[tempo]), report)
    unrolling = Unrolling(legs, ({} if options.plain else fermatas.barline_pauses(score)) | written.pauses)

    def played(curve: Curve) -> Curve:
        return curve.rearranged(unrolling.stretches, unrolling.length).rescaled(score.divisions)

    beat = played(beat)
    for leg, other in plan.later_passes(legs):
        start, end = unrolling.span(leg) / score.divisions
        beat = beat.spliced(played(fermatas.with_holds(other, holds)), start, end)
    clock = Clock.of(beat, played(curves[tempo]))
    if not clock.elapsed[-1] <= limits.SECONDS:
        problem = f"the performance would last more than the limit of {limits.SECONDS // 3600} hours"
        slowed = tempo.segments or tempo.default < 1
        file, line = (arrangement.ensemble.file, tempo.line) if slowed else (score.file, score.parts[0].line)
        report.fatal(file, line, problem, "raise the tempo or the Tempo contour, or compile an excerpt with --bars")
    unmarked = dict.fromkeys(
        one for player in players for one in player.voice.contours if one is not player.voice.velocity
    )
    shared = {contour: played(curves[contour]) for contour in unmarked}
    by_player = tuple(
        {one.name: played(velocity) if one is player.voice.velocity else shared[one] for one in player.voice.contours}
        for player, velocity in zip(players, written.velocities, strict=True)
    )
    return Performance(
        arrangement,
        note_table(written.rows, arrangement, unrolling, by_player, clock, report),
        by_player,
        clock,
        unrolling.length / score.divisions,
        landmarks.played_bars(score, unrolling),
        landmarks.markers(score, unrolling),
        tuple(landmarks.lyrics(player, score, unrolling) for player in players),
        landmarks.keys(arrangement, unrolling),
    )


def _play_all(arrangement: Arrangement, curves: dict[Contour, Curve], clock: Clock | None, report: Report) -> _Written:
    score, levels = arrangement.score, Levels(arrangement.ensemble.levels)
    tables: list[Rows] = []
    pauses: dict[float, float] = {}
    velocities, total = [], 0
    for player in arrangement.players:
        velocity = player.voice.velocity
        marks = []
        for strand in player.strands:
            marked = [note for note in strand.part.notes if note.marks]
            marks.append(read_dynamics(strand, marked, score, levels, report))
            rows, made = play(strand, marked, score, marks[-1].lifts, clock, report)
            rows["strand"] = len(tables)
            _choose_instruments(rows, arrangement, player, strand, report)
            contours.drop_lifts(rows, arrangement.segments.get(velocity, ()))
            tables.append(rows)
            total += len(rows)
            check_count(total, score, report)
            pauses |= {time: max(ticks, pauses.get(time, 0.0)) for time, ticks in made.items()}
        velocities.append(contours.velocity_curve(player, marks, curves[velocity], arrangement, levels))
    return _Written(joined(tables), pauses, velocities)


def _choose_instruments(rows: Rows, arrangement: Arrangement, player: Player, strand: Strand, report: Report) -> None:
    changes = strand_changes(arrangement.ensemble, player.voice, strand)
    if len(changes) == 1:
        rows["instrument"] = changes[0].instrument
        return
    times, instruments, unmet = np.array(changes).T
    at = np.searchsorted(times, rows["anchor"], side="right") - 1
    rows["instrument"] = instruments[at]
    if len(lines := unmet[at][unmet[at] > 0]):
        problem = f'"{player.voice.name}" has no pizzicato instrument, and plays this passage on its usual one'
        report.warning(
            strand.part.file, int(lines[0]), problem, 'list the voice in an instrument with technique="pizzicato"'
        )
