"""What only a page needs: staves, clefs, written pitch, rests, stems, beams, accidentals, and inferred signs."""

from dataclasses import replace

from ensemble.config.model import Ensemble
from ensemble.diagnostics import Report
from ensemble.engrave.accidentals import with_accidentals
from ensemble.engrave.cues import with_cues
from ensemble.engrave.drawing import with_looks
from ensemble.engrave.letters import with_letters
from ensemble.engrave.model import Bracket, Page, Printed, Seat
from ensemble.engrave.naming import with_names
from ensemble.engrave.seating import find_brackets, seat_voices
from ensemble.engrave.segments import with_dynamics
from ensemble.engrave.signs import jump_signs, with_fermatas, with_repeat_signs, with_split_bars
from ensemble.engrave.staves import on_the_page
from ensemble.engrave.tempos import has_own_tempos, tempo_marks, with_tempo_words
from ensemble.score import Part, Score

__all__ = ["Bracket", "Page", "Printed", "Seat", "engrave", "for_players", "warn_of_slips", "with_letters"]


def engrave(score: Score, ensemble: Ensemble, report: Report) -> Page:
    """`score` is arranged, with a part for each of the ensemble's voices."""
    score = with_split_bars(score)
    placed = [on_the_page(seats, score, ensemble) for seats in seat_voices(score, ensemble)]
    seated, parts = [], []
    for part, printed in with_names(placed, ensemble):
        part = with_dynamics(part, printed, score, ensemble)
        parts.append(with_accidentals(with_repeat_signs(part, score), score, report))
        seated.append(printed)
    tempos = tempo_marks(score, ensemble.tempo)
    page = with_tempo_words(with_fermatas(replace(score, parts=tuple(parts))), ensemble.tempo, tempos)
    brackets = find_brackets(ensemble.choirs, seated)
    return Page(page, tuple(seated), brackets, jump_signs(score), tempos, has_own_tempos(score, ensemble.tempo))


def for_players(page: Page) -> Page:
    """The page with cues, rehearsal letters, and the looks that the source asks for in the players' parts."""
    parts = tuple(with_looks(part, lambda look: look.in_parts or look) for part in page.score.parts)
    return with_cues(with_letters(page._replace(score=replace(page.score, parts=parts))))


def warn_of_slips(part: Part, report: Report) -> None:
    """For a format that can write a slur or a line only if it has both ends."""
    for slip in part.slips:
        if slip.topic in ("slur", "wedge", "other line"):
            report.warning(slip.file, slip.line, slip.problem, slip.remedy)
