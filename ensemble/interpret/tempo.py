"""The score's own tempo along the path of play, as the length of a quarter."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

from ensemble.interpret.landmarks import dividers
from ensemble.interpret.movements import span_at, title_at
from ensemble.interpret.path import route
from ensemble.interpret.words import title_words
from ensemble.score import Direction, Meaning, Metre, Path, Ramp, Score, Slip
from ensemble.score.ramps import ramps_between

DEFAULT_TEMPO = 60.0
#: The most bars over which rit. or accel. spreads towards the next mark, and its bars where there is none.
RAMP_REACH = 8
RAMP_ALONE = 4
#: The bounds on any tempo, in quarters a minute, so that marks which pile up cannot stop the clock.
SLOWEST, FASTEST = 1.0, 2000.0
#: The share by which two tempos may differ through rounding.
_SAME = 1e-4
_SOUND, _LIST, _METRONOME, _WORDS, _CHANGE = range(5)


class _Event(NamedTuple):
    time: int
    #: Of two events at one time, the one of lower rank decides.
    rank: int
    file: str
    line: int
    #: Quarters a minute, or 0 for a change that `words` describe.
    tempo: float = 0.0
    words: Meaning = Meaning()
    #: The end of its dashes.
    until: int | None = None
    #: After a jump back: the played tick at which this place was first reached, and whose tempo it takes again.
    recall: float | None = None


def find_beat(score: Score, path: Path, opening: float | None) -> tuple[list[Ramp], list[Slip]]:
    """Seconds a quarter over played ticks, without a gap. `opening` scales all so that the first is that tempo."""
    listed = _listed(score)
    slips: list[Slip] = []
    upbeats = _upbeats(score)
    beat: list[Ramp] = []
    for at, own in path.by_movement:
        span = span_at(score, own.legs[0].start)
        marked = _decided(_marked(score, *span, upbeats, with_words=not listed), slips)
        beat += (ramp.later(at) for ramp in _beat(_as_played(marked, listed, own), own))
    if opening:
        scale = 60 / opening / beat[0].first
        beat = [ramp._replace(first=ramp.first * scale, last=ramp.last * scale) for ramp in beat]
    return beat, slips


def _metre_factor(metre: Metre, tempo: float) -> float:
    """A tempo word is about the beat, so it means more quarters where the beat is longer, though not in proportion."""
    if metre.beats % 3 == 0 and metre.beats > 3:
        return 1.2 * float((8 / metre.unit) ** 0.75)
    if metre.unit != 4:
        return float((4 / metre.unit) ** (0.7 if metre.unit < 4 else 0.35))
    if metre.beats == 3 and tempo >= 120:
        return 1.3  # felt one in a bar
    return 0.75 if metre.beats == 2 and tempo < 90 else 1.0  # a slow 2/4 is felt in eighths


def _listed(score: Score) -> dict[int, list[_Event]]:
    """The list's tempos by written time, with one event for each time that the place is listed."""
    if not score.listed_tempos:
        return {}
    first, *rest = score.listed_tempos
    # The list answers the parts' calls for it in playing order, and its bar numbers are only a comment on them.
    asks = sorted({found.time for part in score.parts for found in part.directions if found.kind == "listed-tempo"})
    calls = (
        time
        for start, end, _ in route(score.form, 0, score.length)
        for time in asks[bisect_left(asks, start) : bisect_left(asks, end + (end == score.length))]
    )
    places: list[int | None] = list(islice(calls, len(rest) + 2)) if asks else []
    places = places[places[:1] == [0] :]
    if len(places) != len(rest):
        bars = {bar.number: bar for bar in reversed(score.bars)}
        places = [
            max(0, int(bars[entry.bar].tick(entry.beat, score.divisions))) if entry.bar in bars else None
            for entry in rest
        ]
    listed: dict[int, list[_Event]] = {}
    for time, entry in zip([0, *places], [first, *rest], strict=True):
        if time is not None and time < score.length:
            listed.setdefault(time, []).append(_Event(time, _LIST, entry.file, entry.line, entry.quarters_a_minute))
    return listed


