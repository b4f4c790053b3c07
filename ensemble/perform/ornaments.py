"""The notes of an ornament: as the source plays it, or else in the key and with the bar's accidentals."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import NamedTuple

from ensemble.score import Interval, Mark, Note, OrnamentSound, Part, Pitch, Score, key_alter
from ensemble.score.pitch import ALTERS

#: Seconds for each note of an ornament that the source does not spell out, where there is time.
QUICK = 0.085
_MOST_BEATS = 1000


class Beat(NamedTuple):
    """A note of an ornament, from `start` (a share of the written note) to the next beat."""

    start: float
    pitch: Pitch


class Neighbours:
    """The notes next to a note, as its part's key signature and the accidentals earlier in the bar make them."""

    def __init__(self, part: Part, score: Score) -> None:
        self.part, self.score = part, score

    @cached_property
    def pitched(self) -> tuple[list[int], list[Note]]:
        notes = sorted((note for note in self.part.notes if note.pitch), key=lambda note: note.onset)
        return [note.onset for note in notes], notes

    def of(self, note: Note, pitch: Pitch, steps: int, accidental: str = "") -> Pitch:
        octave, step = divmod(pitch.degree + steps, 7)
        if accidental in ALTERS:
            return Pitch(step, ALTERS[accidental], octave)
        onsets, notes = self.pitched
        last = bisect_right(onsets, note.onset)
        for other in reversed(notes[max(bisect_left(onsets, self.score.bar_at(note.onset).start), last - 200) : last]):
            if other.pitch and other.staff == note.staff and other.pitch.degree == pitch.degree + steps:
                return other.pitch
        return Pitch(step, key_alter(self.part.sharps_at(note.onset), step), octave)


def beats(note: Note, pitch: Pitch, mark: Mark, seconds: float, neighbours: Neighbours) -> list[Beat]:
    """The ornament `mark` on a note of that many `seconds`."""
    upper, lower = neighbours.of(note, pitch, 1, mark.upper), neighbours.of(note, pitch, -1, mark.lower)
    if mark.sound and mark.kind not in ("tremolo", "slide"):
        return _recorded(mark, mark.sound, pitch, lower)
    quick = QUICK / seconds
    if mark.kind in ("trill", "wavy-line", "wavy-continue", "tremolo"):
        count = min(max(4, 2 * round(1 / quick / 2)), _MOST_BEATS)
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
        "slide": (neighbours.of(note, pitch, -2), lower, pitch),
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
