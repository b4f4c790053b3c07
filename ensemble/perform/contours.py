"""Each contour as a curve over written ticks: its default, the score's dynamics, and the written segments."""

from collections.abc import Sequence
from math import inf, nextafter

import numpy as np

from ensemble.arrange import Arrangement, Player
from ensemble.config.model import Contour
from ensemble.contour import Curve, Piece
from ensemble.perform.dynamics import Dynamics, Levels, level_pieces, with_segments
from ensemble.perform.rows import Rows


def written_curve(contour: Contour, arrangement: Arrangement) -> Curve:
    return Curve.chain(arrangement.segments.get(contour, ()), contour.default, arrangement.score.length)


def bounds(contour: Contour) -> tuple[float, float]:
    """The lowest and highest value that the contour may have."""
    low = -inf if contour.minimum is None else contour.minimum
    high = inf if contour.maximum is None else contour.maximum
    if contour.min_exclusive:
        low = nextafter(low, inf)
    if contour.max_exclusive:
        high = nextafter(high, -inf)
    return low, high


def _covered(pieces: Sequence[Piece]) -> list[tuple[float, float, float]]:
    """The start, end and last value of each run of segments that have no gap between them."""
    spans: list[tuple[float, float, float]] = []
    for start, end, _, last, _ in pieces:
        if spans and spans[-1][1] == start:
            start = spans.pop()[0]
        spans.append((start, end, last))
    return spans


def drop_lifts(rows: Rows, segments: Sequence[Piece]) -> None:
    """Written segments replace every mark in their span, accents too."""
    if segments and rows["lift"].any():
        starts, ends, _ = np.array(_covered(segments)).T
        span = np.searchsorted(starts, rows["anchor"], side="right") - 1
        rows["lift"][(span >= 0) & (rows["anchor"] < ends[span])] = 0.0


def velocity_curve(
    player: Player, marks: Sequence[Dynamics], written: Curve, arrangement: Arrangement, levels: Levels
) -> Curve:
    """The `marks` of each of the player's strands within its span, and the `written` segments over them.

    Where two strands overlap, the one that started first gives the dynamics.
    """
    contour, score = player.voice.velocity, arrangement.score
    offset, factor = contour.velocity_scale
    low, high = bounds(contour)
    spans = [
        (start, end, (last - offset) / factor) for start, end, last in _covered(arrangement.segments.get(contour, ()))
    ]
    curve, reached = written, 0
    for strand, (events, lifts) in zip(player.strands, marks, strict=True):
        if strand.end <= reached:
            continue
        own = written
        if events:
            events = with_segments(events, spans) if spans else events
            pieces = []
            for start, end, first, last, _ in level_pieces(
                events, lifts, (contour.default - offset) / factor, score, levels
            ):
                first, last = min(max(offset + factor * first, low), high), min(max(offset + factor * last, low), high)
                pieces.append(Piece(start, end, first, last, contour.exponential and min(first, last) > 1e-9))
            own = Curve.chain(pieces, contour.default, score.length)
            if spans:
                starts, ends, _ = np.array(spans).T
                own = own.replaced(written, starts, ends)
        if reached:
            own = curve.spliced(own, max(strand.start, reached), score.length)
        curve, reached = own, strand.end
    return curve
