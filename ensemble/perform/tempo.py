"""The score's own tempo, as the length of a quarter over written time."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ensemble.contour import Curve, Piece
from ensemble.diagnostics import Report
from ensemble.perform.model import TempoMark
from ensemble.perform.order import Leg, play_order
from ensemble.score import Direction, Metre, Score
from ensemble.score.ranges import pair_directions
from ensemble.score.words import Words, read_words

DEFAULT_TEMPO = 60.0
#: The most bars over which rit. or accel. spreads towards the next mark, and its bars where there is none.
RAMP_REACH = 8
RAMP_ALONE = 4
#: The bounds on any tempo, in quarters a minute, so that marks which pile up cannot stop the clock.
SLOWEST, FASTEST = 1.0, 2000.0
_SOUND, _LIST, _METRONOME, _WORDS, _CHANGE = range(5)


class _Event(NamedTuple):
    time: int
    #: Of two events at one time, the one of lower rank decides.
    rank: int
    file: str
    line: int
    #: Quarters a minute, or 0 for a change that `words` describe.
    tempo: float = 0.0
    words: Words = Words()
    #: The end of its dashes.
    until: int | None = None


class TempoPlan:
    """`opening` scales every tempo so that the first is that many quarters a minute."""

    def __init__(self, score: Score, opening: float | None, report: Report) -> None:
        self.score, self.opening, self.report = score, opening, report
        self.listed = _listed(score)
        self.marked = _marked(score, with_words=not self.listed)
        self.first_pass = {time: events[0] for time, events in self.listed.items()}

    def pieces(self, listed: dict[int, _Event] | None = None) -> list[Piece]:
        """Seconds a quarter. `listed` stands in for the tempo list's first pass."""
        events = _decided([*self.marked, *(listed or self.first_pass).values()], self.report)
        pieces = list(_pieces(events, self.score))
        scale = 60 / self.opening / pieces[0].first if self.opening else 1.0
        return [piece._replace(first=piece.first * scale, last=piece.last * scale) for piece in pieces]

    def beat(self, listed: dict[int, _Event] | None = None) -> Curve:
        return Curve.chain(self.pieces(listed), 60 / DEFAULT_TEMPO, self.score.length)

    def later_passes(self, legs: Sequence[Leg]) -> Iterator[tuple[int, Curve]]:
        """The index and the beat of each leg for which the tempo list gives a bar another tempo than at first."""
        current = self.first_pass
        visits = dict.fromkeys(self.listed, 0)
        for index, leg in enumerate(legs):
            for time, events in self.listed.items():
                if leg.start <= time < leg.end:
                    current = current | {time: events[min(visits[time], len(events) - 1)]}
                    visits[time] += 1
            if any(event.tempo != self.first_pass[time].tempo for time, event in current.items()):
                yield index, self.beat(current)


def tempo_marks(score: Score, opening: float | None = None) -> tuple[TempoMark, ...]:
    """Each place where the score's tempo is set or starts to move, from the opening on."""
    marks: list[TempoMark] = []
    for piece in TempoPlan(score, opening, Report()).pieces():
        # Notation has no gradual tempo, so a ramp is given its mean.
        mark = TempoMark(round(piece.start), round(120 / (piece.first + piece.last), 6))
        if not marks or marks[-1].quarters_a_minute != mark.quarters_a_minute:
            marks.append(mark)
    return tuple(marks)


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
    """The `midi` file's tempos by written time, with one event for each time that the place is listed."""
    if not (score.midi and score.midi.tempos):
        return {}
    first, *rest = score.midi.tempos
    places: list[int | None] = []
    if rest:
        # The list answers the W0 records in playing order, and its bar numbers are only a comment on them.
        asks = sorted(
            {
                found.time
                for part in score.parts
                for found in part.directions
                if found.kind == "sound-tempo" and not found.value
            }
        )
        legs = play_order(score, 0, score.length, True, Report())
        places = [
            time for leg in legs for time in asks if leg.start <= time < leg.end or time == leg.end == score.length
        ]
        places = places[places[:1] == [0] :]
    bars = {bar.number: bar for bar in reversed(score.bars)}
    if len(places) != len(rest):
        places = [
            max(0, bar.start - bar.offset + int((entry.beat - 1) * 4 * score.divisions / bar.metre.unit))
            if entry.bar is not None and (bar := bars.get(entry.bar))
            else None
            for entry in rest
        ]
    listed: dict[int, list[_Event]] = {}
    for time, entry in zip([0, *places], [first, *rest], strict=True):
        if time is not None and time < score.length:
            listed.setdefault(time, []).append(
                _Event(time, _LIST, score.midi.file, entry.line, entry.quarters_a_minute)
            )
    return listed


