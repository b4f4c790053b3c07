"""Systems on sheets of paper, with titles, headings and page numbers. Lengths are in millimetres."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ensemble.export.musicxml.markup import decimal, escaped
from ensemble.export.pages.systems import GAP, STAFF, Shapes, System
from ensemble.export.work import MARGIN, Work

#: The sizes of text.
_TITLE, _SUBTITLE, _HEADING, _NAME, _SMALL, _FINE = 7.0, 5.0, 5.0, 4.2, 3.6, 2.6
#: A line's height, and a generous width for its letters, as shares of the size.
_LEADING, _LETTER = 1.25, 0.47
#: In staff heights: the least space between systems, and the most that is added to fill a page.
_GAP, _STRETCH = 0.25, 1.6
#: So much of a page may stay empty if that lets the player turn it during a rest.
_TURN = 0.3


class Section(NamedTuple):
    """A movement in one book. It has no systems if the player is silent in it."""

    heading: str
    systems: Sequence[System]


class Book(NamedTuple):
    """The score, whose name is empty, or a player's part."""

    name: str
    #: The height of a staff.
    staff: float
    sections: Sequence[Section]


class _Block(NamedTuple):
    """What stays together on a page. It is drawn from the top margin's left end."""

    drawing: str = ""
    height: float = 0
    #: Whether the player rests at its start, and at its end.
    rests: tuple[bool, bool] = (False, False)

    def over(self, other: "_Block", gap: float = 0) -> "_Block":
        top = self.height + gap if self.height else 0
        return _Block(self.drawing + _moved(other.drawing, top), top + other.height, other.rests)


def system_width(work: Work, staff: float) -> int:
    """In the units of a system."""
    return round((work.notation.paper[0] - 2 * MARGIN) * STAFF / staff)


def staff_gap(work: Work, player: dict[int, int] | None) -> float:
    """In staff heights. A system that has a page to itself spreads down it, with room left for ledger lines."""
    each = (work.notation.paper[1] - 2 * MARGIN) / (work.staves(player) * work.staff_height(player))
    return GAP if each > 2 * (1 + GAP) else min(max(0.84 * each - 1, GAP), 2 * GAP)


def pages_of(book: Book, work: Work, shapes: Shapes) -> Iterator[str]:
    paper = work.notation.paper
    width, height = (side - 2 * MARGIN for side in paper)
    foot = _text(work.head.rights, _FINE, width, "middle")
    waiting = list(_blocks(book, width))
    gap, number = _GAP * book.staff, 0
    while waiting:
        number += 1
        head = _running_head(book, work, number, width) if number > 1 else _first_head(book, work, width)
        room = max(height - head.height - (foot.height if number == 1 else 0), height / 4)
        count = _fitting(waiting, room, gap, turns=bool(book.name) and number % 2 == 1)
        blocks, waiting = waiting[:count], waiting[count:]
        spare = room - sum(block.height + gap for block in blocks)
        stretch = min(max(spare, 0) / count, book.staff * _STRETCH / (1 if waiting else 3))
        music = _Block()
        for block in blocks:
            music = music.over(block, gap + stretch)
        drawing = head.over(_fitted(music, room - gap, width), gap).drawing
        drawing += _moved(foot.drawing, height - foot.height + _FINE) if number == 1 else ""
        glyphs, style = shapes.needed(drawing)
        size = f'width="{paper[0]:g}mm" height="{paper[1]:g}mm" viewBox="0 0 {paper[0]:g} {paper[1]:g}"'
        yield (
            f'<svg {size} xmlns="http://www.w3.org/2000/svg"><style>{style}</style>{glyphs}'
            f'<g class="music" transform="translate({MARGIN} {MARGIN})">{drawing}</g></svg>'
        )


def _fitting(blocks: Sequence[_Block], room: float, gap: float, *, turns: bool) -> int:
    """How many go on the page. A right-hand page, which the player `turns`, ends at a rest if there is one near."""
    count, used, rested = 0, 0.0, 0
    while count < len(blocks) and (not count or used + blocks[count].height + gap <= room):
        used += blocks[count].height + gap
        count += 1
        if (
            used >= (1 - _TURN) * room
            and count < len(blocks)
            and (blocks[count - 1].rests[1] or blocks[count].rests[0])
        ):
            rested = count
    return rested if turns and rested and count < len(blocks) else count


def _blocks(book: Book, width: float) -> Iterator[_Block]:
    for order, (heading, systems) in enumerate(book.sections):
        above = _text(heading, _HEADING, width, "middle", bold=True)
        above = _Block(height=book.staff / 2 * bool(order)).over(above)
        if not systems:
            yield above.over(_text("Tacet", _NAME, width, "middle"))._replace(rests=(True, True))
        for number, system in enumerate(systems, 1):
            silent, scale = list(system.bars.values()) or [False], book.staff / STAFF
            rests = number == 1 or silent[0], number == len(systems) or silent[-1]
            block = _Block(f'<g transform="scale({scale:.6f})">{system.drawing}</g>', system.height * scale, rests)
            yield above.over(block) if number == 1 else block


def _first_head(book: Book, work: Work, width: float) -> _Block:
    head = work.head
    name = _text(book.name or work.score_name, _NAME, width, "start", bold=bool(book.name))
    titles = _text(head.title, _TITLE, width, "middle", bold=True).over(
        _text(head.subtitle, _SUBTITLE, width, "middle")
    )
    poet = _text(head.lyricist, _SMALL, width, "start", share=0.45)
    makers = _text(head.composer, _SMALL, width, "end", share=0.5)
    makers = makers.over(_text(head.arranger, _SMALL if work.notation.arranger else _FINE, width, "end", share=0.5))
    return name.over(titles).over(_Block(poet.drawing + makers.drawing, max(poet.height, makers.height)), 1)


def _running_head(book: Book, work: Work, number: int, width: float) -> _Block:
    """The page's number is on the outer side."""
    page = _text(str(number), _SMALL, width, "end" if number % 2 else "start")
    name = _text(book.name or work.head.title, _SMALL, width, "middle", share=0.85)
    return _Block(page.drawing + name.drawing, max(page.height, name.height))


def _text(text: str, size: float, width: float, anchor: str, *, bold: bool = False, share: float = 1) -> _Block:
    """It wraps within a `share` of the width."""
    letters = int(width * share / (size * _LETTER * (1.1 if bold else 1)))
    lines = [line for paragraph in text.splitlines() for line in textwrap.wrap(paragraph, letters)]
    x = {"start": 0, "middle": width / 2, "end": width}[anchor]
    look = f'text-anchor="{anchor}" font-size="{100 * size:.0f}"' + ' font-weight="bold"' * bold
    # Viewers space the letters of very small text unevenly, so it is set large and scaled down.
    rows = (
        f'<text x="{100 * x:.0f}" y="{100 * size * (_LEADING * row + 0.9):.0f}" {look}>{escaped(line)}</text>'
        for row, line in enumerate(lines)
    )
    return _Block(f'<g transform="scale(0.01)">{"".join(rows)}</g>' * bool(lines), len(lines) * size * _LEADING)


def _moved(drawing: str, down: float) -> str:
    return f'<g transform="translate(0 {decimal(down)})">{drawing}</g>' if drawing and down else drawing


def _fitted(block: _Block, room: float, width: float) -> _Block:
    """A system that is taller than the page is made smaller."""
    if block.height <= room + 0.01:
        return block
    scale = room / block.height
    change = f"translate({decimal(width * (1 - scale) / 2)} 0) scale({scale:.4f})"
    return _Block(f'<g transform="{change}">{block.drawing}</g>', room)
