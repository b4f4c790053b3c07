"""Double stops, for the tones that no line has taken."""

from collections.abc import Sequence

import numpy as np

from ensemble.arrange.sharing.lines import harmonic_worth
from ensemble.arrange.sharing.players import Player, Stroke
from ensemble.arrange.sharing.stage import Stage
from ensemble.arrange.sharing.tones import Tone
from ensemble.instruments.idioms import can_stop

#: The shortest one that is added, in seconds.
_SHORTEST = 0.2


def add_stops(stage: Stage, lines: Sequence[list[Stroke]], *, strict: bool) -> None:
    """A tone joins a note that begins with it. Unless `strict`, it must add to the harmony and make only two."""
    texture = stage.texture
    able = [place for place, player in enumerate(stage.players) if player.idiom.notes > 1]
    left = np.flatnonzero(~stage.played & (strict | (texture.seconds >= _SHORTEST)))
    if not able or not len(left):
        return
    strokes = [{stroke.start: stroke for stroke in line} for line in lines]
    for index in left[np.argsort(-harmonic_worth(texture)[left], kind="stable")].tolist():
        tone = texture.tones[index]
        keys = [key for own in strokes if tone.start in own for key in own[tone.start].keys]
        if not strict and any((key - tone.key) % 12 == 0 for key in keys):
            continue
        for place in able:
            stroke = strokes[place].get(tone.start)
            if stroke and (strict or len(stroke.tones) == 1) and _joins(tone, stroke, stage.players[place]):
                octaves = stroke.tones[0][1]
                if strict or texture.rim[index] or min(keys) < tone.key + 12 * octaves < max(keys):
                    stroke.tones.append((tone, octaves))
                    break


def _joins(tone: Tone, stroke: Stroke, player: Player) -> bool:
    """A stop that was written for the instrument may be as hard as it is."""
    first, octaves = stroke.tones[0]
    key, written = tone.key + 12 * octaves, player.own[tone.piece] and first.piece == tone.piece and not octaves
    if stroke.end > tone.end or key in stroke.keys or not player.reaches(tone, octaves):
        return False
    return can_stop(tuple(sorted((*stroke.keys, key))), player.kind, easily=not written)