def _marked(score: Score, with_words: bool) -> list[_Event]:
    """The parts' tempo marks. The same words in several parts count once, even if they stand a little apart."""
    events: list[_Event] = []
    heard: dict[object, tuple[int, set[int]]] = {}
    found = [
        (direction.time, position, direction)
        for position, part in enumerate(score.parts)
        for direction in part.directions
        if direction.kind in ("sound-tempo", "heading", "words") and direction.time < score.length
    ]
    for time, position, direction in sorted(found, key=lambda entry: entry[:2]):
        file = score.parts[position].file
        if direction.kind == "sound-tempo":
            if direction.value:
                events.append(_Event(time, _SOUND, file, direction.line, direction.value))
            continue
        words = read_words(direction.text)
        if not (words.is_tempo or (words.character and not time)):
            continue
        if _is_echo(words, time, position, heard, score):
            continue
        event = _Event(time, _CHANGE, file, direction.line, 0.0, words)
        if words.tempo_ramp:
            events.append(event._replace(until=_dashes_end(score, position, direction)))
        elif words.resume == "previous" or (with_words and (words.resume or words.tempo_step)):
            events.append(event)
        elif with_words and words.metronome:
            events.append(event._replace(rank=_METRONOME, tempo=words.metronome.quarters * words.metronome.rate))
        elif with_words and (named := words.tempo or words.character):
            rank = _WORDS if words.tempo else _CHANGE
            events.append(
                event._replace(rank=rank, tempo=round(named * _metre_factor(_metre_from(time, score), named)))
            )
    return events


def _is_echo(words: Words, time: int, position: int, heard: dict[object, tuple[int, set[int]]], score: Score) -> bool:
    """Whether another part has just said the same. `heard` has when each thing was said, and by which parts."""
    if words.tempo_ramp:
        # Each part has "rit." where it has notes, and perhaps in other words.
        meaning: object = "faster" if words.tempo_ramp > 1 else "slower"
    else:
        meaning = (words.metronome, words.tempo, words.tempo_step, words.resume)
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
    for start, stop in pair_directions(score.parts[position])[0]:
        if start.kind == "dashes-start" and start.time == words.time and stop.line != start.line:
            return stop.time
    return None


def _decided(events: list[_Event], report: Report) -> list[_Event]:
    """For each time, the one event that sets the tempo, and then any that starts to move it."""
    decided = []
    for _, group in groupby(sorted(events, key=lambda event: event[:2]), key=lambda event: event.time):
        together = list(group)
        setting = [event for event in together if not event.words.tempo_ramp]
        for other in setting[1:]:
            if other.rank == setting[0].rank < _CHANGE and other.tempo != setting[0].tempo:
                problem = f"this tempo differs from the one at {setting[0].file}:{setting[0].line}, which is taken"
                report.warning(other.file, other.line, problem, "give every part the same mark")
        decided += setting[:1] + [event for event in together if event.words.tempo_ramp][:1]
    return decided


def _pieces(events: list[_Event], score: Score) -> Iterator[Piece]:
    """Pieces from 0 to the end without a gap."""
    if not events or events[0].time or not events[0].tempo:
        events = [_Event(0, _WORDS, "", 0, DEFAULT_TEMPO), *events]
    first = steady = now = events[0].tempo
    for event, following in zip(events, [*events[1:], None], strict=True):
        time, end = event.time, following.time if following else score.length
        if event.words.tempo_ramp:
            reach = score.bars_on(time, RAMP_REACH)
            answered = end <= reach or bool(following and following.words.resume == "previous")
            until = min(end, event.until or (reach if answered else score.bars_on(time, RAMP_ALONE)))
            reached = min(max(now * event.words.tempo_ramp, SLOWEST), FASTEST)
            if until > time:
                yield Piece(time, until, 60 / now, 60 / reached)
            # A ritardando that nothing answers was only the end of a phrase.
            time, now = max(time, until), reached if answered or reached > now else steady
        elif event.words.resume == "previous":
            now = steady
        else:
            wanted = event.tempo or (first if event.words.resume else steady * (event.words.tempo_step or 1))
            now = steady = min(max(wanted, SLOWEST), FASTEST)
        if end > time:
            yield Piece(time, end, 60 / now, 60 / now)
