"""What a field would hold all through its statement, as straight pieces in seconds."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.config.model import Contour, ParameterLink
from ensemble.contour import Curve, Floats, joints, spread
from ensemble.export.notelist.glides import glide_pieces, gliding
from ensemble.export.notelist.statements import DURATION, START, Feed, Indexes, Listing, Statements, is_pitch
from ensemble.perform.contours import bounds
from ensemble.perform.model import softened

#: From the values of a contour, and the row of the statement that each belongs to.
Conversion = Callable[[Floats, Indexes], Floats]
#: Places from 0 to 1, each with a value.
Points = list[tuple[float, float]]

#: The share of a value by which a piece may miss it. The finer one, a sixth of a cent, is for pitch.
_CLOSE, _FINE = 0.003, 0.0001
#: A piece is halved until it is close enough or has no more seconds than this, but only so many times.
_SHORTEST, _HALVINGS = 0.01, 12


class Traces(NamedTuple):
    """Pieces in order of row and time. Before a row's first piece and after its last, the value holds."""

    row: Indexes
    #: Each has a column for the start of a piece and one for its end.
    times: Floats
    values: Floats

    @classmethod
    def joined(cls, some: Iterable["Traces"]) -> "Traces":
        none = cls(np.zeros(0, np.intp), np.zeros((0, 2)), np.zeros((0, 2)))
        whole = cls(*map(np.concatenate, zip(none, *some, strict=True)))
        return whole.take(np.lexsort((whole.times[:, 0], whole.row)))

    @property
    def rows(self) -> Indexes:
        """Each once."""
        return self.row[np.diff(self.row, prepend=-1) > 0]

    def take(self, pieces: Indexes | NDArray[np.bool_]) -> "Traces":
        return Traces(self.row[pieces], self.times[pieces], self.values[pieces])

    def peaks(self, least: Floats) -> Floats:
        """For each row the largest of its values and its `least`."""
        peaks = least.copy()
        np.maximum.at(peaks, self.row, np.abs(self.values).max(axis=1))
        return peaks

    def during(self, rows: Indexes, starts: Floats, durations: Floats) -> "Traces":
        """A span of each of the `rows`. The result counts the spans in place of rows, and its times run from 0 to 1."""
        low = self.row.searchsorted(rows)
        counts = self.row.searchsorted(rows, "right") - low
        span, place = spread(counts)
        _, times, values = self.take(low[span] + place)
        times = (times - starts[span, None]) / durations[span, None]
        inside = np.minimum(np.maximum(times, 0.0), 1.0)
        shares = np.clip((inside - times[:, :1]) / np.maximum(np.diff(times), 1e-12), 0.0, 1.0)
        kept = ((times[:, 1] > 0) | (place == counts[span] - 1)) & ((times[:, 0] < 1) | (place == 0))
        return Traces(span, inside, values[:, :1] + np.diff(values) * shares).take(kept)

    def of_statements(self, listed: Statements) -> "Traces":
        """The same over each whole statement, which a link's delay or duration sets apart from its note."""
        rows = self.rows
        spans = self.during(rows, listed.fields[rows, START], listed.fields[rows, DURATION])
        return spans._replace(row=rows[spans.row])

    def misses(self, ends: Floats, ratios: bool) -> Floats:
        """How far each piece is from the way between its row's two `ends`, by equal steps or by equal `ratios`."""
        first, last = ends[self.row, :1], ends[self.row, 1:]
        times, values = (np.column_stack((pair, pair.mean(axis=1))) for pair in (self.times, self.values))
        way = first + (last - first) * times
        if ratios:
            alike = (first * last > 0)[:, 0]
            way[alike] = first[alike] * (last[alike] / first[alike]) ** times[alike]
            way[~alike] *= (times[~alike] == 0) | (times[~alike] == 1)
        misses: Floats = np.abs(values - way).max(axis=1, initial=0.0)
        return misses

    def points(self) -> Iterator[tuple[int, Points]]:
        """Each row with the corners of its line. A step is two corners in one place."""
        rows, corners = (
            self.row.tolist(),
            list(zip(self.times.ravel().tolist(), self.values.ravel().tolist(), strict=True)),
        )
        for low, high in pairwise(np.flatnonzero(np.diff(self.row, prepend=-1, append=-1)).tolist()):
            yield rows[low], [(0.0, corners[2 * low][1]), *corners[2 * low : 2 * high], (1.0, corners[2 * high - 1][1])]


