"""A reduction for one player of chords, who has two hands on a keyboard or else one staff.

The right hand has the melody and the left the bass. Each takes what else lies within its span, as chords.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from ensemble.arrange.sharing.outline import Outline
from ensemble.arrange.sharing.players import Player, Stroke, Track
from ensemble.arrange.sharing.texture import Texture
from ensemble.instruments.idioms import EASY_HAND, can_stop, hand_takes

#: In seconds from one stroke of a hand to the next: too fast to repeat a chord, to strike more than two notes, and to
#: strike more than one.
_REPEATING, _QUICK, _RUSHING = 0.21, 0.18, 0.11
#: In seconds: a note of the melody that is short enough to lose its end.
_BRIEF = 0.3
#: Below this key, notes that are closer than a fifth are mud.
_MUDDY = 50


@dataclass
class _Hand:
    #: 1 for the right hand, whose other notes lie below its outer one, and -1 for the left.
    side: int
    outer: list[Stroke] = field(default_factory=list)
    inner: list[Stroke] = field(default_factory=list)
    #: The key of its outer note, the tick up to which the hand stays there, and that note's seconds.
    anchor: int = 0
    until: int = 0
    seconds: float = 0
    #: The seconds of its last two strokes.
    moves: tuple[float, float] = (-10, -10)

    def chord(self, time: int) -> list[int]:
        """The keys of its inner voice that are struck at `time`."""
        return self.inner[-1].keys if self.inner and self.inner[-1].start == time else []

    def struck(self, time: int) -> list[int]:
        return self.chord(time) + [self.anchor] * bool(self.outer and self.outer[-1].start == time)

    def keys(self, time: int) -> list[int]:
        return self.chord(time) + [self.anchor] * (self.until > time)

    def let_go(self, time: int) -> None:
        self.until = self.outer[-1].end = min(self.outer[-1].end, time)


class Reduction:
    def __init__(self, texture: Texture, player: Player) -> None:
        self.texture, self.player, self.outline = texture, player, Outline(texture, player)
        self.hands = [_Hand(1), _Hand(-1)][: player.idiom.staves]
        self._onset = texture.onset.tolist()
        #: The second at which each key was last struck.
        self._struck: dict[int, float] = {}

    def tracks(self) -> list[Track]:
        outline, tones = self.outline, self.texture.tones
        for time, together in groupby(outline.order, key=lambda index: tones[index].start):
            inner = [index for index in together if not (index in outline.hands and self._lead(index))]
            classes = {key % 12 for hand in self.hands for key in hand.struck(time)}
            doublings = {}
            for index in inner:
                key = tones[index].key
                if key % 12 in classes and outline.kept_up[index]:
                    self._keep_up(index)
                elif key % 12 in classes:
                    doublings[key] = index
                elif self._shake(index) or self._fill(index):
                    classes.add(key % 12)
            for index in doublings.values():
                self._double(index)
            self._release(time)
        return [track for staff, hand in enumerate(self.hands, 1) for track in self._voices(hand, staff)]

    def _lead(self, index: int) -> bool:
        tone, octaves = self.texture.tones[index], self.outline.moved[index]
        hand, key = self.hands[self.outline.hands[index]], tone.key + 12 * octaves
        if self.outline.shaken[index] and not self.outline.on_beat[index] and hand.anchor == key:
            hand.until = tone.end
            self._shake(index, hand)
            return True
        if not self.player.reaches(tone, octaves):
            return False
        for other in self.hands:
            if other is not hand and other.until > tone.start and (key - other.anchor) * hand.side <= 0:
                if other.struck(tone.start):
                    return False
                other.let_go(tone.start)
        hand.outer.append(Stroke([(tone, octaves)], tone.start, tone.end))
        hand.anchor, hand.until, hand.seconds = key, tone.end, self.texture.seconds[index]
        self._note(index, hand, key)
        return True

    def _shaking(self, index: int, hand: _Hand) -> bool:
        """A tremolo on the bass, or on a short note of the melody, is played as a broken octave."""
        tone = self.texture.tones[index]
        there = hand.until > tone.start or self._onset[index] - hand.moves[1] < _QUICK
        brief = hand.side < 0 or hand.seconds < _BRIEF
        return bool(hand.outer) and there and not (hand.anchor - tone.key) % 12 and brief

    def _shake(self, index: int, own: _Hand | None = None) -> bool:
        tone, outline = self.texture.tones[index], self.outline
        if not (own or outline.kept_up[index] or (outline.shaken[index] and outline.needed[index])):
            return False
        for hand in [own] if own else self.hands[::-1]:
            if (own or self._shaking(index, hand)) and not hand.struck(tone.start):
                keys = [hand.anchor, hand.anchor - 12 * hand.side]
                if self._struck.get(hand.anchor) == hand.moves[1] and not outline.on_beat[index]:
                    keys.reverse()
                for key in keys:
                    if self._is_clear(key, hand, tone.start) and self.player.reaches(tone, (key - tone.key) // 12):
                        hand.outer[-1].end = min(hand.outer[-1].end, tone.start)
                        self._add(index, hand, (key - tone.key) // 12)
                        return True
        return False

    def _keep_up(self, index: int) -> None:
        """A tremolo goes on where another note has its pitch class, unless that note is a part of it."""
        tone = self.texture.tones[index]
        inner = (key for hand in self.hands for key in hand.chord(tone.start))
        if all((key - tone.key) % 12 for key in inner) and not any(self._shaking(index, hand) for hand in self.hands):
            for number, octaves in self.outline.choices(index, every=False):
                hand = self.hands[number]
                if self.player.reaches(tone, octaves) and self._fits(tone.key + 12 * octaves, hand, tone.start):
                    self._add(index, hand, octaves)
                    return

    def _fill(self, index: int) -> bool:
        """Give a tone whose pitch class is lacking to the hand and the octave that suit its line in this bar."""
        tone, needed = self.texture.tones[index], self.outline.needed[index]
        steady = needed or self.outline.kept_up[index] or self.outline.on_beat[index]
        if not steady and self.outline.repeats[index] < _REPEATING:
            return False
        struck = [key for hand in self.hands for key in hand.struck(tone.start)]
        for strictly in (True, False)[: 1 + needed]:
            for number, octaves in self.outline.choices(index, every=needed):
                hand, key = self.hands[number], tone.key + 12 * octaves
                able = self.player.reaches(tone, octaves) and self._fits(key, hand, tone.start, muddy=not strictly)
                if able and (not strictly or (self._has_time(index, hand) and self._keeps_order(index, key, struck))):
                    self._add(index, hand, octaves)
                    return True
        holding = [hand for hand in self.hands if hand.until > tone.start and not hand.struck(tone.start)]
        if needed and holding:
            # An outer note that has been held gives way to one that must be struck.
            min(holding, key=lambda hand: abs(hand.anchor - tone.key)).let_go(tone.start)
            return self._fill(index)
        return False

    def _double(self, index: int) -> None:
        """A doubling is played only where it lies under a hand that has time for it."""
        tone = self.texture.tones[index]
        if self.outline.repeats[index] < _REPEATING:
            return
        for number, octaves in self.outline.choices(index, every=False):
            hand = self.hands[number]
            fits = not octaves and self.player.reaches(tone, 0) and self._fits(tone.key, hand, tone.start)
            if fits and self._has_time(index, hand, doubling=True):
                self._add(index, hand, 0)
                return

    def _has_time(self, index: int, hand: _Hand, *, doubling: bool = False) -> bool:
        """Whether it can strike one more note, given how fast it is moving. There is more time on a beat."""
        now = self._onset[index]
        seconds = min(self.outline.onward[index], now - hand.moves[hand.moves[1] < now])
        seconds *= 1 + 0.6 * self.outline.on_beat[index]
        struck = len(hand.struck(self.texture.tones[index].start))
        most = 2 if seconds >= _RUSHING or self.outline.kept_up[index] else 1
        return seconds >= _QUICK or (not doubling and struck < most)

    def _keeps_order(self, index: int, key: int, struck: list[int]) -> bool:
        """Whether the highest and the lowest of the notes that are struck together stay so."""
        texture = self.texture
        own, moment = texture.key[index], texture.first[index]
        highest, lowest = own == texture.highest_struck[moment], own == texture.lowest_struck[moment]
        return not struck or bool((key > max(struck)) == highest and (key < min(struck)) <= lowest)

    def _takes(self, keys: Sequence[int]) -> bool:
        if len(self.hands) > 1:
            return hand_takes(keys, EASY_HAND)
        return can_stop(tuple(sorted(keys)), self.player.kind, easily=True)

    def _fits(self, key: int, hand: _Hand, time: int, *, muddy: bool = False) -> bool:
        keys = hand.keys(time)
        if (hand.until > time and (hand.anchor - key) * hand.side <= 0) or key in keys or not self._takes([*keys, key]):
            return False
        mud = not muddy and any(abs(key - one) < 7 and max(key, one) < _MUDDY for one in keys)
        return not mud and self._is_clear(key, hand, time)

    def _is_clear(self, key: int, hand: _Hand, time: int) -> bool:
        """Whether the other hand is out of the way."""
        return all((key - one) * hand.side > 0 for other in self.hands if other is not hand for one in other.keys(time))

    def _add(self, index: int, hand: _Hand, octaves: int) -> None:
        tone = self.texture.tones[index]
        if not hand.chord(tone.start):
            hand.inner.append(Stroke([], tone.start, tone.end))
        hand.inner[-1].tones.append((tone, octaves))
        hand.inner[-1].end = min(hand.inner[-1].end, tone.end)
        self._note(index, hand, tone.key + 12 * octaves)

    def _note(self, index: int, hand: _Hand, key: int) -> None:
        now = self._struck[key] = self._onset[index]
        hand.moves = hand.moves if hand.moves[1] == now else (hand.moves[1], now)

    def _release(self, time: int) -> None:
        """A chord that has been held ends where its hand must move away, or where one of its keys is needed."""
        for hand in self.hands:
            if hand.inner and hand.inner[-1].start < time < hand.inner[-1].end:
                keys, outer = hand.inner[-1].keys, hand.keys(time)
                clear = all(self._is_clear(key, hand, time) for key in keys)
                if not (clear and self._takes(keys + outer) and set(keys).isdisjoint(outer)):
                    hand.inner[-1].end = time

    def _voices(self, hand: _Hand, staff: int) -> list[Track]:
        """In a bar in which the inner chords all go with the outer voice or fill its rests, the hand has one voice."""
        for strokes in (hand.outer, hand.inner):
            for stroke, following in pairwise(strokes):
                stroke.end = min(stroke.end, following.start)
        starts, ends = [one.start for one in hand.outer], [one.end for one in hand.outer]
        main, second = list(hand.outer), []
        for _, some in groupby(hand.inner, key=lambda stroke: self.texture.pace.score.bar_index(stroke.start)):
            pairs = [(one, hand.outer[bisect_right(ends, one.start) : bisect_left(starts, one.end)]) for one in some]
            apart = [bool(beside) and not _goes_with(one, beside[0]) for one, beside in pairs]
            mostly_apart = 2 * sum(apart) > len(apart)
            for at, (stroke, beside) in enumerate(pairs):
                # What leads straight on from the second voice, or into it, stays there.
                near = [pairs[other][0] for other in range(max(at - 2, 0), min(at + 3, len(pairs))) if apart[other]]
                if any(one.start <= stroke.end and stroke.start <= one.end for one in near) or mostly_apart:
                    second.append(stroke)
                elif beside:
                    beside[0].tones += stroke.tones
                else:
                    main.append(stroke)
        return [Track(staff, sorted(main, key=lambda stroke: stroke.start)), Track(staff, second)][:: hand.side]


def _goes_with(inner: Stroke, outer: Stroke) -> bool:
    """Whether they can share a stem, for which the inner one may lose up to half of its length."""
    return inner.start == outer.start and outer.end <= inner.end <= 2 * outer.end - outer.start
