"""A voice's level: from its part's dynamics, and from the ensemble's segments, which take their place."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil

from ensemble.config.model import Ensemble, Voice
from ensemble.interpret.dynamics import with_loudness
from ensemble.interpret.levels import Levels
from ensemble.score import Direction, Meaning, Note, Part, Ramp, Score, level_of
from ensemble.score.ramps import covered, is_covered, ramp_at
from ensemble.score.signs import stated_level


class Loudness:
    """How one voice hears dynamics. `segments` are those of its velocity contour."""

    def __init__(self, ensemble: Ensemble, voice: Voice, segments: Sequence[Ramp]) -> None:
        offset, factor = voice.velocity.velocity_scale
        self.table, self.levels = ensemble.levels, Levels(ensemble.levels)
        self.opening = (voice.velocity.default - offset) / factor
        self.fixed = [span._replace(last=(span.last - offset) / factor) for span in covered(segments)]

    def heard(self, part: Part, score: Score) -> Part:
        return with_loudness(part, score, self.levels, self.opening, self.fixed)

    def velocity(self, part: Part, score: Score, time: float) -> float:
        """The level that a `heard` part has when `time` is first reached."""
        played = score.path.first_played(time)
        ramp = ramp_at(part.loudness, played)
        return ramp.at(played) if ramp else self.opening

    def stated(self, part: Part, score: Score, time: int) -> Direction:
        """The same as a dynamic."""
        return stated_level(time, part.line, self.velocity(part, score, time), self.table, part.home_staff)

    def without_replaced(self, part: Part) -> Part:
        """The part without the levels and wedges that the segments replace. Its stresses stay on the page."""
        fixed, starts = self.fixed, [span.start for span in self.fixed]
        if not fixed:
            return part
        kept = without_levels(part, lambda time, _: is_covered(fixed, time))
        gone = {(one.time, one.line) for one in part.directions} - {(one.time, one.line) for one in kept.directions}
        spanners = []
        for spanner in part.spanners:
            start, following = spanner.start, bisect_right(starts, spanner.start.time)
            if not spanner.sense and (spanner.kind != "dashes" or (start.time, start.line) not in gone):
                spanners.append(spanner)
            elif not is_covered(fixed, start.time):
                shortened = following < len(starts) and starts[following] < spanner.stop.time
                spanners.append(spanner.between(0, ceil(starts[following])) if shortened else spanner)
        return replace(kept, spanners=tuple(spanners))


def without_levels(part: Part, unwanted: Callable[[int, str], bool]) -> Part:
    """The part without some marks that set or move its level. `unwanted` takes the time, and the level if any."""

    def goes(found: Direction) -> bool:
        words, level = found.meaning, level_of(found.meaning.dynamic)
        alone = found.kind != "heading" and not (words.technique or words.is_tempo)
        return bool(level or words.ramp or words.step) and alone and unwanted(found.time, level)

    def plain(note: Note) -> Note:
        levels = [(mark, level_of(mark.value) if mark.kind == "dynamic" else "") for mark in note.marks]
        return note._replace(marks=tuple(mark for mark, level in levels if not (level and unwanted(note.onset, level))))

    notes = tuple(plain(note) if note.marks else note for note in part.notes)
    return replace(part, notes=notes, directions=tuple(found for found in part.directions if not goes(found)))


def ramp_word(found: Direction) -> Direction:
    """Words such as "p cresc." without their dynamic."""
    words = found.meaning
    if not words.dynamic:
        return found
    meaning = Meaning(ramp=words.ramp, goal=words.goal, gradual=words.gradual)
    text = (
        ("cresc." if words.ramp > 0 else "dim.")
        + " poco a poco" * words.gradual
        + f" al {words.goal}" * bool(words.goal)
    )
    return found._replace(kind="words", text=text, meaning=meaning)