def trace(listed: Listing, player: int, rows: Indexes, contour: Contour, convert: Conversion, fine: bool) -> Traces:
    """The contour in seconds, for those of a voice's `rows` in whose note it moves.

    The lift of an accent falls away over the note, so a trace starts and ends with the values of the two moments.
    """
    performance, clock = listed.performance, listed.performance.clock
    curve, notes = performance.curve(player, contour.name), listed.note[rows]
    loudness = contour is performance.ensemble.voices[player].velocity
    onsets, ends = performance.notes["onset"][notes], performance.notes["end"][notes]
    ids = performance.notes["note"][notes] * loudness
    levels = softened(curve.at(onsets), ids, contour)
    lifts = performance.notes["velocity"][notes] - levels if loudness else 0 * onsets
    if curve.sloped:
        curve = curve.split(joints(curve.times, clock.times)).merged()
    note, segment = _moving(curve, onsets, ends, lifts != 0)
    if not len(note):
        return Traces.joined(())
    began, ended = performance.notes["onset_seconds"][notes], performance.notes["end_seconds"][notes]

    def sampled(quarters: Floats) -> tuple[Floats, Floats]:
        seconds = clock.seconds(quarters)
        left = (ended[note] - seconds) / np.maximum(ended[note] - began[note], 1e-12)
        level = softened(curve.within(segment, quarters), ids[note], contour)
        values = np.minimum(level + lifts[note] * left, bounds(contour)[1])
        with np.errstate(all="ignore"):
            return seconds, np.clip(np.nan_to_num(convert(values, rows[note])), -1e15, 1e15)

    low, high = np.maximum(curve.times[segment], onsets[note]), np.minimum(curve.times[segment + 1], ends[note])
    found = []
    for left in reversed(range(_HALVINGS)):
        middle = (low + high) / 2
        (start, first), (between, exact), (end, last) = map(sampled, (low, middle, high))
        miss = first + (last - first) * (between - start) / np.maximum(end - start, 1e-12) - exact
        rough = np.abs(miss) > (_FINE if fine else _CLOSE) * np.maximum(np.abs(first), np.abs(last))
        rough &= (end - start > _SHORTEST) & (left > 0)
        found.append(Traces(rows[note], np.column_stack((start, end)), np.column_stack((first, last))).take(~rough))
        if not rough.any():
            break
        note, segment = np.tile(note[rough], 2), np.tile(segment[rough], 2)
        low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
    return Traces.joined(found)


def _moving(curve: Curve, onsets: Floats, ends: Floats, lifted: NDArray[np.bool_]) -> tuple[Indexes, Indexes]:
    """Pairs of a note and a segment that it sounds in, without the notes that keep one value."""
    first = curve.index(onsets)
    counts = curve.times[1:-1].searchsorted(ends) - first + 1
    note, place = spread(counts * ((counts > 1) | (curve.first != curve.last)[first] | lifted))
    return note, first[note] + place


def linked(listed: Statements) -> Iterator[tuple[Feed, Indexes, ParameterLink, Traces]]:
    """Each link that asks for a table, with its rows. Where it has no trace, the field has the table's one value."""
    for feed, rows in listed.by_feed:
        for link in feed.link.parameters:
            if link.moment == "curve":
                contour = feed.mover(link)
                convert, fine = field_of(listed, feed, link), contour is feed.voice.bend
                traces = trace(listed, feed.player, rows, contour, convert, fine) if contour else Traces.joined(())
                if is_pitch(link):
                    traces = with_glides(traces, listed, feed.player, rows, contour, convert)
                yield feed, rows, link, traces


def with_glides(
    traces: Traces, listed: Listing, player: int, rows: Indexes, bend: Contour | None, convert: Conversion
) -> Traces:
    """The `traces` of a pitch, with those of the `rows` that have a glissando drawn anew from their cents."""
    if not len(rows := gliding(listed, rows)):
        return traces
    curve = listed.performance.curve(player, bend.name) if bend else None
    glides = (Traces(*glide_pieces(listed, row, curve, convert)) for row in rows.tolist())
    return Traces.joined([traces.take(~np.isin(traces.row, rows)), *glides])


def field_of(listed: Statements, feed: Feed, link: ParameterLink) -> Conversion:
    return lambda values, rows: feed.field(link, values, listed.hertz[rows])


def thinned(points: Points, most: int) -> Points:
    """Every turn of the line, and as many of its other corners as make `most`. With more turns it is longer."""
    if len(points) <= most:
        return points
    line = np.array([point for point, _ in groupby(points)])
    kept = np.diff(np.sign(np.diff(line[:, 1])), prepend=2, append=2) != 0
    others, room = np.flatnonzero(~kept), max(most - int(kept.sum()), 0)
    kept[others[np.linspace(0, len(others), min(room, len(others)), endpoint=False).astype(np.intp)]] = True
    return list(map(tuple, line[kept].tolist()))


def on_grid(points: Points, steps: float, spell: Callable[[float], str]) -> list[tuple[int, str]]:
    """The corners at whole steps and with their values spelled, without those that then say nothing."""
    kept: list[tuple[int, str]] = []
    for (place, value), _ in groupby(points):
        corner = (round(place * steps), spell(value))
        if len(kept) > 1 and (kept[-2][0] == corner[0] or kept[-2][1] == kept[-1][1] == corner[1]):
            kept.pop()
        if not kept or kept[-1] != corner:
            kept.append(corner)
    return kept
