"""From an arranged score to its performance: each part is played in written time, and then all is unrolled."""

from dataclasses import replace

import numpy as np

from ensemble import limits
from ensemble.config.model import Contour, Ensemble
from ensemble.config.sounds import Glissando, glissando_of, timbre_of
from ensemble.contour import Clock, Curve, Stretch
from ensemble.diagnostics import Report
from ensemble.perform import contours, landmarks
from ensemble.perform.model import Performance
from ensemble.perform.playing import Player, play, silence
from ensemble.perform.rows import Rows, joined
from ensemble.perform.table import check_count, note_table
from ensemble.perform.unrolling import Unrolling
from ensemble.score import Score


def perform(score: Score, ensemble: Ensemble, plain: bool, report: Report) -> Performance:
    """`plain` plays the notes as written: at full length, with no ornaments, grace notes or holds."""
    _warn_of_slips(score, plain, report)
    tempo, path = ensemble.tempo, score.path
    curves: dict[Contour, Curve] = {tempo: Curve.chain(score.tempo_segments, tempo.default, score.length)}
    for part, voice in zip(score.parts, ensemble.voices, strict=True):
        for contour in voice.contours:
            if contour not in curves:
                curves[contour] = Curve.chain(part.segments.get(contour.name, ()), contour.default, score.length)
    beat = Curve.chain(score.beat, 1.0, path.length)
    beat = beat if plain else contours.with_holds(beat, score)
    # Ornaments and grace notes keep to a speed in seconds, so they need a clock before the repeats are unrolled.
    first = beat.rearranged([Stretch(at, at + end - start, start) for start, end, at in path.firsts], score.length)
    per_tick = Curve(first.times, first.first / score.divisions, first.last / score.divisions, first.exponential)
    rows, pauses = _play_all(score, ensemble, None if plain else Clock.of(per_tick, curves[tempo]), report)
    unrolling = Unrolling(path, pauses)

    def in_quarters(curve: Curve) -> Curve:
        return unrolling.paused_curve(curve).rescaled(score.divisions)

    clock = Clock.of(in_quarters(beat), in_quarters(contours.along(curves[tempo], path)))
    if not clock.elapsed[-1] <= limits.SECONDS:
        problem = f"the performance would last more than the limit of {limits.SECONDS // 3600} hours"
        slowed = tempo.segments or tempo.default < 1
        file, line = (ensemble.file, tempo.line) if slowed else (score.file, score.parts[0].line)
        report.fatal(file, line, problem, "raise the tempo or the Tempo contour, or compile an excerpt with --bars")
    played = {contour: contours.along(curve, path) for contour, curve in curves.items() if contour is not tempo}
    shared = {contour: in_quarters(curve) for contour, curve in played.items()}
    by_voice = tuple(
        {
            one.name: in_quarters(contours.velocity_curve(part, one, played[one], score))
            if one is voice.velocity and part.loudness
            else shared[one]
            for one in voice.contours
        }
        for part, voice in zip(score.parts, ensemble.voices, strict=True)
    )
    return Performance(
        score,
        ensemble,
        note_table(rows, score, ensemble, plain, unrolling, by_voice, clock, report),
        by_voice,
        clock,
        unrolling.length / score.divisions,
        landmarks.played_bars(score, unrolling),
        landmarks.markers(score, unrolling),
        tuple(landmarks.lyrics(part, score, unrolling) for part in score.parts),
        landmarks.keys(score, unrolling),
        unrolling,
    )


def _warn_of_slips(score: Score, plain: bool, report: Report) -> None:
    unheard = ("other line", "slur", "printed tie") if plain else ("other line",)
    for slips in (score.slips, *(part.slips for part in score.parts)):
        # A voice that cannot pluck is told so once, and not for each note.
        once = [slip for slip in slips if slip.topic == "instrument"][:1]
        for slip in (*(slip for slip in slips if slip.topic not in (*unheard, "instrument")), *once):
            report.warning(slip.file, slip.line, slip.problem, slip.remedy)


def _play_all(score: Score, ensemble: Ensemble, clock: Clock | None, report: Report) -> tuple[Rows, dict[float, float]]:
    """The rows of all the parts in written time, and the pauses that they make, as `Unrolling` takes them."""
    pauses = dict(silence(time, score) for time in score.pauses) if clock else {}
    made: dict[float, float] = {}
    tables, total = [], 0
    drums = {index for index, one in enumerate(ensemble.instruments) if timbre_of(one) in ("drum", "noise")}
    ways: dict[int | None, Glissando | None]
    ways = {index: glissando_of(one) for index, one in enumerate(ensemble.instruments)}
    for index, (part, voice) in enumerate(zip(score.parts, ensemble.voices, strict=True)):
        part = replace(part, notes=()) if part.combined else part
        usual = voice.instruments[0]
        player = Player(drums | {None} if usual in drums else drums, ways | {None: ways[usual]})
        rows, own = play(part, score, clock, player, report)
        rows["voice"] = index
        rows["instrument"] = np.where(rows["instrument"] < 0, voice.instruments[0], rows["instrument"])
        contours.drop_lifts(rows, part.segments.get(voice.velocity.name, ()))
        tables.append(rows)
        total += len(rows)
        check_count(total, score, report)
        made |= {time: max(ticks, made.get(time, 0.0)) for time, ticks in own.items()}
    return joined(tables), pauses | made
