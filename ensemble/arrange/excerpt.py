"""Some bars of an arrangement as a piece of their own, which sounds as they do in the whole."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from ensemble.arrange.cutting import cut, latest
from ensemble.arrange.levels import Loudness
from ensemble.arrange.technique import with_calls
from ensemble.config.model import Ensemble, Voice
from ensemble.interpret.path import route
from ensemble.interpret.tempo import find_beat
from ensemble.score import (
    Attributes,
    Barline,
    Direction,
    Figures,
    Form,
    Jump,
    Leg,
    Part,
    Path,
    Ramp,
    Repeat,
    Score,
    Slip,
)
from ensemble.score.editing import with_added, with_directions
from ensemble.score.ramps import ramps_between
from ensemble.score.signs import merged

_Timed = TypeVar("_Timed", Attributes, Barline, Figures, Slip)


def excerpt(
    score: Score, source: Score, ensemble: Ensemble, start: int, end: int, tempo: float | None, repeats: bool
) -> Score:
    """Ticks `start` to `end` of `score`, which was arranged from `source`. They are whole bars.

    It keeps the repeats and jumps that lie wholly inside it.
    """
    form = Form(
        tuple(repeat for repeat in score.form.repeats if start <= repeat.start and repeat.end <= end),
        tuple(
            jump._replace(resume=min(jump.resume, end))
            for jump in score.form.jumps
            if start <= jump.target < jump.time <= end
        ),
    )
    legs = list(route(form, start, end)) if repeats else [Leg(start, end)]
    bars = tuple(
        bar._replace(start=bar.start - start, end=bar.end - start) for bar in score.bars if start <= bar.start < end
    )
    movements = (0, *(time - start for time in score.movements if start < time < end))
    short = replace(
        score,
        bars=bars,
        form=Form(
            tuple(_moved(repeat, start) for repeat in form.repeats),
            tuple(Jump(*(time - start for time in jump)) for jump in form.jumps),
        ),
        holds=tuple(
            hold._replace(start=hold.start - start, end=min(hold.end, end) - start)
            for hold in score.holds
            if start <= hold.start < end
        ),
        pauses=tuple(time - start for time in score.pauses if start < time <= end),
        movements=movements,
        listed_tempos=(),
        path=Path(
            [Leg(first - start, last - start, verse) for first, last, verse in legs],
            [bar.start for bar in bars],
            movements,
        ),
        beat=_beat(source, legs, tempo),
        tempo_segments=tuple(ramps_between(score.tempo_segments, start, end, 0)),
        excerpt=start,
    )
    parts = [
        _part(part, voice, ensemble, score, short, form)
        for part, voice in zip(score.parts, ensemble.voices, strict=True)
    ]
    stated = sorted(
        (found for part in source.parts for found in part.directions if found.meaning.sets_tempo),
        key=lambda found: found.time,
    )
    if (heading := latest(stated, score, start)) and (heading.time < start or heading.closing):
        parts[0] = with_added(parts[0], [heading._replace(time=0, staff=1, track=0, closing=False)])
    return replace(short, parts=tuple(parts))


def _moved(repeat: Repeat, by: int) -> Repeat:
    endings = tuple(one._replace(start=one.start - by, end=one.end - by) for one in repeat.endings)
    return repeat._replace(start=repeat.start - by, end=repeat.end - by, endings=endings)


def _beat(source: Score, legs: list[Leg], tempo: float | None) -> tuple[Ramp, ...]:
    """The tempo of a player who comes to the excerpt from the start of the piece, and means to go on after it."""
    entry = round(source.path.first_played(legs[0].start))
    before = [Leg(start, min(end, start + entry - at)) for start, end, at in source.path.runs if at < entry]
    end = max(leg.end for leg in legs)
    after = [Leg(end, source.length)] if end < source.length else []
    beat = find_beat(source, Path([*before, *legs, *after], source.bar_starts, source.movements), tempo)[0]
    return tuple(ramps_between(beat, entry, entry + sum(leg.end - leg.start for leg in legs), 0))


def _part(part: Part, voice: Voice, ensemble: Ensemble, whole: Score, short: Score, form: Form) -> Part:
    start = short.excerpt or 0
    end = start + short.length

    def moved(signs: Iterable[_Timed]) -> tuple[_Timed, ...]:
        return tuple(sign._replace(time=sign.time - start) for sign in signs)

    def earlier(found: Direction) -> Direction:
        return found._replace(time=found.time - start, until=found.until and found.until - start)

    velocity = part.segments.get(voice.velocity.name, ())
    part = cut(part, whole, start, end, Loudness(ensemble, voice, velocity))
    opening = [change for change in part.attributes if change.time <= start]
    attributes = [merged(opening)._replace(time=start, closing=False)] if opening else []
    attributes += [change for change in part.attributes if start < change.time < end]
    segments = {name: tuple(ramps_between(ramps, start, end, 0)) for name, ramps in part.segments.items()}
    # The dynamic in force has been stated, so only what a velocity segment has inside the excerpt counts.
    segments[voice.velocity.name] = tuple(
        ramp
        for ramp in segments.get(voice.velocity.name, ())
        if ramp.end or any(one.start == start for one in velocity)
    )
    part = replace(
        part,
        length=short.length,
        notes=tuple(note._replace(onset=note.onset - start) for note in part.notes),
        attributes=moved(attributes),
        directions=tuple(found for found in part.directions if _still_holds(found, form)),
        barlines=moved(_barlines(part, whole, form, start, end)),
        figures=moved(part.figures),
        slurs=tuple(slur._replace(start=slur.start - start, end=slur.end - start) for slur in part.slurs),
        slips=moved(part.slips),
        origins=tuple(
            origin._replace(start=max(origin.start - start, 0), end=min(origin.end, end) - start)
            for origin in part.origins
            if origin.start < end and start < origin.end
        ),
        segments={name: ramps for name, ramps in segments.items() if ramps},
    )
    part = with_calls(with_directions(part, earlier), short, ensemble, voice, [0] if start else [])
    loudness = Loudness(ensemble, voice, part.segments.get(voice.velocity.name, ()))
    return loudness.heard(loudness.without_replaced(part), short)


def _still_holds(found: Direction, form: Form) -> bool:
    """No sign may send the player out of the excerpt, or end a return that is not made."""
    if found.kind == "sound-repeat":
        return any(repeat.start == found.time for repeat in form.repeats)
    if found.kind == "sound-da-capo" or found.meaning.jump:
        return any(jump.target <= found.time <= jump.time for jump in form.jumps)
    if (
        found.kind in ("segno", "sound-segno", "sound-fine", "coda", "sound-coda", "sound-to-coda")
        or found.meaning.steers
    ):
        return bool(form.jumps)
    return found.kind != "listed-tempo"


def _barlines(part: Part, score: Score, form: Form, start: int, end: int) -> Iterator[Barline]:
    """An excerpt opens with a line that gives its first bar's number."""
    first = score.bar_at(start)
    opening = Barline(start, part.line, number=f"{first.number}{first.suffix}" if start else "")
    lines = []
    for line in part.barlines:
        if not start <= line.time <= end:
            continue
        if not any(repeat.start < line.time <= repeat.end for repeat in form.repeats):
            style = "light-light" if line.repeat_end or line.repeat_start else line.style
            line = line._replace(style=style, repeat_end=False, ending_stop=(), ending_open=False)
        if not any(repeat.start <= line.time < repeat.end for repeat in form.repeats):
            line = line._replace(repeat_start=False, ending_start=())
        line = line._replace(segno=line.segno and bool(form.jumps) and line.time < end)
        if line.time == start:
            opening = opening._replace(repeat_start=line.repeat_start, ending_start=line.ending_start, segno=line.segno)
        else:
            lines.append(line._replace(number="") if line.time == end else line)
    yield from (opening, *lines)
    if not lines or lines[-1].time < end:
        yield Barline(end, part.line)
