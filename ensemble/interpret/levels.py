"""The table of dynamics, and how a level moves along it from event to event. Values here are MIDI velocities."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from ensemble.score import Path, Ramp
from ensemble.score.ramps import Course, ramps_between

#: In bars: the length of a word that finds no dynamic to lead to.
WORD_ALONE = 4
#: In bars: how long after a wedge or dashes the next dynamic may come and still be their goal.
GOAL_REACH = 4
#: How many levels wedges and words may move from the last written dynamic without another.
DRIFT = 2


class Event(NamedTuple):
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
    courses: tuple[Course, ...] = ()
    #: It belongs to the music that ends at its time.
    closing: bool = False
    #: A ramp that starts on a sforzando.
    stressed: bool = False
    #: After a jump back: the played tick at which this place was first reached, and whose level it takes again.
    recall: float | None = None

    @property
    def is_ramp(self) -> bool:
        return self.until is not None or self.reach > 0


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


def follow(events: list[Event], level: float, path: Path, levels: Levels) -> list[Ramp]:
    """The level from the first of the played `events` on, starting from `level`."""
    opening = written = level
    #: For each event, the next one after it that sets a level.
    goals: list[Event | None] = [None] * len(events)
    for index in range(len(events) - 2, -1, -1):
        after = events[index + 1]
        goals[index] = after if after.value is not None or after.recall is not None else goals[index + 1]
    ramps: list[Ramp] = []
    #: The last written level from each time on.
    writtens: list[tuple[float, float]] = [(-1, written)]
    resumed: Event | None = None
    for index, event in enumerate(events):
        following = events[index + 1] if index + 1 < len(events) else None
        goal = goals[index]
        if event.recall is not None:
            length = path.run_end(event.time, following.time if following else path.length) - event.time
            again = ramps_between(ramps, event.recall, event.recall + length, event.time)
            if not again or again[0].start > event.time:
                ramps.append(Ramp(event.time, event.time, opening, opening))
            ramps += again
            written = writtens[bisect_right(writtens, event.recall, key=lambda pair: pair[0]) - 1][1]
            level, resumed = ramps[-1].last, None
            continue
        if not event.is_ramp:
            if event.at_most:
                event = event._replace(value=min(level, event.value or 0.0))
            level = written = (
                _stepped(level, written, event.sense, goal, levels) if event.value is None else event.value
            )
            ramps.append(Ramp(event.time, event.time, level, level))
            writtens.append((event.time, written))
            resumed = None if event.fixed else resumed and resumed._replace(time=event.time, stressed=False)
            # A wedge goes on after a dynamic inside it only if a further one, in its direction, awaits it.
            if not resumed or not (
                _course(resumed, level, following, path)
                or (following is goal and _leads_to(resumed, goal, level, path))
            ):
                resumed = None
                continue
            event = resumed
        elif following and following.time == event.time:
            continue  # words and a wedge that say the same
        end = _end(event, following, path)
        decays = level == written and _is_decay(event, end, path)
        if not decays and (course := _course(event, level, following, path)):
            ramps.append(Ramp(event.time, event.time + course.length, level, level := course.last))
        elif following and following is goal and _leads_to(event, goal, level, path):
            ramps.append(Ramp(event.time, end, level, level := following.value or 0.0))
        elif event.aim is not None and (event.aim - level) * event.sense > 0:
            ramps.append(Ramp(event.time, end, level, level := event.aim))
            written = level
            writtens.append((event.time, written))
        elif decays:
            ramps += [Ramp(event.time, end, level, levels.moved(level, -1)), Ramp(end, end, level, level)]
        else:
            ramps.append(Ramp(event.time, end, level, level := _stepped(level, written, event.sense, goal, levels)))
        resumed = event if event.until is not None and event.until > end else None
    return ramps


def _course(ramp: Event, level: float, following: Event | None, path: Path) -> Course | None:
    """The course that the ramp had before it was cut, if it starts from the same level and has the same room."""
    room = min(following.time if following else path.length, ramp.until or path.length) - ramp.time
    own = (one for one in ramp.courses if ramp.reach or ramp.time + one.left == ramp.until)
    return next((one for one in own if abs(one.first - level) < 1e-6 and one.length <= room), None)


def _is_decay(ramp: Event, end: float, path: Path) -> bool:
    """A short closing wedge on a sforzando is that note dying away, which leaves the level alone like the accent."""
    return ramp.stressed and ramp.sense < 0 and not ramp.reach and end - ramp.time <= path.bar_length(ramp.time)


def _end(ramp: Event, following: Event | None, path: Path) -> float:
    limit = following.time if following else path.length
    if ramp.until is not None:
        return min(ramp.until, limit)
    return limit if limit <= path.bars_on(ramp.time, ramp.reach) else path.bars_on(ramp.time, WORD_ALONE)


def _leads_to(ramp: Event, goal: Event | None, level: float, path: Path) -> bool:
    if goal is None or goal.value is None or goal.fixed or goal.at_most or (goal.value - level) * ramp.sense <= 0:
        return False
    return goal.time <= (
        path.bars_on(ramp.time, ramp.reach) if ramp.until is None else path.bars_on(ramp.until, GOAL_REACH)
    )


def _stepped(level: float, written: float, sense: int, goal: Event | None, levels: Levels) -> float:
    """One level on, short of a coming dynamic in that direction, and not far from the last one."""
    nearer = min if sense > 0 else max
    target = nearer(levels.moved(level, sense), levels.moved(written, DRIFT * sense))
    if goal and goal.value is not None and not goal.fixed and (goal.value - level) * sense > 0:
        target = nearer(target, goal.value)
    return target if (target - level) * sense > 0 else level
