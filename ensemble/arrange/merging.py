"""A voice's several sources as one part, which has one level of loudness."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ensemble.arrange.cutting import InForce
from ensemble.arrange.levels import Loudness, without_levels
from ensemble.score import Direction, Part, Score
from ensemble.score.editing import alone, on_staves, with_added
from ensemble.score.joining import joined

#: The tracks of sources that sound together are kept this far apart.
_TRACKS = 100


def merged(pieces: Sequence[Part], score: Score, loudness: Loudness) -> Part:
    """`pieces` each have one origin, and transpose alike."""
    pieces = sorted(pieces, key=lambda piece: piece.origins[0].start)
    #: The tick up to which each block of tracks is in use.
    blocks: list[int] = []
    levels: dict[int, str] = {}
    apart = []
    for piece, resumed in zip(pieces, _resumed(pieces, score, loudness), strict=True):
        (origin,) = piece.origins
        piece = alone(piece)
        piece = with_added(on_staves(piece, 1, piece.staves), resumed)
        # Where two have different dynamics at one time, the first is played, and so only that is printed.
        own = dict(reversed(piece.levels))
        if any(levels.get(time, level) != level for time, level in own.items()):
            piece = without_levels(piece, lambda time, level: bool(level) and levels.get(time, level) != level)
        for time, level in own.items():
            levels.setdefault(time, level)
        block = next((block for block, until in enumerate(blocks) if until <= origin.start), len(blocks))
        blocks[block : block + 1] = [origin.end]
        apart.append(_on_tracks(piece, block * _TRACKS))
    return joined(apart, score)


def _resumed(pieces: Sequence[Part], score: Score, loudness: Loudness) -> Iterator[list[Direction]]:
    """For each piece with dynamics, the level of an earlier one that goes on after it."""
    longest = pieces[0]
    for piece in pieces:
        end, directions = piece.origins[0].end, []
        if end < longest.origins[0].end and (piece.levels or any(one.sense for one in piece.spanners)):
            entry = min((note.onset for note in longest.notes if note.pitch and note.onset >= end), default=None)
            if entry is not None:
                directions = [found._replace(staff=1) for found in InForce(longest, score, loudness).level(end, entry)]
        elif end > longest.origins[0].end:
            longest = piece
        yield directions


def _on_tracks(part: Part, base: int) -> Part:
    """Its tracks counted from `base`, so that a source goes on in the lines of the one before it."""
    players = {note.track: part.unisons.get(note.track, (note.track,))[0] if note.track else 0 for note in part.notes}
    order = {track: number for number, track in enumerate(sorted(set(players.values()) - {0}), base + 1)}
    tracks = {track: order.get(player, base and base + 1) for track, player in players.items()}
    if all(track == new for track, new in tracks.items()):
        return part
    return replace(
        part,
        notes=tuple(note._replace(track=tracks[note.track]) for note in part.notes),
        slurs=tuple(slur._replace(track=tracks.get(slur.track, slur.track)) for slur in part.slurs),
    )
