"""Who is given what: a line each for those who play one, and the rest for those who play chords."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

import numpy as np

from ensemble.arrange.sharing.doubling import QUOTA, Doubler, sections
from ensemble.arrange.sharing.hands import Reduction
from ensemble.arrange.sharing.laying import Layer
from ensemble.arrange.sharing.lines import lines_of
from ensemble.arrange.sharing.players import Player, Stroke, Track
from ensemble.arrange.sharing.stage import Stage
from ensemble.arrange.sharing.stops import add_stops
from ensemble.arrange.sharing.texture import Mask, Texture


def shares(
    texture: Texture, taken: Mask, reserved: Mask, players: Sequence[Player], *, strict: bool, bass_first: bool
) -> list[list[Track]]:
    """For each player. The `taken` tones are played already, and may only be doubled, unless `reserved`."""
    chordal = [player for player in players if _plays_chords(player, alone=len(players) == 1)]
    others = sorted((player for player in players if player not in chordal), key=lambda player: -player.middle)
    found: dict[int, list[Track]] = {}
    played = taken.copy()
    if others:
        stage = Stage(texture, others, strict=strict)
        lines = _lines(stage, taken, reserved, strict=strict, bass_first=bass_first)
        found = {player.voice.id: [Track(1, line)] for player, line in zip(others, lines, strict=True)}
        if not chordal:
            add_stops(stage, lines, strict=strict)
        played = stage.played
    for player in chordal:
        chosen = _accompaniment(texture, ~played, player) & ~reserved
        tones = [texture.tones[index] for index in np.flatnonzero(chosen).tolist()]
        tracks = Reduction(Texture(tones, texture.pieces, texture.pace), player).tracks() if tones else []
        found[player.voice.id] = tracks or [Track(staff + 1, []) for staff in range(player.idiom.staves)]
        used = {tone for track in tracks for stroke in track.strokes for tone, _ in stroke.tones}
        played = played | [tone in used for tone in texture.tones]
    return [found[player.voice.id] for player in players]


def _plays_chords(player: Player, *, alone: bool) -> bool:
    """Bowed strings play lines, and so does what stands for many players or no instrument, unless it is alone."""
    own = player.idiom
    return own.staves > 1 or (own.notes > 2 and not player.kind.pizzicato if own.clefs else alone and own.notes > 1)


def _lines(stage: Stage, taken: Mask, reserved: Mask, *, strict: bool, bass_first: bool) -> list[list[Stroke]]:
    texture, players = stage.texture, stage.players
    # Beside a cello or a bassoon, a double bass has no line of its own.
    deep = takewhile(lambda player: player.kind.octave < 0 and player.idiom.reach[0] < 36, reversed(players))
    under = range(len(players) - len(list(deep)), len(players))
    under = under if taken.all() or any(player.idiom.reach[0] <= 36 for player in players[: under.start]) else range(0)
    stage.played |= taken
    for strand in np.flatnonzero(np.bincount(texture.strand[taken])):
        stage.expect(np.flatnonzero(taken & (texture.strand == strand)))
    lines = lines_of(texture, ~taken, len(players) - len(under), bass_first=bass_first)
    for line in lines:
        stage.expect(line)
    layer = Layer(stage, len(players) - len(under))
    for line in lines:
        layer.lay(line)
    if not strict and (stage.played & ~reserved).any():
        doubler = Doubler(stage, np.flatnonzero(stage.played & ~reserved))
        for place in np.argsort((stage.struck >= 0).sum(1), kind="stable").tolist():
            (doubler.under_the_bass if place in under else doubler.employ)(place)
    strokes = []
    for struck, keys in zip(stage.struck, stage.keys, strict=True):
        tones, keys = struck[struck >= 0], keys[struck >= 0]
        ends = np.minimum(texture.end[tones], np.append(texture.start[tones][1:], texture.end.max()))
        columns = (tones, (keys - texture.key[tones]) // 12, texture.start[tones], ends)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        strokes.append([Stroke([(texture.tones[at], octaves)], start, end) for at, octaves, start, end in rows])
    return strokes


def _accompaniment(texture: Texture, left: Mask, player: Player) -> Mask:
    """What the others leave, with the bass under it. Loud phrases are doubled, and more if that is too little."""
    bars, score = texture.pace.bars(texture.start), texture.pace.score
    basses = np.bincount(texture.phrase, texture.bass & ~texture.top) * 2 > np.bincount(texture.phrase)
    beside = np.bincount(texture.phrase, np.bincount(bars, left)[bars] > 0) > 0
    melodies = np.bincount(texture.phrase, texture.top) * 2 > np.bincount(texture.phrase)
    chosen = left | (basses & beside)[texture.phrase] | texture.loud
    for start, end in pairwise((*score.movements, score.length)):
        inside = (start <= texture.start) & (texture.start < end)
        if np.count_nonzero(np.bincount(bars[inside & chosen])) < 2 * QUOTA * np.count_nonzero(
            np.bincount(bars[inside])
        ):
            parts = sections(texture.pace, texture.start[texture.phrase])
            more = inside & ((parts % 2 == 1) | (parts[inside].min() == parts[inside].max()))
            chosen |= more & ~melodies[texture.phrase] if (more & ~melodies[texture.phrase]).any() else more
    for start, end in player.engaged:
        chosen &= (texture.start < start) | (texture.start >= end)
    return np.asarray(chosen)
