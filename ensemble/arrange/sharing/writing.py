"""A player's strokes as notes, with the slurs, ties, ornaments and fermatas that go with them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache

from ensemble.arrange.cutting import ended
from ensemble.arrange.sharing.players import Stroke, Track
from ensemble.arrange.sharing.tones import OF_CHORD, Tone
from ensemble.score import USUAL, Glyph, Mark, Note, Part, Pitch, Score, Slur, Tie, level_of
from ensemble.score.neighbours import Neighbours
from ensemble.score.notes import FERMATAS, ORNAMENTS, TRILLS
from ensemble.score.pitch import ACCIDENTALS

#: These are made afresh, or hold only for the source's hand and page.
_AFRESH = frozenset((
    "slur-start", "slur-stop", "glissando-start", "glissando-stop", "tie", "tie-end", "back-tie-over", "back-tie-under",
    "cautionary", "accidental-above", "fingering",
))  # fmt: skip
_TIED = Mark("tie")


class Writer:
    """The notes of one player, from tones of the `pieces`."""

    def __init__(self, pieces: Sequence[Part], score: Score) -> None:
        self.pieces, self.score = pieces, score
        self.notes: list[Note] = []
        self.slurs: list[Slur] = []
        self.ties: list[Tie] = []
        #: The ornamented notes: the index of each, its piece, and the note there.
        self._ornamented: list[tuple[int, int, Note]] = []

    def part(self, blank: Part, tracks: Sequence[Track]) -> Part:
        for number, track in enumerate(tracks, 1):
            self._track(track, number)
        self._tie_over_jumps()
        if len(tracks) > 1:
            self._stress_once()
        part = replace(blank, notes=tuple(self.notes), slurs=tuple(self.slurs), ties=tuple(self.ties))
        return _with_fermatas(self._with_neighbours(part), tracks, self.score)

    def _track(self, track: Track, number: int) -> None:
        #: For each slur that is under way, the indexes of its first and its latest note.
        under_way: dict[int, tuple[Slur, int, int]] = {}
        reached = 0
        for stroke in track.strokes:
            tone = stroke.tones[0][0]
            if under_way and (stroke.start > reached and not (tone.before and tone.before.end == reached)):
                self._end_slurs(under_way, ())
            for index, slurs in self._stroke(stroke, track.staff, number):
                if under_way:
                    self._end_slurs(under_way, slurs)
                for slur in slurs:
                    under_way[id(slur)] = (slur, under_way.get(id(slur), (slur, index))[1], index)
            reached = stroke.end
        self._end_slurs(under_way, ())

    def _end_slurs(self, under_way: dict[int, tuple[Slur, int, int]], going_on: tuple[Slur, ...]) -> None:
        """What a player has of a slur is a slur, if it has two notes that are not merely tied."""
        staying = set(map(id, going_on))
        for key in [key for key in under_way if key not in staying]:
            slur, first, last = under_way.pop(key)
            opening, closing = self.notes[first], self.notes[last]
            whole = (opening.id, closing.id) == slur[:2]
            if first == last or (not whole and (slur.is_glissando or all(one.tie for one in self.notes[first:last]))):
                continue
            marks = _plain(slur.opening), _plain(slur.closing)
            self.notes[first] = opening._replace(marks=(*opening.marks, marks[0]))
            self.notes[last] = closing._replace(marks=(marks[1], *closing.marks))
            start = opening.onset if opening.duration else opening.onset - 0.5
            self.slurs.append(Slur(opening.id, closing.id, start, closing.onset, opening.track, *marks))

    def _stroke(self, stroke: Stroke, staff: int, track: int) -> Iterator[tuple[int, tuple[Slur, ...]]]:
        """Write it, and give the index and the slurs of each note of its first tone."""
        (tone, octaves), *others = stroke.tones
        end = min(stroke.end, *(_in_step(tone, other) for other, _ in others)) if others else stroke.end
        tied: list[int] = []
        for note, slurs in zip(tone.notes, tone.slurs, strict=True):
            if note.onset >= end and (note.duration or end < tone.end):
                return
            index = len(self.notes)
            if not note.duration:
                self._add(note, tone, octaves, staff, track)
            else:
                note = ended(note, end)
                tie = note.onset + note.duration < end
                self._add(note, tone, octaves, staff, track, tie)
                for other, moved in others:
                    own = next(one for one in other.notes if one.duration and one.onset == note.onset)
                    marks = tuple(mark for mark in own.marks if mark.kind not in OF_CHORD or mark.kind == "arpeggio")
                    member = note._replace(pitch=own.pitch, line=own.line, id=own.id, marks=marks, lyrics=())
                    self._add(member, other, moved, staff, track, tie, chord=True)
                if tied or tie:
                    ids = [one.id for one in self.notes[index:]]
                    self.ties += map(Tie, tied, ids)
                    tied = ids
            yield index, slurs

    def _add(
        self, note: Note, tone: Tone, octaves: int, staff: int, track: int, tie: bool = False, chord: bool = False
    ) -> None:
        pitch, marks = note.pitch, note.marks
        if octaves and pitch:
            pitch = Pitch(pitch.step, pitch.alter, pitch.octave + octaves, pitch.cents)
        if marks:
            marks = _kept(marks)
            if any(mark.kind in ORNAMENTS for mark in marks):
                self._ornamented.append((len(self.notes), tone.piece, note))
        own = self.pieces[tone.piece].origins[0].instrument
        glyph, marks = _bare(note.glyph, not note.duration), (*marks, _TIED) if tie else marks
        fields = (
            pitch,
            chord,
            tie,
            track,
            staff,
            glyph,
            marks,
            note.lyrics,
            USUAL,
            note.grace,
            "",
            note.closing,
            0,
            own,
        )
        self.notes.append(Note._make((*note[:4], *fields, note.id)))

    def _stress_once(self) -> None:
        """Of the sforzandos that several parts have at one time, a player of chords needs only the first."""
        stressed = set()
        for index, note in enumerate(self.notes):
            if note.marks and any(mark.kind == "dynamic" for mark in note.marks):
                if note.onset in stressed:
                    self.notes[index] = note._replace(marks=tuple(one for one in note.marks if one.kind != "dynamic"))
                stressed.add(note.onset)

    def _tie_over_jumps(self) -> None:
        ties = [tie for piece in self.pieces for tie in piece.ties if tie.over_jump]
        places = {note.id: index for index, note in enumerate(self.notes)} if ties else {}
        for tie in ties:
            if tie.first in places and tie.last in places:
                first = self.notes[places[tie.first]]
                if first.pitch == self.notes[places[tie.last]].pitch:
                    self.ties.append(tie)
                    if not first.tie:
                        self.notes[places[tie.first]] = first._replace(tie=True, marks=(*first.marks, _TIED))
                        self.ties.append(Tie(tie.first, 0))

    def _with_neighbours(self, part: Part) -> Part:
        """An ornament keeps the notes that it had, though other accidentals now stand before it."""
        if not self._ornamented:
            return part
        now, notes = Neighbours(part, self.score), list(part.notes)
        before = [Neighbours(piece, self.score) for piece in self.pieces]
        for index, piece, old in self._ornamented:
            new = notes[index]

            def sign(mark: Mark, steps: int, said: str, old: Note = old, new: Note = new, piece: int = piece) -> str:
                assert old.pitch and new.pitch
                trilled = before[piece].trills.get(old.id) if mark.kind in TRILLS else None
                wanted = (trilled or before[piece].of(old, old.pitch, steps, said)).alter
                return said if now.of(new, new.pitch, steps, said).alter == wanted else ACCIDENTALS.get(wanted, "")

            marks = (
                mark._replace(
                    upper=sign(mark, 1, mark.upper) if mark.kind not in ("mordent", "slide") else mark.upper,
                    lower=sign(mark, -1, mark.lower) if mark.kind not in ("trill", "shake") else mark.lower,
                )
                if mark.kind in ORNAMENTS - {"tremolo", "wavy-line", "wavy-continue"}
                else mark
                for mark in new.marks
            )
            notes[index] = new._replace(marks=tuple(marks))
        return replace(part, notes=tuple(notes))


def _in_step(tone: Tone, other: Tone) -> int:
    """The tick up to which two tones are written in the same note values."""
    ours, theirs = ([note.end for note in one.notes if note.duration] for one in (tone, other))
    return next(
        (min(pair) for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]), min(ours[-1], theirs[-1])
    )


@cache
def _bare(glyph: Glyph, grace: bool) -> Glyph:
    beams = glyph.beams if grace else ()
    return Glyph(glyph.value, glyph.dots, beams=beams, tuplet=glyph.tuplet, slash=glyph.slash, style=glyph.style)


def _plain(mark: Mark) -> Mark:
    return Mark(mark.kind, mark.value, look=USUAL._replace(dashed=True) if mark.look.dashed else USUAL)


@lru_cache(maxsize=1024)
def _kept(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
    """A dynamic that sets a level is among the signs instead."""
    return tuple(
        mark._replace(kind="fermata" if mark.kind in FERMATAS else mark.kind, look=mark.look.unplaced(), native="")
        for mark in marks
        if mark.kind not in _AFRESH and not (mark.kind == "dynamic" and level_of(mark.value))
    )


def _with_fermatas(part: Part, tracks: Sequence[Track], score: Score) -> Part:
    """Every player is shown every hold, on a note or on a rest."""
    (origin,) = part.origins
    holds = [hold for hold in score.holds if origin.start < hold.end <= origin.end]
    notes = list(part.notes)
    for staff in sorted({track.staff for track in tracks}) if holds else ():
        own = sorted(
            (note.end, note.onset, at)
            for at, note in enumerate(part.notes)
            if note.staff == staff and note.duration and not note.chord
        )
        track = next(number for number, track in enumerate(tracks, 1) if track.staff == staff)
        for hold in holds:
            after = bisect_left(own, (hold.end,))
            under = [at for _, onset, at in own[after : after + 2] if onset < hold.end]
            if not under:
                start = max(hold.start, origin.start, own[after - 1][0] if after else 0)
                notes.append(
                    Note(start, hold.end - start, 0, "rest", track=track, staff=staff, marks=(Mark("fermata"),))
                )
            elif not any(mark.kind in FERMATAS for at in under for mark in notes[at].marks):
                notes[under[0]] = notes[under[0]]._replace(marks=(*notes[under[0]].marks, Mark("fermata")))
    if len(notes) > len(part.notes):
        notes.sort(key=lambda note: (note.track, note.onset))
    return replace(part, notes=tuple(notes))