def _marked(score: Score, start: int, end: int, upbeats: dict[int, int], with_words: bool) -> list[_Event]:
    """A movement's tempo marks. The same words in several parts count once, even if they stand a little apart."""
    events: list[_Event] = []
    heard: dict[object, tuple[int, set[int]]] = {}
    found = [
        (direction.time, position, direction)
        for position, part in enumerate(score.parts)
        for direction in part.directions
        if direction.kind in ("sound-tempo", "heading", "words") and start <= direction.time < end
        if not (direction.closing and direction.time == start > 0)
    ]
    for time, position, direction in sorted(found, key=lambda entry: entry[:2]):
        event = _Event(time, _CHANGE, score.parts[position].file, direction.line, 0.0, direction.meaning)
        if direction.kind == "sound-tempo":
            if direction.value:
                events.append(event._replace(rank=_SOUND, tempo=direction.value))
            continue
        words = direction.meaning
        if not (words.is_tempo or (words.character and upbeats.get(time, time) in score.movements)):
            continue
        if _is_echo(words, time, position, heard, score):
            continue
        if words.tempo_ramp:
            events.append(event._replace(until=_dashes_end(score, position, direction)))
        elif words.resume == "previous" or with_words:
            events.append(_settled(event, score))
    if with_words:
        events[:0] = _same_beats(events, score, start, end)
    # A tempo over the downbeat is also that of its upbeat, unless that has its own.
    marked = {score.bar_at(event.time).start for event in events if not event.words.tempo_ramp}
    early = {time: upbeat for time, upbeat in upbeats.items() if upbeat not in marked}
    events = [event._replace(time=early.get(event.time, event.time)) if event.tempo else event for event in events]
    if with_words and not any(event.tempo for event in events if event.time == start):
        events += _titled(score, start)
    return events


def _settled(event: _Event, score: Score) -> _Event:
    """The event with the tempo or the step that its words come to in their metre."""
    words, metre = event.words, _metre_from(event.time, score)
    if words.equation:
        # Older music writes the later value first. Its metres give that away.
        before, after = score.bar_at(score.bar_at(event.time).start - 1).metre.pulse[1], metre.pulse[1]
        if words.equation.quarters == (float(after), float(before)):
            return event._replace(words=words._replace(tempo_step=float(after / before)))
    if words.resume or words.tempo_step:
        return event
    if words.metronome:
        return event._replace(rank=_METRONOME, tempo=words.metronome.quarters_a_minute)
    named = words.tempo or words.character or DEFAULT_TEMPO
    return event._replace(rank=_WORDS if words.tempo else _CHANGE, tempo=round(named * _metre_factor(metre, named)))


def _titled(score: Score, start: int) -> list[_Event]:
    """The opening tempo that stands only in the title."""
    words = title_words(title_at(score, start) or score.work_title)
    return [_settled(_Event(start, _CHANGE, score.file, 0, 0.0, words), score)] if words.sets_tempo else []


def _upbeats(score: Score) -> dict[int, int]:
    """The downbeats that follow the upbeat to a movement or section, each with the start of that upbeat."""
    sections = set(dividers(score))
    closes = {line.time for line in score.parts[0].barlines if line.repeat_end or line.style == "light-heavy"}
    return {
        bar.end: bar.start
        for bar in score.bars
        if bar.offset and (bar.start in score.movements or (bar.start in sections and bar.end not in closes))
    }


def _same_beats(events: list[_Event], score: Score, start: int, end: int) -> Iterator[_Event]:
    """From "l'istesso tempo" to the next tempo, a step wherever a bar of as many beats has longer or shorter ones."""
    marks = [event for event in events if event.words.same_beat or event.tempo or event.words.resume == "first"]
    equated = {event.time for event in events if event.words.tempo_step and not event.words.same_beat}
    for mark, following in zip(marks, [*(event.time for event in marks[1:]), end], strict=False):
        first, last = max(score.bar_index(mark.time), score.bar_index(start) + 1), score.bar_index(following)
        for index in range(first, last + (following == score.length)) if mark.words.same_beat else ():
            (count, before), (beats, after) = (score.bars[at].metre.pulse for at in (index - 1, index))
            if count == beats and before != after and (time := score.bars[index].start) not in equated:
                yield mark._replace(time=time, words=Meaning(tempo_step=float(after / before)))


def _is_echo(words: Meaning, time: int, position: int, heard: dict[object, tuple[int, set[int]]], score: Score) -> bool:
    """Whether another part has just said the same. `heard` has when each thing was said, and by which parts."""
    if words.tempo_ramp:
        # Each part has "rit." where it has notes, and perhaps in other words.
        meaning: object = "faster" if words.tempo_ramp > 1 else "slower"
    else:
        meaning = (words.metronome and words.metronome.quarters_a_minute, words.tempo, words.tempo_step, words.resume)
    first, parts = heard.get(meaning, (0, set()))
    bar = score.bar_at(first)
    near = time - first <= (bar.end - bar.start) * (RAMP_ALONE if words.tempo_ramp else 1)
    if parts and (time == first or (near and position not in parts)):
        parts.add(position)
        return True
    if not words.tempo_ramp:
        heard.pop("faster", None)
        heard.pop("slower", None)
    heard[meaning] = (time, {position})
    return False


def _metre_from(time: int, score: Score) -> Metre:
    """The metre that a tempo word is about: on an upbeat, that of the next bar."""
    bar = score.bar_at(time)
    upbeat = 2 * (bar.end - time) <= bar.metre.quarters * score.divisions
    return score.bar_at(bar.end).metre if upbeat else bar.metre


