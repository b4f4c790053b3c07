"""A part's dynamics as a level along the path of play, and as stresses on single notes."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ensemble.interpret.levels import Event, Levels, follow
from ensemble.score import Direction, Note, Part, Path, Ramp, Score, Slip, Stress, dynamic_of, level_of
from ensemble.score.ramps import is_covered, ramp_at

#: What each stress adds to its one note, and what each further f in it adds.
LIFTS, LIFT_STEP = {"rinforzando": 20.0, "sforzando": 28.0}, 14.0
#: In bars: how far a word without dashes looks for its dynamic, and the same with "poco a poco".
WORD_REACH, GRADUAL_REACH = 16, 32

#: A time, and whether the mark belongs to the music that ends there.
_Place = tuple[int, bool]


class _Letters(NamedTuple):
    """A written dynamic. Of several at one place, the first in this order counts."""

    place: _Place
    on_grace: bool
    staff: int
    track: int
    line: int
    text: str
    #: The staff that it stresses: its note's, and 0 for a direction.
    stresses: int


def with_loudness(part: Part, score: Score, levels: Levels, opening: float, fixed: Sequence[Ramp]) -> Part:
    """The part with its `loudness` and `stresses`. The level is `opening` until the first mark.

    `fixed` are the spans in which the ensemble sets the level. The last value of each holds until the next mark.
    """
    edges = {time for run in score.path.runs for time in run[:2]}.union(score.movements) - {0}

    def place(time: int, sign: Note | Direction) -> _Place:
        # A mark before a bar line is told from one after it only where the player may jump, or a movement ends.
        return time, time >= score.length or (sign.closing and time in edges)

    letters = [
        _Letters(
            place(note.onset, note), note.kind == "grace", note.staff, note.track, note.line, mark.value, note.staff
        )
        for note in part.marked
        for mark in note.marks
        if mark.kind == "dynamic" and note.kind != "cue"
    ]
    gentle: dict[_Place, Event] = {}
    steps: dict[_Place, Event] = {}
    exact: dict[_Place, Event] = {}
    for found in part.directions:
        time, line, words = found.time, found.line, found.meaning
        at = place(time, found)
        if found.kind == "sound-velocity" and found.value is not None:
            exact[at] = Event(time, line, min(round(levels.of("f") * found.value / 100, 1), 127), closing=at[1])
        elif found.kind == "dynamic" and found.value is not None:
            exact[at] = Event(time, line, found.value, closing=at[1])
        elif words.dynamic or (found.kind == "dynamic" and not words.is_dynamic):
            staff = found.staff if found.borrowed else 0
            letters.append(_Letters(at, False, found.staff, found.track, line, words.dynamic or found.text, staff))
        if words.gentle:
            gentle[at] = Event(time, line, levels.of("p"), at_most=True, closing=at[1])
        if words.step:
            steps[at] = Event(time, line, sense=words.step, closing=at[1])
    slips = list(part.slips)
    written, stresses = _written(letters, levels, part.file, slips)
    stressed = {stress.time for stress in stresses}
    events = [*(gentle | written | steps | exact).values(), *_ramps(part, score, levels, stressed)]
    if fixed:
        events = [event for event in events if not is_covered(fixed, event.time)]
        for start, end, _, value, _ in fixed:
            events += [Event(start, 0, value, fixed=True), Event(end, 0, value, fixed=True, closing=True)]
        # A jump may land inside one.
        landings = ((time, ramp_at(fixed, time)) for time in edges)
        events += [
            Event(time, 0, span.last, fixed=True) for time, span in landings if span and span.start < time < span.end
        ]
    if not events and not stresses and len(slips) == len(part.slips):
        return replace(part, loudness=(), stresses=()) if part.loudness or part.stresses else part
    events.sort(key=lambda event: (event.time, not event.closing, event.is_ramp, not event.fixed))
    loudness = tuple(_loudness(events, score.path, levels, opening)) if events else ()
    # The slips of a part that has been joined were found in its sources, which know their own files.
    known = part.slips if len(part.origins) > 1 or score.excerpt is not None else tuple(dict.fromkeys(slips))
    return replace(part, loudness=loudness, stresses=stresses, slips=known)


def _loudness(events: list[Event], whole: Path, levels: Levels, opening: float) -> list[Ramp]:
    """Each movement starts afresh, and nothing in it looks ahead to the next."""
    ramps: list[Ramp] = []
    for at, path in whole.by_movement:
        played = list(_as_played(events, path))
        # "dolce" within a crescendo is about tone alone.
        played = played[:1] + [event for before, event in pairwise(played) if not _interrupts(event, before)]
        ramps += [Ramp(at, at, opening, opening)] * bool(ramps)
        ramps += (ramp.later(at) for ramp in follow(played, opening, path, levels))
    return ramps


def _interrupts(event: Event, before: Event) -> bool:
    return event.at_most and before.is_ramp and (before.until is None or before.until > event.time)


def _as_played(events: list[Event], path: Path) -> Iterator[Event]:
    times = [event.time - event.closing / 4 for event in events]
    for index, (start, end, at) in enumerate(path.runs):
        own = events[bisect_left(times, start) : bisect_left(times, end)]
        if index and start < path.runs[index - 1].end:
            opening = [event for event in own[:8] if event.time == start and not event.is_ramp]
            if not any(event.value is not None and not event.at_most for event in opening):
                yield Event(at, 0, fixed=True, recall=path.first_played(start))
                own = own[len(opening) :]  # what is recalled has the effect of a "più f" there already
        for event in own:
            until = None if event.until is None else path.played_until(index, event.until)
            yield event._replace(time=event.time + at - start, until=until) if at != start or event.until else event


def _written(
    letters: list[_Letters], levels: Levels, file: str, slips: list[Slip]
) -> tuple[dict[_Place, Event], tuple[Stress, ...]]:
    events: dict[_Place, Event] = {}
    lifts: dict[tuple[int, int], float] = {}
    for place, on_grace, _, _, line, text, staff in sorted(letters):
        time, dynamic = place[0], dynamic_of(text)
        if dynamic is None:
            problem = f'the dynamic "{text}" is not known, and has no effect'
            slips.append(Slip("dynamic", time, file, line, problem, "write p, mf, sf or the like"))
            continue
        if dynamic.attack and not dynamic.level:
            lift = LIFTS[dynamic.stress] + LIFT_STEP * (len(dynamic.attack) - 1)
        elif dynamic.attack:
            attack = levels.moved(levels.of(dynamic.attack), 1) if dynamic.stress else levels.of(dynamic.attack)
            lift = attack - levels.of(dynamic.level)
        if dynamic.attack and lift > lifts.get((time, staff), 0.0):
            lifts[time, staff] = lift
        if dynamic.level:
            value = levels.of(dynamic.level)
            taken = events.setdefault(place, Event(time, line, value, closing=place[1]))
            if taken.value != value and not on_grace:
                problem = f'"{text}" stands at the same time as another dynamic on line {taken.line}, which is taken'
                remedy = "remove one, or give each staff or track a voice of its own"
                slips.append(Slip("dynamic", time, file, line, problem, remedy))
    return events, tuple(Stress(*place, lift) for place, lift in lifts.items())


def _ramps(part: Part, score: Score, levels: Levels, stressed: set[int]) -> list[Event]:
    wedges = [
        Event(
            start.time,
            start.line,
            None,
            one.sense,
            one.stop.time,
            stressed=start.time in stressed,
            courses=start.courses,
        )
        for one in part.spanners
        if one.sense and (start := one.start)
    ]
    dashes = {one.start.time: one.stop.time for one in part.spanners if one.kind == "dashes" and one.closed}
    spelled: list[Event] = []
    for found in part.directions:
        words = found.meaning
        if words.ramp:
            reach = GRADUAL_REACH if words.gradual else WORD_REACH
            aim = levels.of(level_of(words.goal)) if level_of(words.goal) else None
            until = dashes.get(found.time)
            spelled.append(
                Event(found.time, found.line, None, words.ramp, until, reach, aim=aim, courses=found.courses)
            )
        elif words.syllable and spelled and spelled[-1].until and found.time <= score.bars_on(spelled[-1].until, 2):
            spelled[-1] = spelled[-1]._replace(until=dashes.get(found.time))
    return wedges + spelled
