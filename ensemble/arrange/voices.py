"""Each voice's part, from its sources: select, choose instruments, cut, transpose, join, and apply the segments."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ensemble.arrange.customs import as_it_sounds
from ensemble.arrange.cutting import cut
from ensemble.arrange.drums import on_drums
from ensemble.arrange.levels import Loudness
from ensemble.arrange.merging import merged
from ensemble.arrange.selecting import selected
from ensemble.arrange.technique import playable, with_calls, with_instruments
from ensemble.config.model import Contour, Ensemble, Voice
from ensemble.score import Attributes, Origin, Part, Ramp, Score
from ensemble.score.editing import with_ids
from ensemble.score.notes import COPY
from ensemble.score.transposing import transpose_alike, transposed


def voice_parts(
    score: Score,
    ensemble: Ensemble,
    origins: Mapping[int, Sequence[Origin]],
    segments: Mapping[Contour, tuple[Ramp, ...]],
    plain: bool,
) -> tuple[Part, ...]:
    sharers = Counter(voice.part for voice in ensemble.voices if voice.part is not None)
    #: For each source part, the tick up to which each copy of its notes is in use.
    copies: dict[int, list[int]] = {}
    parts = []
    for voice in ensemble.voices:
        loudness = Loudness(ensemble, voice, segments.get(voice.velocity, ()))
        own = [origin._replace(octave=0) if plain else origin for origin in origins[voice.id]]
        pieces = list(_taken(score, ensemble, voice, own, loudness))
        if len(own) > 1 or (voice.part is not None and sharers[voice.part] > 1):
            pieces = [one for piece in pieces for one in _undoubled(piece, score, loudness)]
        pieces = [_numbered(piece, copies) for piece in _transposed([as_it_sounds(one, score) for one in pieces])]
        part = pieces[0] if len(pieces) == 1 else merged(pieces, score, loudness) if pieces else _silent(score)
        part = with_calls(part, score, ensemble, voice, [origin.start for origin in own if origin.start])
        part = loudness.heard(loudness.without_replaced(playable(part, ensemble, voice)), score)
        written = {contour.name: segments[contour] for contour in voice.contours if contour in segments}
        parts.append(replace(_to_the_end(part, score), segments=written))
    return tuple(parts)


def _taken(
    score: Score, ensemble: Ensemble, voice: Voice, origins: Sequence[Origin], loudness: Loudness
) -> Iterator[Part]:
    """What the voice takes from each source, still at the source's pitch."""
    wholes: dict[Origin, Part] = {}
    marked, reached = False, 0
    for origin in origins:
        kind = origin._replace(start=0, end=0, transpose=0, octave=0)
        if kind not in wholes:
            source = score.parts[origin.position]
            pitched = with_instruments(selected(source, origin), score, ensemble, voice)
            wholes[kind] = on_drums(pitched, source, ensemble, voice)
        part = wholes[kind]
        if len(origins) > 1 or (origin.start, origin.end) != (0, score.length):
            part = wholes[kind] = part if part.loudness else loudness.heard(part, score)
            # A source that has had no dynamic must not go on at the level of the one before it.
            always = marked and reached <= origin.start
            marked = marked or bool(part.loudness and part.loudness[0].start < score.path.first_played(origin.end))
            part, reached = (
                cut(part, score, origin.start, origin.end, loudness, always=always),
                max(reached, origin.end),
            )
        yield replace(part, origins=(origin._replace(left=part.origins[0].left),))


def _undoubled(part: Part, score: Score, loudness: Loudness) -> Iterator[Part]:
    """A part that also sounds an octave below has that octave written out, where other music is to share its staff."""
    changes = {change.time: change.doubled for change in part.attributes if change.transposition is not None}
    if not any(changes.values()):
        yield part
        return
    part = replace(part, attributes=tuple(change._replace(doubled=False) for change in part.attributes))
    yield part
    (origin,) = part.origins
    for (time, doubled), until in zip(changes.items(), [*list(changes)[1:], score.length], strict=True):
        start, end = max(time, origin.start), min(until, origin.end)
        if doubled and start < end:
            lower = origin._replace(start=start, end=end, transpose=origin.transpose - 12, doubling=True)
            yield replace(cut(part, score, start, end, loudness), origins=(lower,))


def _transposed(pieces: list[Part]) -> list[Part]:
    """Sources keep their own transposition if they agree on it. Otherwise all are written as they sound."""
    at_pitch = len(pieces) > 1 and not transpose_alike(pieces)
    return [
        transposed(one, one.origins[0].transpose, at_pitch=at_pitch) if at_pitch or one.origins[0].transpose else one
        for one in pieces
    ]


def _numbered(part: Part, copies: dict[int, list[int]]) -> Part:
    """The part with ids that no other note of the arrangement has."""
    (origin,) = part.origins
    used = copies.setdefault(origin.position, [])
    copy = next((copy for copy, until in enumerate(used) if until <= origin.start), len(used))
    used[copy : copy + 1] = [origin.end]
    return with_ids(part, lambda note: note + copy * COPY) if copy else part


def _silent(score: Score) -> Part:
    """For a voice whose sources all lie beyond the end."""
    model = max(score.parts, key=lambda part: part.length)
    metres = tuple(
        Attributes(change.time, change.line, metre=change.metre) for change in model.attributes if change.metre
    )
    return Part("", model.file, model.line, attributes=metres)


def _to_the_end(part: Part, score: Score) -> Part:
    """The bar lines must reach the end, so a source that stops short cannot give them."""
    if part.length == score.length:
        return part
    return replace(part, length=score.length, barlines=max(score.parts, key=lambda one: one.length).barlines)
