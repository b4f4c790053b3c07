"""What a score leaves its players to know: the key of a horn, and that a combined staff is no further player."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ensemble.config.casting import kind_of
from ensemble.config.model import Voice
from ensemble.diagnostics import Report
from ensemble.instruments import KINDS, Kind, crooks, listed, named_key, numbers_in, recognise
from ensemble.score import Interval, Note, Origin, Part, Pitch, Score, key_alter
from ensemble.score.pitch import LETTERS
from ensemble.score.transposing import sounding

#: The share of a part's notes that the parts which it combines must have.
_SHARED = 0.9
_HORN, _TIMPANI = KINDS["Horn"], KINDS["Timpani"]


def crooking(score: Score, report: Report) -> Callable[[Origin], Origin]:
    """What gives an origin the transposition that its part does not state, unless the ensemble file makes up for it.

    A source that states a part's instrument also states its transposition, or else is at pitch.
    """
    kinds = [kind_of(part) for part in score.parts]
    possible = [crooks(kind, part.label) if kind else [] for kind, part in zip(kinds, score.parts, strict=True)]
    unsaid = [at for at, part in enumerate(score.parts) if possible[at] and not (part.transposes or part.instruments)]
    concert = _concert_key(score, possible) if unsaid else None
    found = {at: _crook(score.parts[at], kinds[at], possible[at], concert) for at in unsaid}

    def crooked(origin: Origin) -> Origin:
        crook, part, kind = found.get(origin.position), score.parts[origin.position], kinds[origin.position]
        fact, remedy = (
            f'"{part.label}" states no transposition',
            "if that is wrong, state the transposition in the part",
        )
        if crook and (origin.transpose - crook.semitones) % 12:
            way = f"{abs(crook.semitones)} semitones {'lower' if crook.semitones < 0 else 'higher'}"
            report.note(part.file, part.line, f"{fact}, and by its name and key signature it sounds {way}", remedy)
            return origin._replace(crook=crook)
        if origin.position in found and not origin.transpose and named_key(part.label) and kind is not _TIMPANI:
            report.note(part.file, part.line, f"{fact} and shows no sign of one, so it is played as written", remedy)
        return origin

    return crooked


def _crook(part: Part, kind: Kind | None, possible: list[Interval], concert: int | None) -> Interval | None:
    """A part in the others' key signature is at pitch, and so is one whose notes fit that key better as they are."""
    written = part.sharps_at(0)
    if kind is None or concert is None or written == concert:
        return None
    pitches = Counter(note.pitch for note in part.notes if note.pitch and note.kind == "note")

    def foreign(interval: Interval) -> int:
        moved = ((pitch.transposed(interval), count) for pitch, count in pitches.items())
        return sum(count for pitch, count in moved if pitch.alter != key_alter(concert, pitch.step))

    def on(letters: str) -> int:
        return sum(count for pitch, count in pitches.items() if LETTERS[pitch.step] in letters and not pitch.alter)

    named = named_key(part.label) is not None or len(possible) == 1
    # Natural brass and the drums that go with it are written in C, whatever the key of the piece.
    in_c = not written and (kind.family == "Brass" or kind is _TIMPANI)
    if kind is _TIMPANI and not (named and on("CG") == pitches.total()):
        return None
    likely = named or (in_c and 2 * on("CEG") > pitches.total())
    for crook in possible:
        signed = not (written + crook.fifths - concert) % 12 or (named and in_c)
        if signed and foreign(crook) < foreign(Interval()) + likely:
            return crook
    return None


def _concert_key(score: Score, possible: list[list[Interval]]) -> int | None:
    """The opening key signature of most of the parts that are surely at pitch, or else what the others imply."""
    at_pitch, implied = Counter[int](), Counter[int]()
    for part, own in zip(score.parts, possible, strict=True):
        kind = kind_of(part)
        moved = any(change.transposition and change.transposition.fifths for change in part.attributes)
        if not moved and not (kind and (kind.family == "Percussion" or crooks(kind, ""))):
            at_pitch[part.sharps_at(0)] += 1
        elif len(own) == 1:
            implied[part.sharps_at(0) + own[0].fifths] += 1
    # Parts that all have one key signature may well be a score at pitch.
    differ = len({part.sharps_at(0) for part in score.parts}) > 1
    keys = at_pitch.most_common(1) or [(key, count) for key, count in implied.most_common(1) if count > 1 and differ]
    return keys[0][0] if keys else None


def as_it_sounds(part: Part, score: Score) -> Part:
    """A part with one origin, stating the transposition that its source left unsaid."""
    unstated = part.origins[0].unstated
    if unstated.semitones < 0 and kind_of(part) == _HORN:
        horns = (one for one in score.parts if kind_of(one) == _HORN)
        pitches = {note.pitch for horn in horns for note in horn.notes}
        if any(pitch and pitch.key + unstated.semitones < _HORN.lowest for pitch in pitches):
            notes = tuple(_in_new_notation(part, _HORN.lowest - unstated.semitones))
            part = part if notes == part.notes else replace(part, notes=notes, laid_out=False)
    return sounding(part, unstated) if any(unstated) else part


def _in_new_notation(part: Part, lowest: int) -> Iterator[Note]:
    """Old horn parts have their bass clef an octave too low, which shows in notes below the `lowest` written key."""
    clefs = part.clefs(1)
    for note in part.notes:
        index = bisect_right(clefs, note.onset, key=lambda pair: pair[0])
        low = note.pitch and (note.pitch.key < lowest or (index and clefs[index - 1][1].sign == "F"))
        yield note._replace(pitch=note.pitch.transposed(Interval(7, 12))) if low and note.pitch else note


def with_combined(parts: Sequence[Part], voices: Sequence[Voice], score: Score, report: Report) -> tuple[Part, ...]:
    """The arranged `parts`, with those marked that only combine others. A voice's own `source` is always played."""
    played = list({origin.position for part in parts for origin in part.origins})
    marked = list(parts)
    for index, (part, voice) in enumerate(zip(parts, voices, strict=True)):
        if (
            not voice.sources
            and part.origins
            and not part.origins[0].picked
            and _combines(part.origins[0].position, played, score)
        ):
            fact = f'part {part.origins[0].position + 1} "{part.label}" combines parts that are played already'
            report.note(
                part.file, part.line, f"{fact}, so it is only printed", "give a voice a source for it to hear it too"
            )
            marked[index] = replace(part, combined=True)
    return tuple(marked)


def _combines(position: int, played: Sequence[int], score: Score) -> bool:
    """Whether a part such as "Violoncello e Basso" or "Flauti 1, 2" has only what `played` ones have singly."""
    part = score.parts[position]
    kinds = listed(part.label)
    if len(kinds) == 1:
        kinds *= numbers_in(part.label)
    if len(kinds) < 2:
        return False
    singles = [score.parts[at] for at in played if at != position and len(listed(score.parts[at].label)) == 1]
    singles = [one for one in singles if recognise(one.label) in kinds and one.label != part.label]
    if not Counter(kinds) <= Counter(recognise(one.label) for one in singles):
        return False
    own = _struck(part)
    return len(own.intersection(set().union(*map(_struck, singles)))) > _SHARED * len(own)


def _struck(part: Part) -> set[tuple[int, Pitch]]:
    return {(note.onset, note.pitch) for note in part.notes if note.pitch}
