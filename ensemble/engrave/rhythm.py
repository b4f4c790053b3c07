"""Durations spelled as note values, dots, ties and tuplets, so that the metre shows.

A bar is a tree of beats and their subdivisions. A duration is one note value where a copyist would write one, and is
otherwise cut at the strongest beat that it crosses.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from math import lcm
from typing import NamedTuple

from ensemble.score.bars import Bar
from ensemble.score.lines import Chord, chords_of
from ensemble.score.looks import USUAL
from ensemble.score.notes import NOTE_VALUES, Mark, Note
from ensemble.score.signs import Metre

#: The note value and its dots for each length in quarters that has one.
DRAWN = {
    length * (Fraction(3, 2) if dots else 1): (value, dots) for value, length in NOTE_VALUES.items() for dots in (0, 1)
}
_SHORTEST = NOTE_VALUES["256th"]
#: What belongs to the end of a note, and so to the last of the notes that it is cut into.
_CLOSING_MARKS = frozenset((
    "slur-stop", "tie", "fermata", "fermata-inverted", "breath", "caesura", "staccato", "staccatissimo", "spiccato",
))  # fmt: skip


class Span(NamedTuple):
    """A note or rest to spell, in ticks from the start of the full bar."""

    start: int
    end: int
    rest: bool = False


class Value(NamedTuple):
    """One written note or rest. `value` is a key of NOTE_VALUES, or empty for time that is too short to be drawn."""

    duration: int
    value: str
    dots: int = 0
    tuplet: tuple[int, int] | None = None
    #: Whether it is the first or the last under its tuplet's number.
    opens: bool = False
    closes: bool = False


class _Node(NamedTuple):
    """A stretch of the bar in quarters, which is written as `units` notes of length `unit`."""

    start: Fraction
    end: Fraction
    units: int
    unit: Fraction
    tuplet: tuple[int, int] | None = None
    #: The start and end of that tuplet.
    bracket: tuple[Fraction, Fraction] | None = None

    def written(self, length: Fraction) -> Fraction:
        return length * self.tuplet[0] / self.tuplet[1] if self.tuplet else length


def spell(
    start: int, duration: int, metre: Metre, divisions: int, *, rest: bool = False, shortest: str | None = None
) -> tuple[Value, ...]:
    """The values, to be tied if they are notes, for `duration` ticks at `start` ticks into a full bar."""
    return spell_bar((Span(start, start + duration, rest),), metre, divisions, shortest)[0]


@lru_cache(maxsize=4096)
def spell_bar(
    spans: tuple[Span, ...], metre: Metre, divisions: int, shortest: str | None = None
) -> tuple[tuple[Value, ...], ...]:
    """The values for each span of one voice. Spelled together, they agree on their tuplets.

    Durations stay exact. What would need a value below `shortest` is left undrawn: any part of a rest, and the end
    of a note.
    """
    count, beat = metre.pulse
    if (beat * divisions).denominator > 1:
        count, beat = 4, Fraction(1)
    cuts = sorted({Fraction(time, divisions) for span in spans for time in span[:2]})
    tree = _Tree(cuts, beat, divisions)
    length = count * beat
    spelled = []
    for span in spans:
        start, end = Fraction(span.start, divisions), Fraction(span.end, divisions)
        values: list[Value] = []
        # An overfull bar goes on in the same metre.
        while start < end:
            first = start // length * length
            stop = min(end, first + length)
            values += tree.values(_Node(first, first + length, count, beat), start, stop, span.rest)
            start = stop
        spelled.append(_limited(values, span.rest, NOTE_VALUES.get(shortest or "", _SHORTEST)))
    return tuple(spelled)


def _limited(values: list[Value], rest: bool, shortest: Fraction) -> tuple[Value, ...]:
    drawn = [NOTE_VALUES[value.value] >= shortest for value in values]
    if not rest:
        kept = max((index for index, shown in enumerate(drawn) if shown), default=len(drawn))
        drawn = [index <= kept for index in range(len(drawn))]
    return tuple(value if shown else Value(value.duration, "") for value, shown in zip(values, drawn, strict=True))


class _Tree(NamedTuple):
    """The subdivisions of a bar in which notes begin or end at `cuts`."""

    cuts: list[Fraction]
    beat: Fraction
    divisions: int

    def values(self, node: _Node, start: Fraction, end: Fraction, rest: bool) -> Iterator[Value]:
        drawn = DRAWN.get(node.written(end - start))
        if (drawn and (start, end) == node[:2]) or node.units * node.unit <= _SHORTEST:
            yield self._value(node, start, end, drawn or ("256th", 0))
            return
        children = self._children(node)
        touched = [child for child in children if child.start < end and start < child.end]
        if len(touched) == 1:
            yield from self.values(touched[0], start, end, rest)
            return
        drawn = DRAWN.get(touched[0].written(end - start))
        cut = touched[0].end if start > touched[0].start or rest else touched[-1].start
        if drawn and self._is_one_value(node, touched, start, end, rest):
            yield self._value(touched[0], start, end, drawn)
        elif (cut * self.divisions).denominator > 1:
            yield self._value(touched[0], start, end, drawn or ("256th", 0))
        else:
            yield from self.values(node, start, cut, rest)
            yield from self.values(node, cut, end, rest)

    def _value(self, node: _Node, start: Fraction, end: Fraction, drawn: tuple[str, int]) -> Value:
        first, last = node.bracket or (None, None)
        return Value(int((end - start) * self.divisions), *drawn, node.tuplet, start == first, end == last)

    def _is_one_value(self, node: _Node, touched: list[_Node], start: Fraction, end: Fraction, rest: bool) -> bool:
        """Whether a duration that crosses from one subdivision of `node` into another may go uncut."""
        whole = start == touched[0].start and end == touched[-1].end
        length, child = node.end - node.start, touched[0].end - touched[0].start
        if rest:
            return start == node.start and (length <= self.beat or (whole and touched[0].tuplet is not None))
        if whole:
            return True
        if any(found.unit.numerator % 3 == 0 or found.units == 3 for found in touched):
            return False
        if start == touched[0].start:
            return len(touched) == 2
        # The plain syncopations: short-long-short, and short-dotted where the pair fills the node.
        return start - touched[0].start == child / 2 and (
            end - start == child or (length, end) == (2 * child, node.end)
        )

    def _children(self, node: _Node) -> list[_Node]:
        count, unit = node.units, node.unit
        if count == 1:
            count = 3 if unit.numerator % 3 == 0 else 2
            unit /= count
        if not node.tuplet and (actual := self._tuplet(node, count)):
            normal = 3 if count == 3 else 1
            while 2 * normal < actual:
                normal *= 2
            node = node._replace(tuplet=(actual, normal), bracket=node[:2])
            count, unit = actual, (node.end - node.start) / normal
        if count == 3 and not node.tuplet:
            # Two of three beats may share a tuplet.
            early, late = node._replace(end=node.end - unit), node._replace(start=node.start + unit)
            sizes = [2, 1] if self._tuplet(early, 2) else [1, 2] if self._tuplet(late, 2) else [1, 1, 1]
        elif count <= 3:
            sizes = [1] * count
        elif count == 5:
            sizes = [3, 2]
        else:
            sizes = [larger := 1 << (count - 1).bit_length() - 1, count - larger]
        step, start, children = (node.end - node.start) / count, node.start, []
        for size in sizes:
            children.append(_Node(start, start + size * step, size, unit, node.tuplet, node.bracket))
            start += size * step
        return children

    def _tuplet(self, node: _Node, count: int) -> int | None:
        """The number of a tuplet that fills `node`: it has one if no note begins on an ordinary subdivision."""
        length = node.end - node.start
        inner = self.cuts[bisect_right(self.cuts, node.start) : bisect_left(self.cuts, node.end)]
        if not inner or length not in DRAWN or (length.numerator % 3 == 0) != (count == 3):
            return None
        shares = [(cut - node.start) / length for cut in inner]
        if any(_odd_part((share * count).denominator) == 1 for share in shares):
            return None
        parts = lcm(*(share.denominator for share in shares))
        if length > min(self.beat, Fraction(3, 2)) and (parts != _odd_part(parts) or parts > 7):
            return None
        return _odd_part(parts)


def _odd_part(number: int) -> int:
    return number // (number & -number)


def spell_voice(notes: Sequence[Note], bars: Sequence[Bar], divisions: int, shortest: str | None = None) -> list[Note]:
    """One voice, in time order, with a value for each note and rest that has none or that crosses a bar line.

    Such a note is cut into tied ones. A rest that fills its bar stays without a value, and time that is too short
    to be drawn becomes a `space`. Everything else is passed on as it is.
    """
    starts = [bar.start for bar in bars]
    chords = [
        (index, part)
        for chord in chords_of(notes)
        for index, part in _cut_at_bar_lines(chord, bars, max(bisect_right(starts, chord[0].onset) - 1, 0))
    ]
    spelled: list[Note] = []
    for index, found in groupby(chords, key=lambda pair: pair[0]):
        bar, inside = bars[index], [chord for _, chord in found]
        shift = bar.offset - bar.start
        spans = tuple(Span(first.onset + shift, first.end + shift, first.kind == "rest") for first, *_ in inside)
        wanted = [_lacks_value(chord[0], bar) for chord in inside]
        values = spell_bar(spans, bar.metre, divisions, shortest) if any(wanted) else [()] * len(inside)
        for chord, lacks, its_values in zip(inside, wanted, values, strict=True):
            spelled += _as_values(chord, its_values) if lacks else chord
    return spelled


def _lacks_value(note: Note, bar: Bar) -> bool:
    if note.glyph.value or note.duration <= 0 or note.kind not in ("note", "rest"):
        return False
    return note.kind == "note" or bar.offset > 0 or (note.onset, note.end) != (bar.start, bar.end)


def _cut_at_bar_lines(chord: Chord, bars: Sequence[Bar], index: int) -> Iterator[tuple[int, Chord]]:
    first = chord[0]
    if first.end <= bars[index].end or index + 1 == len(bars) or first.kind not in ("note", "rest", "space"):
        yield index, chord
        return
    start = first.onset
    while start < first.end:
        end = first.end if index + 1 == len(bars) else min(first.end, bars[index].end)
        yield index, tuple(_part(note, start, end, first.end, Value(end - start, "")) for note in chord)
        start, index = end, index + 1


def _as_values(chord: Chord, values: Sequence[Value]) -> Iterator[Note]:
    first = chord[0]
    start = first.onset
    sounding = start + sum(value.duration for value in values if value.value)
    for value in values:
        end = start + value.duration
        if value.value:
            yield from (_part(note, start, end, sounding, value) for note in chord)
        else:
            yield Note(start, value.duration, first.line, "space", track=first.track, staff=first.staff)
        start = end


def _part(note: Note, start: int, end: int, whole_end: int, value: Value) -> Note:
    """What lies from `start` to `end` of a note that ends at `whole_end`."""
    first, last = start == note.onset, end >= whole_end
    marks = [
        mark
        for mark in note.marks
        if not mark.kind.startswith("tuplet") and (last if mark.kind in _CLOSING_MARKS else first)
    ]
    tie = note.tie if last else note.kind == "note"
    if tie and not any(mark.kind == "tie" for mark in marks):
        marks.insert(0, Mark("tie"))
    if value.opens and not note.chord:
        marks.append(Mark("tuplet-start"))
    if value.closes and not note.chord:
        marks.append(Mark("tuplet-stop"))
    accidental = note.glyph.accidental if first else ""
    glyph = note.glyph._replace(
        value=value.value, dots=value.dots, tuplet=value.tuplet, accidental=accidental, beams=()
    )
    part = note._replace(onset=start, duration=end - start, tie=tie, glyph=glyph, marks=tuple(marks))
    return part if first else part._replace(lyrics=(), look=USUAL)
