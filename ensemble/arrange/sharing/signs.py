"""The dynamics and words that go with a player's notes, from whichever part each of them comes."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import attrgetter

from ensemble.arrange.cutting import InForce, bowing_word
from ensemble.arrange.levels import Loudness
from ensemble.arrange.sharing.players import Track
from ensemble.arrange.sharing.tones import Tone
from ensemble.score import Direction, Meaning, Part, Score, Spanner, level_of
from ensemble.score.joining import in_order

_TIME = attrgetter("time")
#: MIDI velocities that are closer than this are one level to a player.
_NEAR = 7


class Signs:
    """Those of one piece, which has been `heard`."""

    def __init__(self, piece: Part, score: Score, loudness: Loudness) -> None:
        self.in_force = InForce(piece, score, loudness)
        directions = [
            found._replace(
                staff=1, track=0, look=found.look.unplaced(), above=found.above and not found.meaning.is_dynamic
            )
            for found in piece.directions
            if found.kind in ("words", "dynamic", "sound-velocity")
            and not (found.meaning.technique and found.meaning.bare)
            and found.meaning.concerns != "desk"
            and not (found.is_for_all and not found.meaning.is_dynamic)
        ]
        directions += (
            Direction(note.onset, note.line, "dynamic", mark.value, meaning=Meaning(dynamic=mark.value))
            for note in piece.marked
            for mark in note.marks
            if mark.kind == "dynamic" and level_of(mark.value) and note.kind != "cue"
        )
        self.directions = in_order(directions)
        self._written = {letters for _, letters in piece.levels}
        self.times = list(map(_TIME, self.directions))
        self.spanners = sorted((one for one in piece.spanners if one.kind != "ottava"), key=lambda one: one.start.time)
        self._starts = [one.start.time for one in self.spanners]
        self._reached = list(accumulate((one.stop.time for one in self.spanners), max))
        levels = (found.time for found in self.directions if found.meaning.is_dynamic or found.kind != "words")
        #: Where its level is set or begins to move.
        self._changes = sorted({*levels, *(one.start.time for one in self.spanners if one.sense), *score.path.detours})

    def within_bounds(self, level: Direction) -> Direction:
        """A crescendo or a "più f" may lead beyond ff, but only the composer writes fff."""
        if level.text in self._written or len(level.text) < 3:
            return level
        letters = level.text[:2]
        return level._replace(text=letters, value=None, meaning=Meaning(dynamic=letters))

    def change(self, start: int, end: int) -> bool:
        return bisect_left(self._changes, start) < bisect_left(self._changes, end)

    def is_like(self, other: "Signs", time: int) -> bool:
        """Whether the two are about as loud up to `time`, and on the same way."""
        ours, theirs = self.in_force, other.in_force
        near = abs(ours.velocity(time) - theirs.velocity(time)) < _NEAR
        return (
            near and ours.sense(time - 1) == theirs.sense(time - 1) and ours.is_marked(time) == theirs.is_marked(time)
        )

    def between(self, start: int, end: int) -> Sequence[Direction]:
        return self.directions[bisect_left(self.times, start) : bisect_left(self.times, end)]

    def lines(self, start: int, end: int) -> Iterator[Spanner]:
        some = self.spanners[bisect_right(self._reached, start) : bisect_left(self._starts, end)]
        return (one for one in some if one.stop.time > start)


class _Follower:
    """What a player has been told so far."""

    def __init__(self, score: Score, staves: int) -> None:
        self.score, self.staves = score, staves
        self.directions: list[Direction] = []
        #: By the identity of the source's line and a number that rises where the player leaves it.
        self.spanners: dict[tuple[int, int], tuple[Spanner, Spanner]] = {}
        self._followed: Signs | None = None
        self._teller: Signs | None = None
        self._turn = self._reached = self._sense = self._told = 0
        self._level = ""

    def follow(self, signs: Signs, tones: Sequence[Tone], end: int) -> None:
        """The `tones` follow each other without a rest up to `end`, and are all from one piece."""
        start, score = tones[0].start, self.score
        rested = start >= score.bars_on(self._reached, 5)
        missed = signs.change(self._reached, start) or start in score.path.detours
        own = signs.between(start, end)
        if signs is not self._followed or missed or rested:
            self._turn += signs is not self._followed or rested
            self._enter(signs, tones[0], own, rested)
        # Words that stand in the rest before a phrase are meant for it.
        first = tones[0]
        silent = first.before.end if first.before else 0
        early = signs.between(max(silent, self._reached) if any(first.strand[1:]) else silent, start)
        advice = (found for found in early if _is_advice(found) and not (found.closing and found.time == silent))
        self.directions += (found._replace(time=start, closing=False) for found in advice)
        self.directions += (found for found in signs.between(end, end + 1) if found.closing and _is_advice(found))
        onsets = {tone.start for tone in tones} if own else ()
        for found in own:
            stress = found.meaning.dynamic and not level_of(found.meaning.dynamic) and not found.meaning.ramp
            if found.time in onsets if stress else not self._echoes(found, signs):
                self._say(found)
                self._teller = signs if found.meaning.is_dynamic else self._teller
        for line in signs.lines(start, end):
            begun = self.spanners.get((id(line), self._turn), (line, line.between(start, end)))[1].start.time
            self.spanners[id(line), self._turn] = line, line.between(begun, end)
            self._sense = line.sense or self._sense
        self._followed, self._reached = signs, end

    def _enter(self, signs: Signs, tone: Tone, own: Sequence[Direction], rested: bool) -> None:
        """State the level and the crescendo in force, unless the player knows them or is told them just now."""
        start = tone.start
        letters = [found.meaning.dynamic for found in own[:6] if found.time == start]
        if any(map(level_of, letters)):
            return
        stressed = any(letters) or any(mark.kind == "dynamic" for mark in tone.head.marks)
        sense = signs.in_force.sense(start)
        landed = any(self._reached <= time <= start for time in self.score.path.detours)
        if sense and sense == self._sense and start < self.score.bars_on(self._reached, 2) and not landed:
            return
        level, *words = signs.in_force.level(start + 1, start)
        before = self._followed
        if before and not (rested or landed or before.change(self._reached, start)) and before.is_like(signs, start):
            return
        if any(found.meaning.step for found in own[:6] if found.time == start):
            # "più f" counts from the level before it.
            level = next(signs.in_force.level(start + 1, max(start - 1, 0)))._replace(time=start)
        known = level.text == self._level and not (self._sense or rested or landed)
        if not known and (self._level or signs.in_force.is_marked(start)):
            # A sforzando keeps its place below the staff.
            self._say(signs.within_bounds(level)._replace(staff=1, above=stressed))
            self._teller = signs
        for found in words:
            self._say(found._replace(staff=1, track=0, above=False, look=found.look.unplaced()))

    def _echoes(self, found: Direction, signs: Signs) -> bool:
        """Whether it is the level that another part has just given the player."""
        again = found.kind == "dynamic" and found.text == self._level and not self._sense and self._teller is not signs
        landings = (run.start for run in self.score.path.runs)
        return (
            again
            and found.time < self.score.bars_on(self._told, 3)
            and all(time not in range(self._told + 1, found.time + 1) for time in landings)
        )

    def _say(self, found: Direction) -> None:
        level = level_of(found.meaning.dynamic)
        if level or found.meaning.ramp or found.meaning.step:
            self._told = found.time
            self._level, self._sense = level or self._level, found.meaning.ramp or found.meaning.step
        self.directions.append(found)

    def lines(self) -> Iterator[Spanner]:
        """A scrap of a wedge says nothing, and neither do dashes without their word."""
        worded = {found.time for found in self.directions if found.kind == "words"}
        for whole, line in self.spanners.values():
            start, stop = line.start.time, line.stop.time
            scrap = stop - start < min(self.score.divisions, whole.stop.time - whole.start.time)
            if not scrap and (line.kind != "dashes" or start in worded):
                staff = self.staves if line.kind == "pedal" else 1
                ends = (one._replace(staff=staff, track=0, above=False, look=one.look.unplaced()) for one in line[1:3])
                yield line._replace(start=next(ends), stop=next(ends))


def _is_advice(found: Direction) -> bool:
    return found.kind == "words" and not found.meaning.is_dynamic


def _leading(tracks: Sequence[Track], score: Score) -> list[tuple[Tone, int]]:
    """At each time, the tone of the highest track that sounds, or that has a rest of less than a bar, with its end."""
    leading: list[tuple[Tone, int]] = []
    for track in tracks:
        starts, added = [tone.start for tone, _ in leading], []
        for stroke in track.strokes:
            at = bisect_right(starts, stroke.start)
            reached, resumed = leading[at - 1][1] if at else 0, starts[at] if at < len(starts) else 2 * score.length
            if not leading or (reached <= stroke.start and (not at or resumed > score.bars_on(reached, 2))):
                added.append((stroke.tones[0][0], min(stroke.end, resumed)))
        leading = sorted(leading + added, key=lambda pair: pair[0].start) if leading else added
    return leading


def with_signs(
    part: Part, tracks: Sequence[Track], signs: Sequence[Signs], plucked: Collection[int], score: Score
) -> Part:
    """`part` has the notes of the `tracks`, and there are `signs` for each piece. `plucked` are ids of notes."""
    follower, words = _Follower(score, part.staves), []
    run: list[Tone] = []
    plucking, reached = False, 0
    for tone, end in _leading(tracks, score):
        if run and (tone.piece != run[0].piece or tone.start > reached):
            follower.follow(signs[run[0].piece], run, reached)
            run = []
        run.append(tone)
        reached = end
        if (tone.head.id in plucked) != plucking:
            plucking = not plucking
            words.append(bowing_word(tone.start, tone.head.line, 1, plucked=plucking))
    if run:
        follower.follow(signs[run[0].piece], run, reached)
    spanners = tuple(sorted(follower.lines(), key=lambda one: one.start.time))
    return replace(part, directions=in_order((*words, *follower.directions)), spanners=spanners)
