"""The body of a stage 2 part: its records in an order from which a reader gets back the same times.

MuseData has no times, only a pointer that notes move forward and `back` moves back. The notes keep their order, and
each sign is written where the pointer comes to it.
"""

import re
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import gcd, isqrt

from ensemble.diagnostics import Report
from ensemble.export.musedata import records
from ensemble.readers.musedata import tables
from ensemble.readers.musedata.faults import BadRecord
from ensemble.readers.musedata.suggestions import hints_of
from ensemble.score import Attributes, Barline, Comment, Direction, Figure, Figures, Note, Part
from ensemble.score.lines import Chord, chords_of

#: The largest number that columns 6 to 8 hold.
_LARGEST = 999
#: The spread of a wedge's open end, in tenths of a staff space.
_SPREAD = 15
#: In a record of two types, the end of a line comes first and the start of one last.
_ORDER = {kind: 0 if kind.endswith("stop") else 2 for kind in tables.DIRECTION_CODES.values() if "-" in kind}
#: What one reader or another takes for the end of a line or of the file.
_BREAKS = re.compile("[\0\n\r\x0b\x0c\x1a\x1c-\x1e\x85\u2028\u2029\ud800-\udfff]")
_NO_TIME = ("grace", "cue", "arpeggio")


@dataclass(slots=True)
class _Bar:
    start: int
    end: int
    barline: Barline | None
    chords: list[Chord] = field(default_factory=list)
    attributes: list[Attributes] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)
    figures: list[Figures] = field(default_factory=list)


@dataclass(slots=True)
class _Stop:
    """A place of the pointer, with the signs that are written there and the chord that follows them."""

    time: int
    chord: Chord = ()
    attributes: list[Attributes] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)
    figures: list[Figures] = field(default_factory=list)


def comment_record(text: str) -> str:
    return f"@{_BREAKS.sub(' ', text)}"


def body_records(part: Part, comments: Sequence[Comment], divisions: int, report: Report) -> list[str]:
    """From the first `$` to `/END`, with `comments` in their places."""
    writer = _Writer(part, divisions, report, deque(comments))
    bars = _bars(part)
    for bar, tick in zip(bars, _ticks(bars, divisions), strict=True):
        if not all(
            records.fits(note, tick) for chord in bar.chords for note in chord if note.duration > _LARGEST * tick
        ):
            tick = _round_times(bar, divisions, part, report)
        writer.bar(bar, tick)
    lines = writer.lines + [comment_record(comment.text) for comment in writer.comments]
    if part.footnotes:
        notes = (_BREAKS.sub(" ", text) for text in part.footnotes)
        lines += ["/FINE", *(" " * text.lower().startswith(("/e", "//")) + text for text in notes)]
    return [*lines, "/END"]


def _bars(part: Part) -> list[_Bar]:
    times = [line.time for line in part.barlines]
    ends = [*times, max([part.length, *times[-1:]])]
    bars = [_Bar(*fields) for fields in zip([0, *times], ends, [*part.barlines, None], strict=True)]

    def bar_at(time: int, closing: bool = False) -> _Bar:
        return bars[(bisect_left if closing else bisect_right)(times, time)]

    for chord in chords_of(part.notes):
        first = chord[0]
        bar_at(first.onset, first.closing).chords.append(
            (first._replace(chord=False), *chord[1:]) if first.chord else chord
        )
    for change in part.attributes:
        bar_at(change.time, change.closing).attributes.append(change)
    for direction in _directions(part):
        bar_at(direction.time, direction.closing).directions.append(direction)
    for stack in part.figures:
        bar_at(stack.time).figures.append(stack)
    return bars


def _directions(part: Part) -> list[Direction]:
    """The part's directions and the ends of its lines, in the source's order."""
    ends = []
    for spanner in part.spanners:
        start, stop = spanner.start, spanner.stop
        if spanner.sense and start.value is None and stop.value is None:
            spreads = (0, _SPREAD)[:: spanner.sense]
            start, stop = start._replace(value=spreads[0]), stop._replace(value=spreads[1])
        ends += [start, stop] if spanner.closed else [start]
    return sorted((*part.directions, *ends), key=lambda found: (found.time, found.line, _ORDER.get(found.kind, 1)))


def _ticks(bars: list[_Bar], divisions: int) -> list[int]:
    """The ticks to a division in each bar: 1 if the columns allow, else one size for the part, else the bar's own."""
    if max(bar.end - bar.start for bar in bars) <= _LARGEST:
        return [1] * len(bars)
    own = [gcd(divisions, *_spans(bar)) for bar in bars]
    common = gcd(*own)
    return [common if bar.end - bar.start <= _LARGEST * common else tick for bar, tick in zip(bars, own, strict=True)]


