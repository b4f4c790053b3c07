"""The written pitch of a printed part: its transposition, and the key signatures that go with it."""

from collections.abc import Sequence
from dataclasses import replace

from ensemble.config.casting import kind_of
from ensemble.engrave.customs import Custom
from ensemble.engrave.model import Printed
from ensemble.score import Attributes, Key, Part, Score
from ensemble.score.transposing import transpose_alike, written_for


def written(parts: list[Part], printed: Printed, customs: Sequence[Custom], score: Score) -> list[Part]:
    """For the stated transposition, else the instrument's, else the one that the parts share, else at pitch."""
    stated = printed.settings.transposition if printed.settings else None
    if customs:
        parts = [_in_the_pieces_key(part, score) for part in parts]
    if stated is None and customs:
        # A stated clef with a little 8 has already said what the octave is.
        octaves = {12 * staff.clef[2] for staff in printed.settings.staves if staff.clef} if printed.settings else set()
        turns = {one.start: 0 if one.transposition in octaves else one.transposition for one in customs}
    elif stated is None and transpose_alike(parts):
        return parts
    else:
        turns = {0: stated or 0}
    return [written_for(part, turns) for part in parts]


def at_concert_pitch(part: Part, score: Score) -> Part:
    """As scores in C have it: an instrument that sounds whole octaves away, such as the double bass, stays as it is."""
    stated = {one.time: one.transposition.semitones for one in part.attributes if one.transposition is not None}
    turns = {time: 0 if semitones % 12 else semitones for time, semitones in stated.items()}
    return part if turns == stated else written_for(_in_the_pieces_key(part, score), turns)


def _in_the_pieces_key(part: Part, score: Score) -> Part:
    """Old brass and timpani parts have no key signature, so their music takes that of a part which is at pitch."""
    model = next((one for one in score.originals if not _is_keyless(one) and not _is_crooked(one)), None)
    plain = all(_is_keyless(score.originals[one.position]) and not one.transpose % 12 for one in part.origins)
    if model is None or not plain or score.excerpt is not None or part.picked:
        return part
    crook = part.first_transposition
    if any(change.time and change.transposition is not None for change in part.attributes):
        return part
    keys = (Attributes(time, part.line, Key(sharps - crook.fifths)) for time, sharps in model.keys)
    changes = [*(change._replace(key=None) for change in part.attributes), *keys]
    return replace(part, attributes=tuple(sorted(changes, key=lambda change: change.time)))


def _is_keyless(part: Part) -> bool:
    kind = kind_of(part)
    return bool(kind and kind.family in ("Brass", "Percussion")) and not any(sharps for _, sharps in part.keys)


def _is_crooked(part: Part) -> bool:
    return any(change.transposition and change.transposition.fifths for change in part.attributes)
