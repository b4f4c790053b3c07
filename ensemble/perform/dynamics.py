"""A part's dynamics as a level over written time, and as lifts on single notes. Values here are MIDI velocities."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ensemble.arrange import Strand
from ensemble.contour import Piece
from ensemble.diagnostics import Report
from ensemble.score import Direction, Note, Score
from ensemble.score.ranges import pair_directions
from ensemble.score.words import DYNAMIC, read_words

#: What an accent adds to its one note.
LIFTS = {"accent": 14.0, "strong-accent-up": 20.0, "strong-accent-down": 20.0, "rf": 20.0, "sf": 28.0}
#: In bars: how far a word without dashes looks for its dynamic, the same with "poco a poco", and its length with none.
WORD_REACH, GRADUAL_REACH, WORD_ALONE = 16, 32, 4
#: In bars: how long after a wedge or dashes the next dynamic may come and still be their goal.
GOAL_REACH = 4
#: How many levels wedges and words may move from the last written dynamic without another.
DRIFT = 2
_NEVER_CLOSED = {
    "wedge-start": ("this wedge is never closed, and ends with its bar", "end it with a direction of type F"),
    "dashes-start": ("these dashes are never closed, and are passed over", "end them with a direction of type J"),
}

Lifts = dict[int, dict[int, float]]


class Levels:
    """The table of dynamics, as a scale that can be stepped along from any value."""

    def __init__(self, table: Sequence[tuple[str, float]]) -> None:
        self.named = dict(table)
        self.ladder = sorted(set(self.named.values()))

    def of(self, letters: str) -> float:
        return self.named[letters[:4]]

    def moved(self, value: float, steps: int) -> float:
        """The level `steps` up or down. At the end of the table the value stays."""
        ladder = self.ladder
        if steps > 0:
            return max(value, ladder[min(bisect_right(ladder, value) + steps - 1, len(ladder) - 1)])
        return min(value, ladder[max(bisect_left(ladder, value) + steps, 0)])


class _Event(NamedTuple):
    """A level (`value`), a step (`sense` alone), or a ramp, which ends at `until` or else within `reach` bars."""

    time: float
    line: int
    value: float | None = None
    sense: int = 0
    until: float | None = None
    reach: int = 0
    #: Set by the ensemble file: nothing leads into it.
    fixed: bool = False
    #: The level only comes down to `value`.
    at_most: bool = False
    #: The level that a ramp's own words lead to.
    aim: float | None = None

    @property
    def is_ramp(self) -> bool:
        return self.until is not None or self.reach > 0


class Dynamics(NamedTuple):
    events: list[_Event]
    #: For each tick, the lift on the notes that start there: on one staff, or under 0 on all.
    lifts: Lifts


class _Letters(NamedTuple):
    """A written dynamic. Of several at one time, the first in this order counts."""

    time: int
    #: Whether it is on a staff or track that is not the strand's, whether on a grace note, and its staff and track.
    place: tuple[bool, bool, int, int]
    line: int
    text: str
    #: The staff of the note that carries it, and 0 for a direction.
    staff: int


def read_dynamics(strand: Strand, marked: Sequence[Note], score: Score, levels: Levels, report: Report) -> Dynamics:
    """`marked` are the notes of the strand's whole part that have marks."""
    letters = [
        _letters(strand, note.onset, note, mark.value)
        for note in marked
        for mark in note.marks
        if mark.kind == "dynamic" and note.kind != "cue"
    ]
    gentle: dict[int, _Event] = {}
    steps: dict[int, _Event] = {}
    recorded: dict[int, _Event] = {}
    worded: list[Direction] = []
    for found in strand.directions:
        time, line = found.time, found.line
        if found.kind == "sound-velocity" and found.value is not None:
            recorded[time] = _Event(time, line, min(levels.of("f") * found.value / 100, 127))
        elif found.kind in ("dynamic", "words", "heading"):
            words = read_words(found.text)
            if words.dynamic or (found.kind == "dynamic" and not words.is_dynamic):
                letters.append(_letters(strand, time, found, words.dynamic or found.text))
            if words.gentle:
                gentle[time] = _Event(time, line, levels.of("p"), at_most=True)
            if words.step:
                steps[time] = _Event(time, line, sense=words.step)
            if words.ramp or words.syllable:
                worded.append(found)
    written, lifts = _written(letters, levels, strand.part.file, report)
    events = [*(gentle | written | steps | recorded).values(), *_ramps(strand, worded, score, levels, report)]
    events.sort(key=_order)
    # "dolce" within a crescendo is about tone alone.
    befores = [None, *events]
    return Dynamics([one for before, one in zip(befores, events, strict=False) if not _interrupts(one, before)], lifts)


