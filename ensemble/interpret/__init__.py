"""Saying once what signs and words mean. After this, nothing reads a text or pairs two ends to decide anything.

What depends on the ensemble or on the path of play is in `dynamics`, `tempo` and `path`, which `arrange` calls.
"""

from dataclasses import replace
from itertools import pairwise

from ensemble.interpret.arpeggios import find_arpeggios
from ensemble.interpret.extracting import within
from ensemble.interpret.fermatas import find_holds, find_pauses
from ensemble.interpret.jumps import find_jumps
from ensemble.interpret.movements import is_title, with_movements
from ensemble.interpret.order import as_stated
from ensemble.interpret.path import jumps_made
from ensemble.interpret.repeats import find_repeats
from ensemble.interpret.slurs import pair_slurs
from ensemble.interpret.spanners import pair_spanners
from ensemble.interpret.ties import pair_ties
from ensemble.interpret.trills import with_long_trills
from ensemble.interpret.words import read_words
from ensemble.score import Direction, Form, Part, Score, Slip

__all__ = ["interpret"]

#: The bars that "stacc." or "legato" lasts, unless the other follows sooner.
TOUCH_REACH = 8


def interpret(score: Score) -> Score:
    keyboard = score.keyboard and score.keyboard._replace(score=interpret(score.keyboard.score))
    figured = score.figured and score.figured._replace(score=interpret(score.figured.score))
    score = replace(with_movements(score), keyboard=keyboard, figured=figured)
    score = replace(score, parts=tuple(_worded(part, score) for part in score.parts))
    slips: list[Slip] = []
    score, form = as_stated(score, Form(find_repeats(score, slips), find_jumps(score, slips)), slips)
    jumps = jumps_made(form, score.length)
    parts = tuple(_paired_by_movement(part, score, jumps) for part in score.parts)
    holds, pauses, arpeggios = find_holds(score), find_pauses(score), find_arpeggios(score)
    return replace(score, parts=parts, form=form, holds=holds, pauses=pauses, arpeggios=arpeggios, slips=tuple(slips))


def _worded(part: Part, score: Score) -> Part:
    def meant(found: Direction) -> Direction:
        meaning, until = read_words(found.text), 0
        if meaning.touch:
            until = found.time + 1 if meaning.touch == "tenuto" else score.bars_on(found.time, TOUCH_REACH)
        if len(score.movements) > 1 and is_title(found, score):
            meaning = meaning._replace(title=True)
        return found._replace(meaning=meaning, until=until)

    worded = ("words", "heading", "dynamic")
    part = replace(part, directions=tuple(meant(one) if one.kind in worded else one for one in part.directions))
    return _without_implied_levels(part) if any(one.meaning.implied for one in part.directions) else part


def _without_implied_levels(part: Part) -> Part:
    """Beside a written dynamic, "mezza voce" is about tone alone."""
    stated = replace(part, directions=tuple(one for one in part.directions if not one.meaning.implied))
    times = {time for time, _ in stated.levels}
    directions = (
        one._replace(meaning=one.meaning._replace(dynamic="")) if one.meaning.implied and one.time in times else one
        for one in part.directions
    )
    return replace(part, directions=tuple(directions))


def _paired_by_movement(part: Part, score: Score, jumps: set[tuple[int, int]]) -> Part:
    """No slur, tie or line leads from one movement into the next."""
    if len(score.movements) == 1:
        return _paired(part, jumps)
    pieces = [
        _paired(within(part, score, start, end), {jump for jump in jumps if start <= jump[1] < end})
        for start, end in pairwise((*score.movements, score.length))
    ]
    return replace(
        part,
        notes=tuple(sorted((note for piece in pieces for note in piece.notes), key=lambda note: note.id)),
        directions=tuple(found for piece in pieces for found in piece.directions),
        slurs=tuple(slur for piece in pieces for slur in piece.slurs),
        ties=tuple(tie for piece in pieces for tie in piece.ties),
        spanners=tuple(spanner for piece in pieces for spanner in piece.spanners),
        slips=tuple(slip for piece in pieces for slip in piece.slips),
    )


def _paired(part: Part, jumps: set[tuple[int, int]]) -> Part:
    part = with_long_trills(part)
    slurs, slur_slips = pair_slurs(part)
    ties, tie_slips = pair_ties(part, jumps)
    spanners, directions, line_slips = pair_spanners(part)
    slips = (*line_slips, *slur_slips, *tie_slips)
    return replace(part, directions=directions, slurs=slurs, ties=ties, spanners=spanners, slips=slips)
