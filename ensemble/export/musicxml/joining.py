"""Movements that follow one another in one file, where every part must run from the first bar to the last."""

from collections.abc import Sequence
from dataclasses import replace

from ensemble.engrave import Bracket, Page, Printed
from ensemble.export.musicxml.header import Listed
from ensemble.export.work import Work
from ensemble.score import Attributes, Barline, Part


def joined_page(work: Work, number: int, listed: Sequence[Listed]) -> Page:
    """The page of one job, with a part for each of the work's players."""
    job = work.jobs[number].printed
    page = job.score_page
    if len(work.jobs) == 1:
        return page
    parts, seats = [], []
    for player, first in zip(work.players, listed, strict=True):
        index = player.get(number)
        parts.append(_silent(page.score.parts[0], first) if index is None else page.score.parts[index])
        seats.append(Printed(first.page.parts[first.part].seats) if index is None else page.parts[index])
    # A repeat or a "da capo" that says no more would go back to the first movement.
    if number and any(not repeat.start for repeat in page.score.form.repeats):
        opening = Barline(0, 0, style="heavy-light", repeat_start=True)
        parts = [replace(part, barlines=(opening, *part.barlines)) for part in parts]
    if number and any(sign.kind == "da-capo" for sign in page.jumps):
        fact = 'a notation program may play this movement\'s "da capo" from the start of the joined file'
        job.report.note(page.score.file, 0, fact, "listen to the movement by itself")
    earlier = sum(len(one.printed.page.jumps) for one in work.jobs[:number])
    jumps = tuple(sign._replace(number=sign.number + earlier) for sign in page.jumps)
    return page._replace(score=replace(page.score, parts=tuple(parts)), parts=tuple(seats), jumps=jumps)


def joined_brackets(work: Work) -> list[Bracket]:
    """Those of the movement with the most parts."""
    number = max(range(len(work.jobs)), key=lambda job: len(work.jobs[job].printed.page.parts))
    places = {player[number]: place for place, player in enumerate(work.players) if number in player}
    brackets = work.jobs[number].printed.page.brackets
    spans = ([places[index] for index in range(one.first, one.last + 1)] for one in brackets)
    return [one._replace(first=min(span), last=max(span)) for one, span in zip(brackets, spans, strict=True)]


def _silent(model: Part, player: Listed) -> Part:
    """It has the `model`'s bars, and the staves that the player reads elsewhere."""
    own = player.page.score.parts[player.part]
    clefs = tuple((staff, own.clef_at(staff, 0)) for staff in range(1, own.staves + 1))
    opening = Attributes(0, 0, clefs=clefs, transposition=own.transposition_at(0), staves=own.staves)
    metres = (Attributes(change.time, 0, metre=change.metre) for change in model.attributes if change.metre)
    lines = tuple(line._replace(segno=False) for line in model.barlines)
    return Part(own.name, model.file, model.line, model.length, attributes=(opening, *metres), barlines=lines)
