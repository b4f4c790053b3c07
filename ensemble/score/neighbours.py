"""The notes beside a note, which its ornament uses: in the key, and with the accidentals that are in force."""

from bisect import bisect_left, bisect_right
from functools import cached_property

from ensemble.score.model import Part, Score
from ensemble.score.notes import ORNAMENTS, TRILLS, Note
from ensemble.score.pitch import ALTERS, Interval, Pitch, key_alter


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
            if (
                other.pitch
                and not other.drum
                and other.staff == note.staff
                and other.pitch.degree == pitch.degree + steps
            ):
                return other.pitch
        return Pitch(step, key_alter(self.part.sharps_at(note.onset), step), octave)

    @cached_property
    def trills(self) -> dict[int, Pitch]:
        """The upper note of each trilled note, by its id. A trill that goes on keeps the one that it had.

        With no wavy line or sound to say where it ends, it goes on through tied notes of a beat or more.
        """
        before = {tie.last: tie.first for tie in self.part.ties if not tie.over_jump}
        uppers: dict[int, Pitch] = {}
        ending: dict[tuple[int, Pitch], Pitch] = {}
        open_ended: set[int] = set()
        for note in self.pitched[1]:
            if not (note.pitch and note.duration and (note.marks or open_ended)):
                continue
            marks = [mark for mark in note.marks if mark.kind in TRILLS]
            if marks:
                goes_on = note.id in before or all(mark.kind == "wavy-continue" for mark in marks)
                sign = next((mark.upper for mark in marks if mark.upper), "")
                upper = ending.get((note.onset, note.pitch)) if goes_on and not sign else None
                sound = next((mark.sound for mark in marks if mark.sound), None)
                if sound and sound.interval:
                    upper = note.pitch.transposed(Interval(1, sound.interval))
                uppers[note.id] = upper or self.of(note, note.pitch, 1, sign)
            elif before.get(note.id) in open_ended and self._holds_a_trill(note):
                uppers[note.id] = uppers[before[note.id]]
            else:
                continue
            ending[note.end, note.pitch] = uppers[note.id]
            if all(mark.kind == "trill" and not mark.sound for mark in marks):
                open_ended.add(note.id)
        return uppers

    def _holds_a_trill(self, note: Note) -> bool:
        beat = self.score.bar_at(note.onset).metre.pulse[1] * self.score.divisions
        return note.duration >= beat and not any(mark.kind in ORNAMENTS for mark in note.marks)
