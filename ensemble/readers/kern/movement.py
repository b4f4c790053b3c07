"""One movement from its kern files: one with all the parts, or several that each hold some."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from math import lcm
from pathlib import PurePath

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers import sizes
from ensemble.readers.alignment import aligned
from ensemble.readers.kern import words
from ensemble.readers.kern.piece import Source, read_piece
from ensemble.readers.kern.spines import read_segments
from ensemble.readers.kern.timing import notes_of
from ensemble.readers.kern.tokens import Tokens
from ensemble.readers.movements import Movement, contents, refuse_group
from ensemble.score import Part, Score
from ensemble.text import decode

#: Fine enough for a dynamic between two quarters, and for a bar of sixteenths.
_FEWEST_DIVISIONS = 4


def read_movement(movement: Movement, report: Report, group: str | None = None) -> Score:
    refuse_group(movement, group, report)
    texts = ((decode(data), file) for data, file in contents(movement, report))
    return _read(texts, movement.label, report)


def read_text(text: str, file: str, report: Report) -> Score:
    return _read([(text, file)], PurePath(file).stem, report)


def _read(texts: Iterable[tuple[str, str]], name: str, report: Report) -> Score:
    sources = [_source(text, file, report) for text, file in texts]
    divisions = _divisions(sources, report)
    parts: list[Part] = []
    pieces = []
    for source in sources:
        pieces.append(read_piece(source, len(parts), divisions, report))
        parts += pieces[-1].parts
        sizes.check(len(parts), limits.VOICES, "parts", parts[-1].file, parts[-1].line, report)
    references = {key: values for source in reversed(sources) for key, values in source.references.items() if values}
    starts, order = pieces[0].starts, next((piece.order for piece in pieces if piece.order), [])
    return Score(
        name,
        divisions,
        tuple(aligned(parts, divisions, report)),
        tuple(part.file for part in parts),
        "score",
        composer=words.first_of(references, "COM", "COA", "COS"),
        work_title=words.first_of(references, "OPR"),
        movement_title=words.first_of(references, "OTL"),
        source=words.first_of(references, "SMS", "YOR"),
        rights="; ".join(filter(None, (words.first_of(references, key) for key in ("YEC", "YEM")))),
        movements=tuple(starts) if len(starts) > 1 or _returns_over_an_end(order, parts[0]) else (),
        order=tuple(order),
    )


def _returns_over_an_end(order: list[tuple[int, int]], part: Part) -> bool:
    """A da capo after a trio shows that the final bar line before the trio ends no movement."""
    ends = [line.time for line in part.barlines if line.style == "light-heavy"]
    return any(bisect_right(ends, target) < bisect_left(ends, time) for (_, time), (target, _) in pairwise(order))


def _source(text: str, file: str, report: Report) -> Source:
    segments = read_segments(text, file, report)
    references = words.references(row.tokens[0] for segment in segments for row in segment.rows if not row.spines)
    return Source(segments, references, Tokens(references.get("RDF**kern", ())))


def _divisions(sources: list[Source], report: Report) -> int:
    """The ticks to a quarter that hold every length. The notes are counted on the way, before any is built."""
    divisions, notes = _FEWEST_DIVISIONS, 0
    for segments, _, tokens in sources:
        file = segments[0].file
        for row in (row for segment in segments for row in segment.rows):
            heads = [head for _, token in notes_of(row, tokens) for head in token.heads]
            notes += len(heads)
            sizes.check(notes, limits.NOTES, "notes and rests", file, row.line, report)
            divisions = lcm(
                divisions, *(one.quarters.denominator for one in heads if one.quarters and one.kind != "grace")
            )
            if divisions > limits.DIVISIONS:
                problem = f"the lengths up to here need more than {limits.DIVISIONS:,} ticks to a quarter between them"
                report.fatal(file, row.line, problem, "check them for a slip, or use simpler tuplets")
    return divisions