def _round_times(bar: _Bar, divisions: int, part: Part, report: Report) -> int:
    """Move the bar's times to the finest grid on which its longest note can be counted, and give that grid's tick."""
    longest = max((note for chord in bar.chords for note in chord), key=lambda note: note.duration)
    common = gcd(divisions, bar.end - bar.start)
    factors = (one for low in range(1, isqrt(common) + 1) if not common % low for one in (low, common // low))
    tick = min((one for one in factors if longest.duration <= (_LARGEST - 1) * one), default=common)
    fact = "the MuseData output rounds the times in a bar that needs more divisions than three digits can count"
    report.note(part.file, longest.line, fact, "write musicxml to keep them exact")

    def near(time: int) -> int:
        return bar.start + round((time - bar.start) / tick) * tick

    def moved(note: Note) -> Note:
        onset, duration = near(note.onset), near(note.end) - near(note.onset)
        vanishes = note.kind == "note" and not duration
        return note._replace(onset=onset, duration=duration, kind="grace" if vanishes else note.kind)

    chords = (tuple(map(moved, chord)) for chord in bar.chords)
    bar.chords = [chord for chord in chords if chord[0].duration or chord[0].kind in _NO_TIME]
    bar.attributes = [one._replace(time=near(one.time)) for one in bar.attributes]
    bar.directions = [one._replace(time=near(one.time)) for one in bar.directions]
    bar.figures = [one._replace(time=near(one.time), duration=one.duration // tick * tick) for one in bar.figures]
    return tick


def _spans(bar: _Bar) -> Iterator[int]:
    """Every length that the bar's records may have to state."""
    yield bar.end - bar.start
    for chord in bar.chords:
        for note in chord:
            yield from (note.onset - bar.start, note.duration)
            if note.grace and note.grace.source == "make":
                yield note.grace.amount or 0
    for signs in (bar.attributes, bar.directions, bar.figures):
        yield from (sign.time - bar.start for sign in signs)
    yield from (stack.duration for stack in bar.figures)


def _stops(bar: _Bar) -> list[_Stop]:
    """Where the pointer stands in turn. An invisible rest or a `back` leads from a bare stop to the next."""
    stops: list[_Stop] = []
    time = reached = bar.start
    before: Note | None = None
    for chord in bar.chords:
        note = chord[0]
        # Cue notes have a pointer of their own, which starts from the main one and runs on from cue to cue.
        if note.onset != time and not (before and note.kind == before.kind == "cue" and note.onset == before.end):
            stops.append(_Stop(time))
            time = note.onset
        stops.append(_Stop(time, chord))
        time += 0 if note.kind in _NO_TIME else note.duration
        reached, before = max(reached, time), note
    stops.append(_Stop(time))
    return [*stops, _Stop(bar.end)] if reached < bar.end else stops


def _attach(bar: _Bar, stops: list[_Stop]) -> None:
    """Give each sign to a stop. A printed direction can be written ahead of its time; the others must wait for one."""
    # A tempo or a level within a note is reached by going back, after the bar's notes.
    within = {one.time for one in bar.directions if one.kind in ("sound-tempo", "sound-velocity")}
    if within := within - {stop.time for stop in stops}:
        stops += map(_Stop, (*sorted(within), bar.end))
    places = {stop.time: stop for stop in stops} | {stop.time: stop for stop in reversed(stops) if stop.chord}
    times = sorted(places)

    def earlier(time: int) -> _Stop:
        return places[times[max(bisect_right(times, time) - 1, 0)]]

    def later(time: int) -> _Stop:
        return places[times[min(bisect_left(times, time), len(times) - 1)]]

    for change in bar.attributes:
        later(change.time).attributes.append(change)
    moved: dict[int, _Stop] = {}
    for direction in bar.directions:
        stop = (earlier if _is_starred(direction) else later)(direction.time)
        if direction.kind == "layout":
            # It holds for the records that follow it, so it keeps its place among the tracks, as do the signs after it.
            ahead = (index for index, one in enumerate(stops) if one.chord and one.chord[0].line < direction.line)
            after = stops[max(ahead, default=-1) + 1 :]
            stop = moved[direction.time] = next((one for one in after if one.time == direction.time), stop)
        moved.get(direction.time, stop).directions.append(direction)
    if bar.figures:
        # Figures belong to the next regular note, so they come after its grace notes.
        timed = {stop.time: stop for stop in reversed(stops) if stop.chord and stop.chord[0].kind not in _NO_TIME}
        stop, reached = stops[0], -1
        for stack in bar.figures:
            if stack.time != reached or stack.time in timed:
                stop = timed.get(earlier(stack.time).time, earlier(stack.time))
            stop.figures.append(stack)
            reached = stack.time + stack.duration


def _is_starred(direction: Direction) -> bool:
    return direction.kind not in ("heading", "layout", "listed-tempo") and not direction.kind.startswith("sound")


@dataclass(slots=True)
class _Writer:
    part: Part
    divisions: int
    report: Report
    comments: deque[Comment]
    lines: list[str] = field(default_factory=list)
    tick: int = 0
    #: The source line to name in a message.
    line: int = 0
    last_note: Note | None = None
    #: The records of each note met under this `Q:`, by all but its place.
    known: dict[tuple[object, ...], list[str]] = field(default_factory=dict)

    def bar(self, bar: _Bar, tick: int) -> None:
        stops = _stops(bar)
        if bar.attributes or bar.directions or bar.figures:
            _attach(bar, stops)
        restate = tick != self.tick and (bar.end > bar.start or not self.tick)
        if restate:
            self.tick = tick
            self.known.clear()
        time = bar.start
        for stop in stops:
            if stop.time != time:
                self.move(stop.time - time)
            while self.comments and (self.comments[0].time == stop.time or self.comments[0].time < bar.start):
                self.lines.append(comment_record(self.comments.popleft().text))
            try:
                if restate or stop.attributes or stop.directions or stop.figures:
                    self.signs(stop, self.divisions // tick if restate else None)
                    restate = False
                for note in stop.chord:
                    self.note(note)
            except BadRecord as fault:
                self.report.error(self.part.file, self.line, *fault.args)
            time = stop.time + (stop.chord[0].duration if stop.chord and stop.chord[0].kind not in _NO_TIME else 0)
        if bar.barline:
            self.lines += records.barline_records(bar.barline)

    def move(self, ticks: int) -> None:
        whole, rest = divmod(abs(ticks) // self.tick, _LARGEST)
        word = "irest" if ticks > 0 else "back"
        self.lines += [f"{word:5}{count:3}" for count in [_LARGEST] * whole + [rest] if count]

    def warn(self, problem: str, remedy: str) -> None:
        self.report.warning(self.part.file, self.line, problem, remedy)

    def note(self, note: Note) -> None:
        key = (note.duration, *note[3:-1])
        if key not in self.known:
            self.line = note.line
            self.known[key] = records.note_records(note, self.tick, self.divisions, self.part.staves, self.warn)
        self.lines += self.known[key]
        self.last_note = note

    def signs(self, stop: _Stop, divisions: int | None) -> None:
        """Attributes come before directions, as the typesetter requires, and share a record with their heading."""
        directions = stop.directions
        changes: list[Attributes | None] = list(stop.attributes) or [None] * (divisions is not None)
        for change in changes:
            self.line = change.line if change else self.part.line
            while change and directions and directions[0].kind == "layout" and directions[0].line < change.line:
                self.lines += self.direction(directions.pop(0), stop.time)
            first = directions[0] if directions else None
            heading = first if first and first.kind == "heading" and first.line == self.line else None
            self.lines += records.attribute_records(change, divisions, heading)
            directions, divisions = directions[heading is not None :], None
        for (starred, *_), run in groupby(directions, key=lambda one: (_is_starred(one), one.time, one.line)):
            together = list(run)
            if starred and len(together) == 2 and _share_a_record(*together):
                self.lines += records.direction_records(together, (together[0].time - stop.time) // self.tick)
            else:
                for direction in together:
                    self.lines += self.direction(direction, stop.time)
        time = stop.time
        for stack in stop.figures:
            if stack.time > time:
                self.lines += records.figure_records(Figures(time, 0, (Figure(),), stack.time - time), self.tick)
            self.lines += records.figure_records(stack, self.tick)
            time = max(time, stack.time) + stack.duration

    def direction(self, direction: Direction, time: int) -> list[str]:
        if _is_starred(direction):
            return records.direction_records([direction], (direction.time - time) // self.tick)
        if direction.kind == "heading":
            return records.attribute_records(None, None, direction)
        if direction.kind == "layout":
            return records.suggestions(hints_of(direction.look))
        if direction.kind != "sound-fine":
            return [records.sound_record(direction, self.divisions // self.tick)]
        # The Fine is stated as the length of the note before it.
        return [f"S C8:F{max(direction.time - self.last_note.onset, 0) // self.tick}"] if self.last_note else []


def _share_a_record(one: Direction, other: Direction) -> bool:
    return (
        one.above == other.above
        and (one.staff, one.track, one.level, one.footnote) == (other.staff, other.track, other.level, other.footnote)
        and not (one.text and other.text)
        and (one.value is None or other.value is None)
    )