def _dashes_end(score: Score, position: int, words: Direction) -> int | None:
    spanners = score.parts[position].spanners
    first, last = (find(spanners, words.time, key=lambda one: one.start.time) for find in (bisect_left, bisect_right))
    return next((one.stop.time for one in spanners[first:last] if one.kind == "dashes" and one.closed), None)


def _decided(events: list[_Event], slips: list[Slip]) -> list[_Event]:
    """For each time, the one event that sets the tempo, and then any that starts to move it."""
    decided = []
    for _, group in groupby(sorted(events, key=lambda event: event[:2]), key=lambda event: event.time):
        together = list(group)
        setting = [event for event in together if not event.words.tempo_ramp]
        for other in setting[1:]:
            if other.rank == setting[0].rank < _CHANGE and other.tempo != setting[0].tempo:
                problem = f"this tempo differs from the one at {setting[0].file}:{setting[0].line}, which is taken"
                slips.append(
                    Slip("tempo", other.time, other.file, other.line, problem, "give every part the same mark")
                )
        decided += setting[:1] + [event for event in together if event.words.tempo_ramp][:1]
    return decided


def _as_played(marked: list[_Event], listed: dict[int, list[_Event]], path: Path) -> Iterator[_Event]:
    """The events at their played ticks. The list has one for each time that a place is played, or else its last."""
    times, places = [event.time for event in marked], sorted(listed)
    visits: Counter[int] = Counter()
    for index, (start, end, at) in enumerate(path.runs):
        events = marked[bisect_left(times, start) : bisect_left(times, end)]
        for time in places[bisect_left(places, start) : bisect_left(places, end)]:
            events.append(listed[time][min(visits[time], len(listed[time]) - 1)])
            visits[time] += 1
        if index and start < path.runs[index - 1].end:
            yield _Event(at, _CHANGE, "", 0, recall=path.first_played(start))
            # What is recalled has the effect of a "più mosso" there already.
            events = [event for event in events if event.time > start or not event.words.tempo_step]
        for event in _decided(events, []):
            until = event.until and round(path.played_until(index, event.until))
            yield event._replace(time=event.time + at - start, until=until)


def _beat(played: Iterator[_Event], path: Path) -> list[Ramp]:
    events = list(played)
    if not events or events[0].time or not events[0].tempo:
        events.insert(0, _Event(0, _WORDS, "", 0, DEFAULT_TEMPO))
    first = steady = now = events[0].tempo
    beat: list[Ramp] = []
    #: The steady tempo from each event on.
    steadies: list[tuple[int, float]] = []
    for index, event in enumerate(events):
        following = events[index + 1] if index + 1 < len(events) else None
        time, end = event.time, following.time if following else path.length
        if event.recall is not None:
            steady = steadies[bisect_right(steadies, (event.recall, FASTEST)) - 1][1]
            again = ramps_between(beat, event.recall, event.recall + path.run_end(time, end) - time, time)
            beat += [ramp for ramp in again if ramp.end > ramp.start]
            time, now = int(again[-1].end), 60 / again[-1].last
        elif event.words.tempo_ramp:
            stated = events[index - 1].rank == _SOUND and events[index - 1].time == time
            before = 60 / beat[-1].last if stated and beat else now
            if (now - before) * (event.words.tempo_ramp - 1) > _SAME * now:
                # The stated tempo is the word's own. A file that cannot hold a ramp gives the mean of the word's.
                reached = min(max(before * event.words.tempo_ramp, SLOWEST), FASTEST)
                if abs(2 / (1 / before + 1 / reached) - now) < _SAME * now and end > time:
                    beat.append(Ramp(time, end, 60 / before, 60 / reached))
                    time, now = end, reached
                until, reached, answered, steady = time, now, True, steadies[-2][1]
            elif stated and following and following.rank == _SOUND and following.time <= path.bars_on(time, 1):
                # The source states the tempos step by step, so the word has nothing to add.
                until, reached, answered = time, now, True
            else:
                reach = path.bars_on(time, RAMP_REACH)
                answered = end <= reach or bool(following and following.words.resume == "previous")
                until = min(end, event.until or (reach if answered else path.bars_on(time, RAMP_ALONE)))
                reached = min(max(now * event.words.tempo_ramp, SLOWEST), FASTEST)
            if until > time:
                beat.append(Ramp(time, until, 60 / now, 60 / reached))
            # A ritardando that nothing answers was only the end of a phrase.
            time, now = max(time, until), reached if answered or reached > now else steady
        elif event.words.resume == "previous":
            now = steady
        else:
            wanted = event.tempo or (first if event.words.resume else steady * (event.words.tempo_step or 1))
            now = steady = min(max(wanted, SLOWEST), FASTEST)
        steadies.append((event.time, steady))
        if end > time:
            beat.append(Ramp(time, end, 60 / now, 60 / now))
    return beat
