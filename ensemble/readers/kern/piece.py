"""One file's segments, one after another, as the parts of one piece."""

import re
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers import sizes
from ensemble.readers.kern import words
from ensemble.readers.kern.part import LAYOUT, PartReader
from ensemble.readers.kern.seating import Seat, seats_of
from ensemble.readers.kern.sections import Sections, add_barline
from ensemble.readers.kern.spines import Column, Segment, Spine
from ensemble.readers.kern.timing import Moment, timed
from ensemble.readers.kern.tokens import Tokens
from ensemble.score import Barline, Direction, Part
from ensemble.score.notes import PART

_TEMPO = re.compile(r"\*MM=?([0-9]{1,4}(?:\.[0-9]{0,9})?)(?:-[0-9.]+)?")


class Source(NamedTuple):
    segments: list[Segment]
    references: dict[str, list[str]]
    tokens: Tokens


class Piece(NamedTuple):
    parts: list[Part]
    #: Where each segment starts.
    starts: list[int]
    order: list[tuple[int, int]]


def read_piece(source: Source, position: int, divisions: int, report: Report) -> Piece:
    """`position` is that of its first part in the score."""
    first = source.segments[0]
    readers: list[PartReader] = []
    barlines: dict[int, Barline] = {}
    starts, order, end = [], [], 0
    for segment in source.segments:
        start = end
        moments, end = timed(segment, source.tokens, start, divisions, report)
        if end == start:
            continue
        sizes.check(end // divisions, limits.QUARTERS, "quarters", segment.file, segment.line, report)
        seats = seats_of(segment, report)
        if not readers:
            # Where every spine has the same *Tr, the whole piece has been put into another key.
            moved = len({column.tagged(r"\*Tr(d.*)") for seat in seats for column in seat.staves}) > 1
            readers = [PartReader(seat, segment.file, source.tokens, divisions, report, moved=moved) for seat in seats]
        _check_parts(seats, [reader.first for reader in readers], segment, first, report)
        for reader, seat in zip(readers, seats, strict=True):
            reader.begin(seat, start)
        if start:
            add_barline(barlines, "==" if start not in barlines else "=", start, segment.line)
        _share_out(moments, readers, barlines)
        readers[0].directions += _for_all(moments, start, end, segment.file, report)
        sections = Sections(moments, start, end, segment.file, report)
        sections.mark_endings(barlines)
        starts.append(start)
        order += sections.order()
    if not readers:
        report.fatal(first.file, first.line, "the movement has no notes or rests", "give a file that holds music")
    sizes.check(len(barlines), limits.BARS, "bars", first.file, first.line, report)
    lines = tuple(sorted(barlines.values(), key=lambda line: line.time))
    beamed = any(token.beams for token in source.tokens.values())
    for reader in readers:
        if not reader.notes.lanes:
            line = next(iter(reader.first.staves)).line
            report.note(first.file, line, "a **kern spine without notes or rests is left out", "fill it with rests")
    filled = enumerate((reader for reader in readers if reader.notes.lanes), position)
    return Piece([reader.finish(lines, end, at * PART + 1, beamed=beamed) for at, reader in filled], starts, order)


def _check_parts(seats: list[Seat], before: list[Seat], segment: Segment, first: Segment, report: Report) -> None:
    if len(seats) != len(before) or any(
        seat.size != other.size or len({seat.instrument, other.instrument} - {""}) > 1
        for seat, other in zip(seats, before, strict=True)
    ):
        problem = (
            f"the music that starts here has other parts than that at line {first.line}, so they are not one piece"
        )
        report.fatal(segment.file, segment.line, problem, "put each in a file of its own")


def _share_out(moments: list[Moment], readers: list[PartReader], barlines: dict[int, Barline]) -> None:
    """Give each part its tokens. A bar line in any spine runs through them all."""
    owners: dict[Column, list[PartReader]] = {}
    for reader in readers:
        for column in (*reader.seat.staves, *reader.seat.beside):
            owners.setdefault(column, []).append(reader)
    for moment in moments:
        shares: dict[PartReader, list[tuple[Spine, str]]] = {}
        bars: dict[str, None] = {}
        for spine, text in zip(moment.row.spines, moment.row.tokens, strict=False):
            if text[0] == "=":
                bars |= {text: None} if spine.column.kind == "kern" else {}
            elif text not in (".", "*", "!"):
                for reader in owners.get(spine.column, ()):
                    shares.setdefault(reader, []).append((spine, text))
        for text in bars:
            add_barline(barlines, text, moment.time, moment.row.line)
        for reader, cells in shares.items():
            reader.read(moment, cells)


def _for_all(moments: list[Moment], start: int, end: int, file: str, report: Report) -> list[Direction]:
    """Tempos, headings and words that belong to no one part. Of two tempos or headings at one time, the later holds."""
    tempos: dict[int, Direction] = {}
    headings: dict[int, Direction] = {}
    directions: list[Direction] = []
    for (line, spines, tokens), time, closing in moments:
        if spines:
            text = next((text for text in reversed(tokens) if text.startswith("*MM")), "")
            if (found := _TEMPO.fullmatch(text)) and float(found[1]):
                tempos[time] = Direction(time, line, "sound-tempo", value=float(found[1]))
            elif text.startswith("*MM[") and (title := words.plain_text(text[4:].rstrip("]"))):
                headings.setdefault(time, Direction(time, line, "heading", title, above=True))
            elif text:
                report.warning(file, line, "this tempo is not understood, and is passed over", "write it like *MM96")
        elif tokens[0].startswith("!!LO:TX:"):
            for one in words.words_of(words.parameters(tokens[0])[1], time, line, 1, closing=closing):
                headings |= {time: one} if one.kind == "heading" else {}
                directions += [one] * (one.kind != "heading")
        elif tokens[0].startswith("!!LO:"):
            report.note(file, line, *LAYOUT)
        elif (record := words.reference(tokens[0])) and record[0] == "OMD" and (title := words.plain_text(record[1])):
            # A record after the music is about the whole of it.
            heading = Direction(start if time == end else time, line, "heading", title, above=True)
            if heading.time not in headings or not (record[2] or time == end):
                headings[heading.time] = heading
    return [*(one for one in (*headings.values(), *tempos.values()) if one.time < end), *directions]
