"""What stands before the music: titles, the page, and the list of parts with its brackets."""

import re
from collections.abc import Iterator, Sequence

from ensemble.engrave import Bracket, Page
from ensemble.export.musicxml.markup import decimal, element, escaped, wrapped
from ensemble.export.musicxml.players import Cast
from ensemble.instruments import short_name
from ensemble.score import Score
from ensemble.version import __version__

#: An A4 page and its margins, in millimetres.
PAGE_WIDTH, PAGE_HEIGHT, MARGIN = 210, 297, 14


def staff_height(staves: int) -> float:
    """In millimetres: the usual size for chamber music, and smaller where a system would not fit the page."""
    return min(7.0 if staves == 1 else 6.0, max((PAGE_HEIGHT - 2 * MARGIN - 25) / (3.1 * staves), 1.0))


def title_xml(score: Score, staves: int, staff_distance: float | None) -> Iterator[str]:
    work = score.work_title or ("" if score.movement_title else score.name)
    yield wrapped("work", element("work-title", work))
    yield element("movement-title", score.movement_title)
    encoding = wrapped("encoding", element("software", f"ensemble {__version__}"))
    makers = (("composer", score.composer), *score.credits)
    people = "".join(element("creator", name, f' type="{escaped(role)}"') for role, name in makers)
    yield wrapped(
        "identification", people + element("rights", score.rights) + encoding + element("source", score.source)
    )
    height = staff_height(staves)
    tenths = 40 / height
    scaling = wrapped("scaling", element("millimeters", decimal(height)) + element("tenths", 40))
    margins = "".join(element(f"{side}-margin", round(MARGIN * tenths)) for side in ("left", "right", "top", "bottom"))
    page = element("page-height", round(PAGE_HEIGHT * tenths)) + element("page-width", round(PAGE_WIDTH * tenths))
    page += wrapped("page-margins", margins, ' type="both"')
    distance = (
        "" if staff_distance is None else wrapped("staff-layout", element("staff-distance", decimal(staff_distance)))
    )
    yield wrapped("defaults", scaling + wrapped("page-layout", page) + distance)
    yield from _credits(score, list(filter(None, dict.fromkeys((work, score.movement_title)))), tenths)


def _credits(score: Score, titles: list[str], tenths: float) -> Iterator[str]:
    """The first page's text. Without it, readers print only one of the two titles."""
    top, centre = PAGE_HEIGHT - MARGIN, PAGE_WIDTH / 2
    surname, comma, forenames = score.composer.partition(", ")
    composer = f"{forenames} {surname}" if comma and "," not in forenames else score.composer

    def words(text: str, size: int, x: float, y: float, justify: str, valign: str) -> str:
        place = f' default-x="{round(x * tenths)}" default-y="{round(y * tenths)}"'
        return element("credit-words", text, f'{place} justify="{justify}" valign="{valign}" font-size="{size}"')

    # MuseScore 3 prints a subtitle on top of the title, unless the two are lines of one credit.
    heading = "".join(
        words("\n" * row + title, (18, 13)[row], centre, top - 9 * row, "center", "top")
        for row, title in enumerate(titles)
    )
    credits = {
        "title": heading,
        "composer": words(composer, 11, PAGE_WIDTH - MARGIN, top - 20, "right", "bottom"),
        "lyricist": words(dict(score.credits).get("lyricist", ""), 11, MARGIN, top - 20, "left", "bottom"),
        "rights": words(score.rights, 8, centre, MARGIN, "center", "bottom"),
    }
    for kind, text in credits.items():
        yield text and wrapped("credit", element("credit-type", kind) + text, ' page="1"')


def part_list(page: Page, casts: Sequence[Cast], shown: Sequence[int], *, braces: bool) -> Iterator[str]:
    """With `braces`, a part of several staves is a group of its own, which Verovio needs inside a bracket."""
    alone = len(shown) == 1
    brackets = () if alone else page.brackets
    yield "  <part-list>\n"
    for index in shown:
        yield from (_group(bracket, page.score) for bracket in brackets if bracket.first == index)
        name = part_name(page, index)
        short = "" if alone else page.score.parts[index].short_name or short_name(name)
        shown_as = _display(page.parts[index].heading)
        braced = braces and bool(brackets) and page.score.parts[index].staves > 1
        yield '    <part-group type="start" number="brace"><group-symbol>brace</group-symbol></part-group>\n' * braced
        yield f'    <score-part id="{casts[index].id}">\n'
        yield f"      <part-name>{escaped(name)}</part-name>{shown_as}{element('part-abbreviation', short)}\n"
        yield f"{casts[index].declarations}    </score-part>\n"
        yield '    <part-group type="stop" number="brace"/>\n' * braced
        for bracket in reversed(brackets):
            if bracket.last == index:
                yield f'    <part-group type="stop" number="{bracket.depth + 1}"/>\n'
    yield "  </part-list>\n"


def part_name(page: Page, index: int) -> str:
    return page.score.parts[index].name or page.parts[index].seats[0].voice.name


def _display(heading: str) -> str:
    texts = (
        "<accidental-text>flat</accidental-text>" if text == "♭" else element("display-text", text)
        for text in re.split("(♭)", heading)
    )
    return wrapped("part-name-display", "".join(texts))


def _group(bracket: Bracket, score: Score) -> str:
    """The choir's name is there for programs, and not printed. Bar lines do not run through singers' text."""
    sung = any(part.sung for part in score.parts[bracket.first : bracket.last + 1])
    name = element("group-name", bracket.name) + "<group-name-display><display-text/></group-name-display>"
    symbol = element("group-symbol", "square" if bracket.depth else "bracket")
    joined = element("group-barline", "no" if sung else "yes")
    return f'    <part-group type="start" number="{bracket.depth + 1}">{name}{symbol}{joined}</part-group>\n'
