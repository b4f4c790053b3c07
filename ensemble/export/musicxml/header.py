"""What stands before the music: titles, the page, and the list of parts with its brackets."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ensemble.engrave import Bracket, Page
from ensemble.export.musicxml.markup import decimal, element, escaped, wrapped
from ensemble.export.musicxml.players import Cast
from ensemble.export.work import MARGIN, Work
from ensemble.version import __version__


class Listed(NamedTuple):
    """A part in the list, which is called as the one at the index `part` on the `page`."""

    page: Page
    part: int
    cast: Cast


def title_xml(work: Work) -> Iterator[str]:
    yield wrapped("work", element("work-title", work.titles[0]))
    yield element("movement-title", work.titles[1])
    encoding = wrapped("encoding", element("software", f"ensemble {__version__}"))
    people = "".join(element("creator", name, f' type="{escaped(role)}"') for role, name in work.credits)
    source = "\n".join(filter(None, dict.fromkeys(job.score.source for job in work.jobs)))
    yield wrapped("identification", people + element("rights", work.head.rights) + encoding + element("source", source))
    width, height = work.notation.paper
    staff = work.staff_height(None)
    tenths = 40 / staff
    scaling = wrapped("scaling", element("millimeters", decimal(staff)) + element("tenths", 40))
    margins = "".join(element(f"{side}-margin", round(MARGIN * tenths)) for side in ("left", "right", "top", "bottom"))
    page = element("page-height", round(height * tenths)) + element("page-width", round(width * tenths))
    page += wrapped("page-margins", margins, ' type="both"')
    apart = work.notation.staff_distance
    distance = "" if apart is None else wrapped("staff-layout", element("staff-distance", decimal(apart)))
    yield wrapped("defaults", scaling + wrapped("page-layout", page) + distance)
    yield from _credits(work, tenths)


def _credits(work: Work, tenths: float) -> Iterator[str]:
    """The first page's text. Without it, readers print only one of the two titles."""
    head, (width, height) = work.head, work.notation.paper
    top = height - MARGIN

    def words(text: str, size: int, x: float, y: float, justify: str, valign: str) -> str:
        place = f' default-x="{round(x * tenths)}" default-y="{round(y * tenths)}"'
        return element("credit-words", text, f'{place} justify="{justify}" valign="{valign}" font-size="{size}"')

    # MuseScore 3 prints two texts of one place on top of each other, unless they are lines of one credit.
    heading = "".join(
        words("\n" * row + title, (18, 13)[row], width / 2, top - 9 * row, "center", "top")
        for row, title in enumerate(filter(None, (head.title, head.subtitle)))
    )
    makers = "\n".join(filter(None, (head.composer, work.notation.arranger and head.arranger)))
    credits = {
        "title": heading,
        "composer": words(makers, 11, width - MARGIN, top - 20, "right", "bottom"),
        "lyricist": words(head.lyricist, 11, MARGIN, top - 20, "left", "bottom"),
        "part name": words(work.score_name, 11, MARGIN, top, "left", "top"),
        "rights": words(head.rights, 8, width / 2, MARGIN, "center", "bottom"),
    }
    for kind, text in credits.items():
        yield text and wrapped("credit", element("credit-type", kind) + text, ' page="1"')


def part_list(parts: Sequence[Listed], brackets: Sequence[Bracket], *, engraved: bool, named: bool = True) -> str:
    """Where it is `engraved`, a part of several staves is a group of its own, which Verovio needs inside a bracket."""
    rows: list[str] = []
    for place, (page, index, cast) in enumerate(parts):
        rows += (_group(bracket, parts) for bracket in brackets if bracket.first == place)
        names = f"<part-name>{escaped(page.name(index))}</part-name>{_display(page.parts[index].heading)}"
        names += element("part-abbreviation", page.short_name(index) if len(parts) > 1 else "")
        part = f'<score-part id="{cast.id}">\n      {names if named else "<part-name/>"}\n'
        braced = engraved and bool(brackets) and page.score.parts[index].staves > 1
        rows += ['<part-group type="start" number="brace"><group-symbol>brace</group-symbol></part-group>'] * braced
        rows.append(f"{part}{cast.declarations}    </score-part>")
        rows += ['<part-group type="stop" number="brace"/>'] * braced
        rows += (f'<part-group type="stop" number="{one.depth + 1}"/>' for one in brackets[::-1] if one.last == place)
    return "  <part-list>\n" + "".join(f"    {row}\n" for row in rows) + "  </part-list>\n"


def _display(heading: str) -> str:
    texts = (
        "<accidental-text>flat</accidental-text>" if text == "♭" else element("display-text", text)
        for text in re.split("(♭)", heading)
    )
    return wrapped("part-name-display", "".join(texts))


def _group(bracket: Bracket, parts: Sequence[Listed]) -> str:
    """The choir's name is there for programs, and not printed. Bar lines do not run through singers' text."""
    sung = any(page.score.parts[index].sung for page, index, _ in parts[bracket.first : bracket.last + 1])
    name = element("group-name", bracket.name) + "<group-name-display><display-text/></group-name-display>"
    symbol = element("group-symbol", "square" if bracket.depth else "bracket")
    joined = element("group-barline", "no" if sung else "yes")
    return f'<part-group type="start" number="{bracket.depth + 1}">{name}{symbol}{joined}</part-group>'
