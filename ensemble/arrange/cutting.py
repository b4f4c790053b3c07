"""A span of a part, with whatever its edges cut through closed again, and what is in force stated at its first note."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from ensemble.arrange.levels import Loudness, ramp_word
from ensemble.score import Direction, Mark, Meaning, Note, Part, Pitch, Score, key_alter
from ensemble.score.editing import closed, with_added
from ensemble.score.neighbours import Neighbours
from ensemble.score.notes import TRILLS
from ensemble.score.pitch import ACCIDENTALS
from ensemble.score.ramps import Course, ramp_at, ramps_between


def cut(part: Part, score: Score, start: int, end: int, loudness: Loudness, *, always: bool = False) -> Part:
    """The notes that begin from `start` up to `end`, where the last is cut off. The part has been `heard`.

    A part that has had no dynamic yet opens without one, unless it must `always` have one.
    """

    def inside(time: int, closing: bool) -> bool:
        return start < time <= end if closing or time >= score.length else start <= time < end

    notes = tuple(ended(note, end) for note in part.notes if inside(note.onset, note.closing))
    notes = _with_trills_restated(notes, part, score) if start else notes
    onsets = sorted(note.onset for note in notes if note.pitch)
    entry = 0 if not start else onsets[0] if onsets else end
    spanners = tuple(
        one.between(entry, end)
        for one in part.spanners
        if max(one.start.time, entry) < min(one.stop.time, end) or entry <= one.start.time == one.stop.time < end
    )
    directions = [found for found in part.directions if inside(found.time, found.closing)]
    if start and onsets:
        restated = list(_in_force(part, score, start, entry, loudness, always))
        moved = {found.line for found in restated if found.kind != "dynamic"}
        directions = [found for found in directions if found.time >= entry or found.line not in moved] + restated
        # A second ending or a coda may be reached from before the span.
        for landing, left in score.path.detours.items():
            if left <= entry < landing < end and (after := bisect_left(onsets, landing)) < len(onsets):
                directions += _in_force(part, score, landing, onsets[after], loudness, True)
    courses = _courses(part, score, entry, end)
    times = list(courses)

    def on_course(found: Direction, until: int) -> Direction:
        own = [
            courses[time]._replace(left=until - time)
            for time in times[bisect_left(times, found.time) : bisect_left(times, until)]
        ]
        return found._replace(courses=(*own, *found.courses))

    directions = [on_course(found, found.time + 1) if found.meaning.ramp else found for found in directions]
    kept = replace(
        part,
        notes=notes,
        directions=(),
        figures=tuple(
            stack._replace(duration=min(stack.duration, end - stack.time))
            for stack, bass in part.figured()
            if start <= stack.time < end and not (bass and bass.onset < start and stack.time < bass.end)
        ),
        comments=(),
        spanners=tuple(
            one._replace(start=on_course(one.start, one.stop.time)) if one.sense else one for one in spanners
        ),
        slips=tuple(slip for slip in part.slips if start <= slip.time < end),
    )
    gone = {note.id for note in part.notes} - {note.id for note in notes}
    return closed(with_added(kept, (one._replace(until=min(one.until, end)) for one in directions)), gone)


def _with_trills_restated(notes: tuple[Note, ...], part: Part, score: Score) -> tuple[Note, ...]:
    """A trill that is under way at the first of the `notes` gets its sign there, with the accidental that it needs."""
    if not notes or not any(mark.kind in TRILLS for note in part.marked for mark in note.marks):
        return notes
    neighbours, entry = Neighbours(part, score), min(note.onset for note in notes)

    def restated(note: Note, upper: Pitch) -> Note:
        own = {mark.kind: mark for mark in note.marks if mark.kind in TRILLS}
        if any(mark.upper or mark.sound for mark in own.values()):
            return note
        sign = "" if upper.alter == key_alter(part.sharps_at(entry), upper.step) else ACCIDENTALS.get(upper.alter, "")
        if not sign and own and "wavy-continue" not in own:
            return note
        marks = [own.get("trill", Mark("trill"))._replace(upper=sign, native="")]
        marks += [Mark("wavy-line")] * bool(own.keys() - {"trill"})
        return note._replace(marks=(*(mark for mark in note.marks if mark.kind not in TRILLS), *marks))

    return tuple(
        restated(note, neighbours.trills[note.id]) if note.onset == entry and note.id in neighbours.trills else note
        for note in notes
    )


def ended(note: Note, end: int) -> Note:
    """The note, cut off at `end` if it lasts longer."""
    if note.end <= end:
        return note
    marks = tuple(mark for mark in note.marks if mark.kind != "tie")
    return note._replace(duration=end - note.onset, tie=False, glyph=note.glyph.undrawn(), marks=marks)


class InForce:
    """The dynamics that hold at any time in a part that has been `heard`."""

    def __init__(self, part: Part, score: Score, loudness: Loudness) -> None:
        self.part, self.score, self.loudness = part, score, loudness
        self._times = [time for time, _ in part.levels]
        self._words = [found for found in part.directions if found.meaning.ramp]
        self._worded = [found.time for found in self._words]
        wedges = sorted((one.start.time, one.stop.time) for one in part.spanners if one.sense)
        self._wedged, self._reached = [start for start, _ in wedges], [0, *accumulate((end for _, end in wedges), max)]

    def is_marked(self, time: int) -> bool:
        """Whether the part has had a dynamic by then."""
        return ramp_at(self.part.loudness, self.score.path.first_played(time)) is not None

    def velocity(self, time: float) -> float:
        return self.loudness.velocity(self.part, self.score, time)

    def sense(self, time: int) -> int:
        """1 within a crescendo, and -1 within a diminuendo."""
        played = self.score.path.first_played(time)
        ramp = ramp_at(self.part.loudness, played)
        return (ramp.last > ramp.first) - (ramp.last < ramp.first) if ramp and ramp.start < played < ramp.end else 0

    def level(self, start: int, entry: int) -> Iterator[Direction]:
        """The dynamic that holds at `entry` unless one is written from `start` on, and a word for a ramp under way."""
        path, times = self.score.path, self._times
        played, last = path.first_played(entry), path.latest(times, entry)
        ramp = ramp_at(self.part.loudness, played)
        moved = ramp is not None and ramp.start < min(ramp.end, played)
        if last is None or times[last] < start or (moved and times[last] < entry):
            yield self.loudness.stated(self.part, self.score, entry)
        wedged = self._reached[bisect_right(self._wedged, entry)] > entry
        if self.sense(entry) and not wedged and (word := path.latest(self._worded, entry)) is not None:
            yield ramp_word(self._words[word])._replace(time=entry, closing=False)


def _in_force(
    part: Part, score: Score, start: int, entry: int, loudness: Loudness, always: bool
) -> Iterator[Direction]:
    """The dynamic, the pizzicato and the touch that hold at `entry`, and the words of the dashes that run there."""
    dynamics = InForce(part, score, loudness)
    if always or dynamics.is_marked(entry):
        yield from dynamics.level(start, entry)
    bowing = latest([found for found in part.directions if found.meaning.technique], score, entry)
    if bowing and bowing.time < start and bowing.meaning.technique == "pizzicato":
        yield bowing_word(entry, bowing.line, part.home_staff, plucked=True)
    touch = latest([found for found in part.directions if found.meaning.touch], score, entry)
    if touch and touch.time < start and entry < touch.until:
        words = Meaning(touch=touch.meaning.touch)
        yield touch._replace(time=entry, kind="words", text=words.touch, meaning=words, closing=False)
    dashed = {
        one.start.line for one in part.spanners if one.kind == "dashes" and one.start.time < entry < one.stop.time
    }
    for found in part.directions if dashed else ():
        if found.line in dashed and found.kind == "words" and not found.meaning.is_dynamic:
            yield found._replace(time=entry, closing=False)


def bowing_word(time: int, line: int, staff: int, *, plucked: bool) -> Direction:
    meaning = Meaning(technique="pizzicato" if plucked else "arco", concerns="strings", bare=True)
    return Direction(time, line, "words", "pizz." if plucked else "arco", above=True, staff=staff, meaning=meaning)


def latest(directions: Sequence[Direction], score: Score, time: int) -> Direction | None:
    index = score.path.latest([found.time for found in directions], time)
    return None if index is None else directions[index]


def _courses(part: Part, score: Score, entry: int, end: int) -> dict[int, Course]:
    """By their start, the ramps before the span's first dynamic and after its last, which music outside it decides."""
    path = score.path
    first, last = path.first_played(entry), path.first_played(end - 1) + 1
    ramps = ramps_between(part.loudness, first, last, first) if entry < end else []
    steps = [index for index, ramp in enumerate(ramps) if ramp.start == ramp.end > first]
    # A wedge that is cut may have come to an end already, at a dynamic inside it.
    courses = {entry: Course(0, ramps[0].first, ramps[0].first)} if entry and ramps else {}
    for index, ramp in enumerate(ramps):
        opening = entry and not (steps and steps[0] < index)
        closing = end < score.length and not (steps and index < steps[-1])
        start = round(path.written(ramp.start + 1)) - 1
        if ramp.start < ramp.end and (opening or closing) and path.first_played(start) == ramp.start:
            courses[start] = Course(ramp.end - ramp.start, ramp.first, ramp.last)
    return courses
