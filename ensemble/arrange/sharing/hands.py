"""A reduction for one player of chords, who has two hands on a keyboard or else one staff."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from ensemble.arrange.sharing.laying import Layer
from ensemble.arrange.sharing.lines import harmonic_worth, lines_of
from ensemble.arrange.sharing.players import Player, Stroke, Track
from ensemble.arrange.sharing.stage import Stage
from ensemble.arrange.sharing.texture import Texture
from ensemble.arrange.sharing.tones import Tone
from ensemble.instruments.idioms import EASY_HAND, can_stop, hand_takes

#: In seconds from one stroke to the next: too fast to repeat a chord, for more than two notes, and for more than one.
_REPEATING, _QUICK, _RUSHING = 0.21, 0.18, 0.11
#: Below this key, notes that are closer than a fifth are mud.
_MUDDY = 47


@dataclass
class _Hand:
    """It has the melody or the bass as its `outer` voice, and all else as chords in one rhythm."""

    #: 1 for the right hand, whose other notes lie below its outer one, and -1 for the left.
    side: int
    #: The key around which it was last.
    place: float
    outer: list[Stroke] = field(default_factory=list)
    inner: list[Stroke] = field(default_factory=list)

    def holding(self, time: int) -> int | None:
        return self.outer[-1].keys[0] if self.outer and self.outer[-1].end > time else None

    def chord(self, time: int) -> list[int]:
        """The keys of its inner voice that are struck at `time`."""
        return self.inner[-1].keys if self.inner and self.inner[-1].start == time else []

    def keys(self, time: int) -> list[int]:
        held = self.holding(time)
        return self.chord(time) + ([] if held is None else [held])


class Reduction:
    """A texture for one player of chords."""

    def __init__(self, texture: Texture, player: Player) -> None:
        self.texture, self.player = texture, player
        self.hands = [_Hand(1, 67), _Hand(-1, 48)][: player.idiom.staves]
        self._lines = lines_of(texture, np.ones(len(texture.key), bool), 2)
        self._moved = self._octaves()
        #: The hand and the octaves of each tone that is played.
        self._placed: dict[Tone | None, tuple[_Hand, int]] = {}
        #: The second at which each key was last struck.
        self._struck: dict[int, float] = {}

    def tracks(self) -> list[Track]:
        texture = self.texture
        roles = {index: number for number, line in enumerate(self._lines) for index in line.tolist()}
        urgency = (harmonic_worth(texture) + 20 * texture.rim + 40 * (texture.top | texture.bass)).tolist()
        gaps = np.diff(texture.pace.seconds(texture.moments), prepend=-10, append=1e9)
        haste = np.where(texture.beats % 1 == 0, 1.6, 1) * np.minimum(gaps[:-1], gaps[1:])[texture.first]
        for time, together in groupby(range(len(texture.tones)), key=lambda index: texture.tones[index].start):
            inner = []
            for index in sorted(together, key=lambda index: (roles.get(index, 2), -urgency[index])):
                if roles.get(index, 2) >= len(self.hands) or not self._lead(index, self.hands[roles[index]]):
                    inner.append(index)
            doublings = [index for index in inner if not self._fill(index, haste[index], doubling=False)]
            for index in doublings:
                self._fill(index, haste[index], doubling=True)
            self._let_go(time)
        return [track for staff, hand in enumerate(self.hands, 1) for track in self._voices(hand, staff)]

    def _octaves(self) -> list[int]:
        """The outer lines move by whole phrases into the range that reads and sounds well."""
        texture, (low, high) = self.texture, self.player.idiom.comfortable
        if low <= texture.low.min() and texture.high.max() <= high:
            return [0] * len(texture.key)
        stage = Stage(texture, [self.player._replace(engaged=())] * 2, strict=False)
        for line in self._lines:
            stage.expect(line)
        for line in self._lines:
            Layer(stage, 2).lay(line)
        return list(stage.moved.tolist())

    def _takes(self, keys: Sequence[int]) -> bool:
        if len(self.hands) > 1:
            return hand_takes(keys, EASY_HAND)
        return can_stop(tuple(sorted(keys)), self.player.kind, easily=True)

    def _lead(self, index: int, hand: _Hand) -> bool:
        tone, octaves = self.texture.tones[index], self._moved[index]
        key = tone.key + 12 * octaves
        if not self.player.reaches(tone, octaves):
            return False
        for other in self.hands:
            if other is not hand and (held := other.holding(tone.start)) is not None and (key - held) * hand.side <= 0:
                if other.outer[-1].start == tone.start:
                    return False
                other.outer[-1].end = tone.start
        hand.outer.append(Stroke([(tone, octaves)], tone.start, tone.end))
        self._note(index, hand, octaves)
        return True

    def _fill(self, index: int, haste: float, *, doubling: bool) -> bool:
        """Give a tone to the hand that has it most easily. Return False for a doubling, unless those are asked for."""
        texture, tone = self.texture, self.texture.tones[index]
        time, needed = tone.start, texture.rim[index]
        struck = [
            hand.chord(time) + [one.keys[0] for one in hand.outer[-1:] if one.start == time] for hand in self.hands
        ]
        if any((key - tone.key) % 12 == 0 for keys in struck for key in keys) != doubling:
            return doubling
        if doubling and haste < _QUICK:
            return True
        most = EASY_HAND[0] + 2 if needed and not doubling else 1 if haste < _RUSHING else 2 if haste < _QUICK else 6
        before = self._placed.get(tone.before) if tone.before and tone.before.end == time else None
        choices = []
        for octaves in (0, -1) if doubling else (0, 1, -1, 2, -2, 3, -3):
            key = tone.key + 12 * octaves
            repeated = texture.onset[index] - self._struck.get(key, -1) < _REPEATING and texture.beats[index] % 1
            if (repeated and (doubling or not needed)) and not octaves:
                return True
            if octaves and doubling and tone.key <= max(max(keys, default=0) for keys in struck):
                break
            for number, hand in enumerate(self.hands):
                if len(struck[number]) < most and self.player.reaches(tone, octaves) and self._fits(key, hand, time):
                    cost = 9 * abs(octaves) + abs(key - hand.place) / 2 - 7 * (before == (hand, octaves))
                    cost += 6 * (texture.pieces[tone.piece].staves > 1 and tone.head.staff != number + 1)
                    choices.append((cost + 20 * self._oversteps(index, key, struck), octaves, number))
            if choices and abs(octaves) > 1:
                break
        if not choices:
            return self._make_room(index, haste) if needed and not doubling else True
        _, octaves, number = min(choices)
        hand = self.hands[number]
        if not hand.chord(time):
            hand.inner.append(Stroke([], time, tone.end))
        hand.inner[-1].tones.append((tone, octaves))
        hand.inner[-1].end = min(hand.inner[-1].end, tone.end)
        self._note(index, hand, octaves)
        return True

    def _oversteps(self, index: int, key: int, struck: list[list[int]]) -> bool:
        """Whether it would take the place of the highest or lowest of the notes that are struck with it."""
        texture, keys = self.texture, [one for some in struck for one in some]
        own, moment = texture.key[index], texture.first[index]
        too_high = key > max(keys, default=200) and own < texture.highest_struck[moment]
        too_low = key < min(keys, default=0) and own > texture.lowest_struck[moment]
        return bool(too_high or too_low or (keys and own == texture.lowest_struck[moment] and key > min(keys)))

    def _fits(self, key: int, hand: _Hand, time: int) -> bool:
        keys, held = hand.keys(time), hand.holding(time)
        if key in keys or not self._takes([*keys, key]):
            return False
        if any(abs(key - other) < 7 and max(key, other) < _MUDDY for other in keys):
            return False
        others = [one for other in self.hands if other is not hand for one in other.keys(time)]
        return all((key - other) * hand.side > 0 for other in others) and (held is None or (held - key) * hand.side > 0)

    def _make_room(self, index: int, haste: float) -> bool:
        """An outer note that has been held gives way to one that must be struck."""
        tone = self.texture.tones[index]
        holding = [hand for hand in self.hands if hand.holding(tone.start) and hand.outer[-1].start < tone.start]
        if holding:
            min(holding, key=lambda hand: abs(hand.place - tone.key)).outer[-1].end = tone.start
            self._fill(index, haste, doubling=False)
        return True

    def _note(self, index: int, hand: _Hand, octaves: int) -> None:
        tone = self.texture.tones[index]
        self._placed[tone], self._struck[tone.key + 12 * octaves] = (hand, octaves), self.texture.onset[index]
        keys = hand.keys(tone.start)
        hand.place = sum(keys) / len(keys)

    def _let_go(self, time: int) -> None:
        """A chord that has been held ends where its hand must move away, or where one of its keys is needed."""
        for hand in self.hands:
            if hand.inner and hand.inner[-1].start < time < hand.inner[-1].end:
                keys, outer = hand.inner[-1].keys, hand.keys(time)
                others = [key for other in self.hands if other is not hand for key in other.keys(time)]
                clear = all((key - other) * hand.side > 0 for key in keys for other in others)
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
            if not all(not beside or _goes_with(one, beside[0]) for one, beside in pairs):
                second += [one for one, _ in pairs]
                continue
            for stroke, beside in pairs:
                if beside:
                    beside[0].tones += stroke.tones
                else:
                    main.append(stroke)
        return [Track(staff, sorted(main, key=lambda stroke: stroke.start)), Track(staff, second)][:: hand.side]


def _goes_with(inner: Stroke, outer: Stroke) -> bool:
    """Whether they can share a stem, for which the inner one may lose up to half of its length."""
    return inner.start == outer.start and outer.end <= inner.end <= 2 * outer.end - outer.start
