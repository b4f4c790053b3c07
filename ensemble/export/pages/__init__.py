"""Printed pages: our MusicXML, engraved by Verovio and laid out on paper."""

import re
from collections.abc import Iterator

from ensemble.export.musicxml import for_verovio
from ensemble.export.pages.layout import Book, Section, pages_of, staff_gap, system_width
from ensemble.export.pages.systems import Passage, Shapes, engraved, require
from ensemble.export.work import Work
from ensemble.text import printable

#: A letter that is not Latin, Greek or Cyrillic.
_OTHER_SCRIPT = re.compile(r"[^\x00-\u052f\u1e00-\u218f\W]")


def render_svg(work: Work) -> dict[str, bytes]:
    """One file for each page, numbered only where there are several."""
    require(work.jobs[0].report, work.jobs[0].score.file, "verovio")
    return {
        f"{name}{f'-{number}' if len(pages) > 1 else ''}.svg": page.encode()
        for name, pages in _books(work)
        for number, page in enumerate(pages, 1)
    }


def render_pdf(work: Work) -> dict[str, bytes]:
    from ensemble.export.pages.pdf import bind_pages

    job = work.jobs[0]
    require(job.report, job.score.file, "verovio", "typst", "fontTools", "brotli")
    title = printable(": ".join(filter(None, (work.head.title, work.head.subtitle))))
    files = {}
    for name, pages in _books(work):
        if lost := next(filter(None, map(_OTHER_SCRIPT.search, pages)), None):
            problem = f'the PDF\'s fonts have no "{lost[0]}" or other letters of its script'
            file = job.ensemble.file if lost[0] in work.notation.title + work.notation.arranger else job.score.file
            job.report.warning(file, 0, problem, "write svg, which uses the viewer's fonts")
        files[f"{name}.pdf"] = bind_pages(pages, title, work.notation.paper)
    return files


def _books(work: Work) -> Iterator[tuple[str, list[str]]]:
    """The pages of the score, and then of each player's part, with what sets their file names apart."""
    players = [None, *(work.players if work.jobs[0].player_parts else ())]
    passages = {
        (book, movement): passage
        for book, player in enumerate(players)
        for movement, passage in _passages(work, player)
    }
    shapes = Shapes()
    systems = dict(zip(passages, engraved(list(passages.values()), shapes, full=True), strict=True))
    for book, player in enumerate(players):
        sections = [Section(one.heading, systems.get((book, at), ())) for at, one in enumerate(work.movements)]
        name = "" if player is None else work.player_name(player)
        pages = pages_of(Book(name, work.staff_height(player), sections), work, shapes)
        yield f"-part{book}" if book else "", list(pages)


def _passages(work: Work, player: dict[int, int] | None) -> Iterator[tuple[int, Passage]]:
    """Each movement that the player plays in, or for None each of the score, with its index."""
    width = system_width(work, work.staff_height(player))
    for number in range(len(work.jobs)) if player is None else player:
        job, only = work.jobs[number].printed, None if player is None else player[number]
        spans = {index: one.bars for index, one in enumerate(work.movements) if one.job == number}
        if only is not None and len(work.movements) > 1:
            score = job.page.score
            played = {score.bar_index(note.onset) for note in score.parts[only].notes if note.pitch}
            spans = {index: bars for index, bars in spans.items() if not played.isdisjoint(bars)}
        for index, music in zip(spans, for_verovio(job, spans.values(), only), strict=True):
            yield index, Passage(job, music, work.staves(player), width, staff_gap(work, player))
