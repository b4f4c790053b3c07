"""One page that shows a work and plays it. It holds all that it needs, and asks the network for nothing."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from string import Template
from typing import NamedTuple

from ensemble.diagnostics import Diagnostic
from ensemble.export.html.article import article, message_list
from ensemble.export.musicxml import for_verovio
from ensemble.export.musicxml.markup import element, escaped, wrapped
from ensemble.export.pages.layout import Section, system_width
from ensemble.export.pages.systems import Passage, Shapes, engraved, require
from ensemble.export.work import Head, Work
from ensemble.score import Score

_SCRIPTS = ("synth", "player", "score", "timeline", "page")
#: With no more notes and rests than this, the whole score is engraved about as soon as a part of it.
_SMALL = 1200


class Contents(NamedTuple):
    head: Head = Head("ensemble", "", "", "", "", "")
    #: The glyphs and their style sheet.
    shapes: tuple[str, str] = Shapes().needed("")
    articles: str = ""
    #: Whether only some bars are engraved.
    partial: bool = False


class Served(NamedTuple):
    """What a page has besides its music when `preview` serves it."""

    #: Tells one state of the inputs from the next.
    version: str
    current: int
    errors: Sequence[Diagnostic]


def render(work: Work) -> dict[str, bytes]:
    require(work.jobs[0].report, work.jobs[0].score.file, "verovio")
    prepare(work)
    names = {one.job: one.heading for one in reversed(work.movements)}
    return {".html": page(contents(work), [names[job] for job in range(len(work.jobs))])}


def prepare(work: Work) -> None:
    """Play and seat the music, which finds all that can be wrong with it before any is engraved."""
    for job in work.jobs:
        _ = job.performance, job.printed.page
        job.report.stop_on_error()
        if job.ensemble.note_list.orchestra and not job.recording:
            fact = "the page plays with its own sounds, and does not run your orchestra"
            job.report.note(job.ensemble.file, 0, fact, "compile with --to html,wav to hear that in the page")


def contents(work: Work, wanted: range | None = None) -> Contents:
    """`wanted` are the indexes of some bars, which are all that need be engraved if that saves time."""
    width, shapes = system_width(work, work.staff_height(None)), Shapes()
    score = work.jobs[0].printed.page.score
    small = sum(len(part.notes) for part in score.parts) <= _SMALL
    chosen = _widened(wanted, score) if wanted and not small else None
    movements = work.movements
    if chosen:
        spans = (range(max(one.bars.start, chosen.start), min(one.bars.stop, chosen.stop)) for one in movements)
        movements = [
            one._replace(bars=span, heading=one.heading * (span.start == one.bars.start))
            for one, span in zip(movements, spans, strict=True)
            if span
        ]
    passages = [
        Passage(job.printed, music, work.staves(None), width)
        for number, job in enumerate(work.jobs)
        for music in for_verovio(job.printed, [one.bars for one in movements if one.job == number], ids=True)
    ]
    drawn = list(zip(movements, engraved(passages, shapes, full=small), strict=True))

    def sections(job: int) -> Iterator[Section]:
        return (Section(one.heading, systems) for one, systems in drawn if one.job == job)

    articles = "".join(
        article(job, list(sections(number)), width, partial=bool(chosen)) for number, job in enumerate(work.jobs)
    )
    head = work.head._replace(subtitle=" · ".join(filter(None, (work.head.subtitle, work.score_name))))
    return Contents(head, shapes.needed(articles), articles, bool(chosen))


def _widened(bars: range, score: Score) -> range:
    """Verovio loses the bars of an ending that lacks its start or its end."""
    first = min(bars.start, len(score.bars) - 1)
    start, end = score.bars[first].start, score.bars[min(bars.stop, len(score.bars)) - 1].end
    for ending in (ending for repeat in score.form.repeats for ending in repeat.endings):
        if ending.start < end and start < ending.end:
            start, end = min(start, ending.start), max(end, ending.end)
    return range(score.bar_index(start), score.bar_index(end - 1) + 1)


def page(shown: Contents, movements: Sequence[str], served: Served | None = None) -> bytes:
    """`movements` are the names to choose among."""
    head, (glyphs, style) = shown.head, shown.shapes
    script = "".join(_file(f"{name}.js") for name in (*_SCRIPTS, *["preview"] * bool(served)))
    digest = b64encode(sha256(script.encode()).digest()).decode()
    current = served.current if served else 0
    options = (
        element("option", name, f' value="{escaped(name)}"' + " selected" * (number == current))
        for number, name in enumerate(movements)
    )
    makers = " · ".join(filter(None, (head.composer, head.lyricist, head.arranger)))
    filled = Template(_file("page.html")).substitute(
        sources=f"script-src 'sha256-{digest}'; " + ("connect-src 'self'" if served else "media-src 'self' file:"),
        title=escaped(": ".join(filter(None, (head.title, head.subtitle)))),
        style=_file("page.css"),
        version=escaped(served.version) if served else "",
        movement=escaped("".join(movements[current : current + 1])),
        errors=message_list(served.errors) if served else "",
        movements=wrapped("select", "".join(options), ' aria-label="Movement"') if len(movements) > 1 else "",
        head=element("h1", head.title) + element("p", head.subtitle, ' class="subtitle"') + element("p", makers),
        shapes=f'<style>{style}</style><svg width="0" height="0" aria-hidden="true">{glyphs}</svg>',
        articles=shown.articles,
        rights=element("p", head.rights),
        script=script,
    )
    return filled.encode()


def _file(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
