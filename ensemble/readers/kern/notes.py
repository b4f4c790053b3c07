"""A part's notes from its tokens: at written pitch, on tracks, and with their slurs numbered."""

from bisect import bisect_right
from dataclasses import replace
from itertools import count, pairwise
from statistics import median_low
from typing import NamedTuple

from ensemble.readers.kern import grouping
from ensemble.readers.kern.grouping import Event
from ensemble.readers.kern.tables import LINKED
from ensemble.readers.kern.timing import ticks
from ensemble.readers.kern.tokens import Head, Ornament, Token
from ensemble.score import USUAL, Bar, Clef, Interval, Look, Mark, Metre, Note, Part, Pitch, Score
from ensemble.score.neighbours import Neighbours
from ensemble.score.pitch import ACCIDENTALS, ALTERS, respelled
from ensemble.score.signs import BASS, TREBLE

_MIDDLE_C = 60
_HIDDEN = Look(hidden=True)
#: With more slurs than this open at once, the oldest has surely lost its end.
_MOST_SLURS = 32


class Lane(NamedTuple):
    """What becomes a track. In this order, they run from the top of the part down."""

    staff: int
    column: int
    layer: int


class Style(NamedTuple):
    """What the interpretations above a token have said about it."""

    to_written: Interval
    small: bool
    numbered: bool


class _Slur(NamedTuple):
    name: str
    lane: Lane
    line: int