def _interrupts(event: _Event, before: _Event | None) -> bool:
    return bool(event.at_most and before and before.is_ramp and (before.until is None or before.until > event.time))


def _letters(strand: Strand, time: int, sign: Note | Direction, text: str) -> _Letters:
    staff = sign.staff if isinstance(sign, Note) else 0
    own = strand.staff in (None, sign.staff) and (not sign.track or strand.has_track(sign.track))
    return _Letters(time, (not own, sign.kind == "grace", sign.staff, sign.track), sign.line, text, staff)


def _written(letters: list[_Letters], levels: Levels, file: str, report: Report) -> tuple[dict[int, _Event], Lifts]:
    """The levels and the lifts that the letters give, by tick."""
    events: dict[int, _Event] = {}
    lifts: Lifts = {}
    places: dict[int, tuple[bool, bool, int, int]] = {}
    for time, place, line, text, staff in sorted(letters):
        if not DYNAMIC.fullmatch(text):
            report.warning(
                file, line, f'the dynamic "{text}" is not known, and has no effect', "write p, mf, sf or the like"
            )
            continue
        value, lift = _level_and_lift(text, levels)
        if lift:
            staves = lifts.setdefault(time, {})
            staves[staff] = max(lift, staves.get(staff, 0.0))
        if value is not None:
            taken = events.setdefault(time, _Event(time, line, value))
            if places.setdefault(time, place)[:2] == place[:2] and not any(place[:2]) and taken.value != value:
                problem = f'"{text}" stands at the same time as another dynamic on line {taken.line}, which is taken'
                report.warning(file, line, problem, "remove one, or give each staff or track a voice of its own")
    return events, lifts


def _order(event: _Event) -> tuple[float, bool, bool]:
    return event.time, event.is_ramp, not event.fixed


def _level_and_lift(letters: str, levels: Levels) -> tuple[float | None, float]:
    found = re.fullmatch(r"([sr]?)(f+)(z?)(p*)", letters)
    if not found or not (found[1] or found[3] or found[4]):
        return levels.of("mf" if letters == "pf" else letters), 0.0
    sudden, loud, forced, soft = found.groups()
    if not soft:
        return None, LIFTS["rf" if sudden == "r" else "sf"] + LIFTS["accent"] * (len(loud) - 1)
    attack = levels.moved(levels.of(loud), 1) if sudden or forced else levels.of(loud)
    return levels.of(soft), max(attack - levels.of(soft), 0.0)


def _ramps(strand: Strand, worded: list[Direction], score: Score, levels: Levels, report: Report) -> list[_Event]:
    file = strand.part.file
    extents, faults = pair_directions(strand.part)
    for fault in faults:
        if fault.sign in ("wedge", "dashes"):
            report.warning(file, fault.line, *fault.message)
    ramps = []
    dashes: dict[int, int] = {}
    for start, stop in extents:
        closed = stop.line != start.line
        if not closed and start.kind in _NEVER_CLOSED:
            report.warning(file, start.line, *_NEVER_CLOSED[start.kind])
        if start.kind == "dashes-start" and closed:
            dashes[start.time] = stop.time
        elif start.kind == "wedge-start" and (not start.track or strand.has_track(start.track)):
            opening, closing = start.value or 0, stop.value or 0
            sense = 1 if closing > opening or not opening else -1
            ramps.append(_Event(start.time, start.line, sense=sense, until=stop.time))
    spelled: list[_Event] = []
    for found in worded:
        words = read_words(found.text)
        if words.ramp:
            reach = GRADUAL_REACH if words.gradual else WORD_REACH
            aim = _level_and_lift(words.goal, levels)[0] if words.goal else None
            spelled.append(_Event(found.time, found.line, None, words.ramp, dashes.get(found.time), reach, aim=aim))
        elif spelled and spelled[-1].until is not None and found.time <= score.bars_on(spelled[-1].until, 2):
            spelled[-1] = spelled[-1]._replace(until=dashes.get(found.time))
    return ramps + spelled


