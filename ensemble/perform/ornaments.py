"""The notes of an ornament: as the source plays it, or else in the key and with the bar's accidentals."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from ensemble.score import Interval, Mark, Note, OrnamentSound, Part, Pitch, Score
from ensemble.score.neighbours import Neighbours
from ensemble.score.notes import TRILLS

#: Seconds for each note of an ornament that the source does not spell out, where there is time.
QUICK = 0.085
MOST_BEATS = 1000


class Beat(NamedTuple):
    """A note of an ornament, from `start` (a share of the written note) to the next beat."""

    start: float
    pitch: Pitch


class Decoration(NamedTuple):
    """An ornament with its notes: the written one, those on either side, and the third below."""

    mark: Mark
    main: Pitch
    upper: Pitch
    lower: Pitch
    third: Pitch


def decorations(
    notes: Sequence[Note], marks: Mapping[int, Mark], part: Part, score: Score, drums: Container[int | None]
) -> dict[int, Decoration]:
    """By an index into `notes`: for the `marks`, which are given so too, and for the notes that a trill goes on to."""
    neighbours = Neighbours(part, score)
    trills = neighbours.trills if any(mark.kind in TRILLS for mark in marks.values()) else {}
    onward = {index: Mark("trill") for index, note in enumerate(notes if trills else ()) if note.id in trills}
    found = {}
    for index, mark in sorted({**onward, **marks}.items()):
        note, pitch = notes[index], notes[index].pitch
        assert pitch is not None
        if note.drum or note.instrument in drums:
            # A drum has no other note, so its trill is a roll.
            pitch = Pitch(0, 0, -1).transposed(Interval.from_semitones(note.drum)) if note.drum else pitch
            sound = mark.sound and mark.sound._replace(interval=0, turn=None)
            found[index] = Decoration(mark._replace(sound=sound), pitch, pitch, pitch, pitch)
        else:
            upper = trills[note.id] if mark.kind in TRILLS else neighbours.of(note, pitch, 1, mark.upper)
            lower, third = neighbours.of(note, pitch, -1, mark.lower), neighbours.of(note, pitch, -2)
            found[index] = Decoration(mark, pitch, upper, lower, third)
    return found


def unmeasured(seconds: float) -> int:
    """The even number of quick notes that fill so many seconds."""
    return min(max(4, 2 * round(1 / (QUICK / seconds) / 2)), MOST_BEATS)


def beats(decoration: Decoration, seconds: float) -> list[Beat]:
    """The ornament on a note of that many `seconds`."""
    mark, pitch, upper, lower, third = decoration
    if mark.sound and mark.kind not in ("tremolo", "slide", "inverted-turn"):
        return _recorded(mark, mark.sound, pitch, lower)
    quick = QUICK / seconds
    if mark.kind in TRILLS or mark.kind == "tremolo":
        count = unmeasured(seconds)
        if mark.kind == "tremolo":
            return [Beat(index / count, pitch) for index in range(count)]
        return [Beat(index / count, pitch if index % 2 else upper) for index in range(count)]
    if mark.kind == "delayed-turn":
        each = min(quick, 1 / 8)
        return [
            Beat(0.0, pitch),
            *(Beat(1 - (4 - index) * each, one) for index, one in enumerate((upper, pitch, lower, pitch))),
        ]
    figure = {
        "shake": (pitch, upper, pitch),
        "mordent": (pitch, lower, pitch),
        "turn": (upper, pitch, lower, pitch),
        "inverted-turn": (lower, pitch, upper, pitch),
        "slide": (third, lower, pitch),
    }[mark.kind]
    return [Beat(index * min(quick, 1 / 4), one) for index, one in enumerate(figure)]


def _recorded(mark: Mark, sound: OrnamentSound, main: Pitch, lower: Pitch) -> list[Beat]:
    """What the source leaves out is a whole tone and four beats from the upper note, or a mordent's three."""
    mordent = mark.kind == "mordent"
    count = sound.beats or (3 if mordent else 4)
    semitones = 2 if sound.interval is None else sound.interval
    sense = -1 if mordent else 1
    other = main.transposed(Interval(sense * bool(semitones), sense * semitones))
    on_main = sound.start == "main" or (mordent and sound.start is None)
    pitches = [main if (index % 2 == 0) == on_main else other for index in range(count)]
    if sound.turn:
        pitches[-2:] = [main.transposed(Interval(-1, -sound.turn)), main]
    elif mark.kind.endswith("turn"):
        pitches[-2:] = [lower, main]
    second = (sound.second or (12 if mordent else 25)) / 100
    last = (sound.last or (24 if mordent else 75)) / 100
    if count > 2 and last <= second:
        second, last = 1 / count, 1 - 1 / count
    shares = (index / max(count - 2, 1) for index in range(count - 1))
    # Accelerating, the first beats are a quarter longer than the mean and the last a quarter shorter.
    starts = [
        0.0,
        *(second + (last - second) * (share + sound.accelerate * share * (1 - share) / 4) for share in shares),
    ]
    return list(map(Beat, starts, pitches))