class Notes:
    def __init__(self, staves: int, divisions: int) -> None:
        self.staves, self.divisions = staves, divisions
        self.lanes: dict[Lane, list[Event]] = {}
        #: The slurs that are open, oldest first, by their number.
        self._slurs: dict[int, _Slur] = {}
        #: Where the last tied note of each key ends.
        self._tied: dict[int, int] = {}

    def add(self, token: Token, lane: Lane, place: Note, style: Style) -> Event:
        """`place` has the time, the line and the staff."""
        notes = [self._note(head, token, place, style) for head in token.heads]
        notes[1:] = [note._replace(chord=True) for note in notes[1:]]
        event = Event(notes, token, style.numbered)
        for mark in self._curves(token, lane, place.line) if token.curves else ():
            event.mark(mark)
        self.lanes.setdefault(lane, []).append(event)
        return event

    def end_after(self, time: int) -> int:
        """The end of the shortest note that sounds on from `time`, or `time` itself if there is none."""
        ends = (events[-1].notes[0].end for events in self.lanes.values())
        return min((end for end in ends if end > time), default=time)

    def clefs_by_range(self) -> dict[int, Clef]:
        """For each staff, the clef that it gets if it states none."""
        keys: dict[int, list[int]] = {staff: [] for staff in range(1, self.staves + 1)}
        for lane, events in self.lanes.items():
            keys[lane.staff] += [pitch.key for event in events if (pitch := event.notes[0].pitch)]
        return {staff: BASS if own and median_low(own) < _MIDDLE_C else TREBLE for staff, own in keys.items()}

    def _note(self, head: Head, token: Token, place: Note, style: Style) -> Note:
        glyph, marks, pitch = head.glyph, head.marks, head.pitch
        if pitch:
            pitch = respelled(pitch.transposed(style.to_written))
            if head.ornaments:
                marks = [*marks, *(_with_accidentals(ornament, pitch) for ornament in head.ornaments)]
            if head.insists or token.stem:
                glyph = glyph._replace(accidental=ACCIDENTALS[pitch.alter] * head.insists, stem=token.stem)
        note = Note(
            place.onset,
            0 if head.kind == "grace" else ticks(head.quarters or token.quarters, self.divisions),
            place.line,
            head.kind,
            pitch,
            tie=head.tie,
            staff=min(max(place.staff + head.crossing, 1), self.staves) if pitch else place.staff,
            glyph=glyph._replace(style="small") if style.small else glyph,
            marks=tuple(marks),
            look=_HIDDEN if head.hidden and pitch else USUAL,
            technique="pizzicato" if head.plucked else "",
            closing=place.closing and head.kind == "grace",
        )
        if pitch and head.tied_to and self._tied.pop(pitch.key, note.onset) < note.onset:
            note = note._replace(marks=(*note.marks, Mark("tie-end")))
        if pitch and head.tie:
            self._tied[pitch.key] = note.end
        return note

    def _curves(self, token: Token, lane: Lane, line: int) -> list[Mark]:
        """An end closes the latest slur of its name in its own spine, or else on its staff. A linked one may cross."""
        marks, starts = [], [curve for curve in token.curves if curve.opens]
        for name, _, look in (curve for curve in token.curves if not curve.opens):
            alike = [
                (number, home)
                for number, (own, home, since) in reversed(self._slurs.items())
                if own == name and (home.staff == lane.staff or LINKED in name) and since < line
            ]
            alone = next((curve for curve in starts if curve.name == name), None)
            if alone and not alike:
                starts.remove(alone)  # over one note, as a phrase of a single note is
                continue
            number, _ = min(alike, key=lambda one: one[1] != lane, default=(0, lane))
            self._slurs.pop(number, None)
            marks.append(Mark("slur-stop", str(number), look=look))
        for name, _, look in starts:
            if len(self._slurs) == _MOST_SLURS:
                del self._slurs[next(iter(self._slurs))]
            number = next(number for number in count(1) if number not in self._slurs)
            self._slurs[number] = _Slur(name, lane, line)
            marks.append(Mark("slur-start", str(number), look=look))
        return marks

    def in_order(self, grid: list[int], full: set[tuple[int, int]], first_id: int) -> tuple[Note, ...]:
        """Bar by bar and track by track. `grid` has the bar lines and both ends, and `full` the bars that are whole."""
        bars: dict[tuple[int, int], list[Event]] = {}
        for track, lane in enumerate(sorted(self.lanes), 1):
            for event in self.lanes[lane]:
                note = event.notes[0]
                bars.setdefault((bisect_right(grid, note.onset - note.closing), track), []).append(event)
        for events in bars.values():
            first = events[0].notes[0]
            if first.kind == "rest" and (first.onset, first.end) in full:
                events[0].notes = [first._replace(glyph=first.glyph.undrawn())]
            grouping.join_beams(events)
            grouping.number_tuplets(events, self.divisions)
        ids = count(first_id)
        return tuple(
            note._replace(track=track, id=next(ids))
            for (_, track), events in sorted(bars.items())
            for event in events
            for note in event.notes
        )


def _with_accidentals(ornament: Ornament, pitch: Pitch) -> Mark:
    mark, up, down = ornament
    upper = ACCIDENTALS.get(pitch.transposed(Interval(1, up)).alter, "") if up else ""
    lower = ACCIDENTALS.get(pitch.transposed(Interval(-1, -down)).alter, "") if down else ""
    return mark._replace(upper=upper, lower=lower)


def without_implied_accidentals(part: Part, grid: list[int], divisions: int) -> Part:
    """Kern states every ornament's interval. An accidental is printed only where the key and the bar give another."""
    bars = tuple(Bar(start, end, 0, "", Metre(4, 4), 0, False) for start, end in pairwise(grid))
    neighbours = Neighbours(part, Score("", divisions, (part,), (), bars=bars))

    def needed(note: Note, steps: int, sign: str) -> str:
        return sign if sign and note.pitch and neighbours.of(note, note.pitch, steps).alter != ALTERS[sign] else ""

    def plain(note: Note) -> Note:
        if not any(mark.upper or mark.lower for mark in note.marks):
            return note
        marks = (
            one._replace(upper=needed(note, 1, one.upper), lower=needed(note, -1, one.lower)) for one in note.marks
        )
        return note._replace(marks=tuple(marks))

    return replace(part, notes=tuple(plain(note) if note.marks else note for note in part.notes))