def with_segments(events: list[_Event], spans: Sequence[tuple[float, float, float]]) -> list[_Event]:
    """The marks outside the written `spans` (start, end, last value). That value holds until the next mark."""
    starts = [start for start, _, _ in spans]
    kept = [
        event for event in events if (at := bisect_right(starts, event.time)) == 0 or event.time >= spans[at - 1][1]
    ]
    fixed = [_Event(time, 0, value, fixed=True) for start, end, value in spans for time in (start, end)]
    return sorted(kept + fixed, key=_order)


def level_pieces(events: list[_Event], lifts: Lifts, level: float, score: Score, levels: Levels) -> Iterator[Piece]:
    """The level from the first event on, starting from `level`. A piece of no length is a step."""
    written = level
    #: For each event, the next one after it that sets a level.
    goals: list[_Event | None] = [None] * len(events)
    for index in range(len(events) - 2, -1, -1):
        goals[index] = events[index + 1] if events[index + 1].value is not None else goals[index + 1]
    resumed: _Event | None = None
    for index, event in enumerate(events):
        following = events[index + 1] if index + 1 < len(events) else None
        goal = goals[index]
        if not event.is_ramp:
            if event.at_most:
                event = event._replace(value=min(level, event.value or 0.0))
            level = written = (
                _stepped(level, written, event.sense, goal, levels) if event.value is None else event.value
            )
            yield Piece(event.time, event.time, level, level)
            # A wedge goes on after a dynamic inside it only if a further one, in its direction, awaits it.
            if not (resumed and not event.fixed and following is goal and _leads_to(resumed, goal, level, score)):
                resumed = None
                continue
            event = resumed._replace(time=event.time)
        elif following and following.time == event.time:
            continue  # words and a wedge that say the same
        end = _end(event, following, score)
        if following and following is goal and _leads_to(event, goal, level, score):
            yield Piece(event.time, end, level, level := following.value or 0.0)
        elif event.aim is not None and (event.aim - level) * event.sense > 0:
            yield Piece(event.time, end, level, level := event.aim)
            written = level
        elif level == written and int(event.time) in lifts and _is_decay(event, end, score):
            yield Piece(event.time, end, level, levels.moved(level, -1))
            yield Piece(end, end, level, level)
        else:
            yield Piece(event.time, end, level, level := _stepped(level, written, event.sense, goal, levels))
        resumed = event if event.until is not None and event.until > end else None


def _is_decay(ramp: _Event, end: float, score: Score) -> bool:
    """A short closing wedge on a sforzando is that note dying away, which leaves the level alone like the accent."""
    bar = score.bar_at(ramp.time)
    return ramp.sense < 0 and not ramp.reach and end - ramp.time <= bar.end - bar.start


def _end(ramp: _Event, following: _Event | None, score: Score) -> float:
    limit = following.time if following else score.length
    if ramp.until is not None:
        return min(ramp.until, limit)
    return limit if limit <= score.bars_on(ramp.time, ramp.reach) else score.bars_on(ramp.time, WORD_ALONE)


def _leads_to(ramp: _Event, goal: _Event | None, level: float, score: Score) -> bool:
    if goal is None or goal.value is None or goal.fixed or goal.at_most or (goal.value - level) * ramp.sense <= 0:
        return False
    return goal.time <= (
        score.bars_on(ramp.time, ramp.reach) if ramp.until is None else score.bars_on(ramp.until, GOAL_REACH)
    )


def _stepped(level: float, written: float, sense: int, goal: _Event | None, levels: Levels) -> float:
    """One level on, short of a coming dynamic in that direction, and not far from the last one."""
    nearer = min if sense > 0 else max
    target = nearer(levels.moved(level, sense), levels.moved(written, DRIFT * sense))
    if goal and goal.value is not None and not goal.fixed and (goal.value - level) * sense > 0:
        target = nearer(target, goal.value)
    return target if (target - level) * sense > 0 else level
