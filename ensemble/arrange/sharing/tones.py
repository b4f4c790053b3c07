"""A part as tones: what is struck once, with its ties, grace notes and slurs, each in the strand that it belongs to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter

from ensemble.score import Note, Part, Slur
from ensemble.score.lines import Chord, Line, split_voices
from ensemble.score.notes import FERMATAS, ORNAMENTS
from ensemble.score.tremolos import ALTERNATIONS

#: The marks that one note of a chord carries for all.
OF_CHORD = FERMATAS | ALTERNATIONS | {
    "tuplet-start", "tuplet-stop", "tremolo", "accent", "strong-accent-up", "strong-accent-down", "staccato",
    "staccatissimo", "tenuto", "detached-legato", "spiccato", "breath", "caesura", "up-bow", "down-bow", "arpeggio",
    "dynamic", "grand-pause",
}  # fmt: skip
#: A note with one of these goes on from the note before it.
_BINDING = ("wavy-continue", "tremolo-stop")
#: The chords of a line that lies below this key are counted from the bottom.
_BASS_LINE = 57


@dataclass(slots=True, eq=False)
class Tone:
    #: An index into the pieces that are shared.
    piece: int
    #: The same for tones that follow each other as one voice would sing them.
    strand: tuple[int, int, int]
    start: int
    end: int
    key: int
    #: The note that is struck. `notes` has it between its grace notes and those that are tied to it.
    head: Note
    notes: list[Note]
    #: For each of the `notes`, the slurs over it.
    slurs: list[tuple[Slur, ...]]
    #: The lowest and highest key that it needs, with its grace notes and its ornament.
    low: int
    high: int
    before: "Tone | None" = None
    #: Whether a slur, a trill or a tremolo joins it to the tone `before`.
    bound: bool = False


@dataclass(slots=True)
class _Walk:
    """How far one line has come."""

    from_bottom: bool
    #: The latest tone of each strand, by its rank in a chord.
    last: dict[int, Tone] = field(default_factory=dict)
    graces: list[tuple[Chord, tuple[Slur, ...]]] = field(default_factory=list)


def tones_of(part: Part, piece: int) -> list[Tone]:
    """`part` is at sounding pitch."""
    lines = [line for line in split_voices(part) if not line.cue]
    walks = [_Walk(_is_bass(line, part)) for line in lines]
    opening: dict[int, list[Slur]] = {}
    for slur in part.slurs:
        opening.setdefault(slur.first, []).append(slur)
    chords = [(number, *one) for number, line in enumerate(lines) for one in _slurred(line, opening)]
    if len(lines) > 1:
        chords.sort(key=lambda one: one[1][0].onset)
    tied = {tie.first: tie.last for tie in part.ties if tie.sounds and not tie.over_jump and not tie.gap}
    #: By the id of the note that is to go on with it.
    held: dict[int, Tone] = {}
    tones = []
    for number, chord, slurs in chords:
        walk, first = walks[number], chord[0]
        if walk.graces and (first.kind != "grace" and walk.graces[0][0][0].onset < first.onset):
            _close(walk)
        if first.kind == "grace":
            walk.graces.append((chord, slurs))
            if first.closing:
                _close(walk)
            continue
        rank, notes = 0, _ranked(chord, walk.from_bottom) if len(chord) > 1 else chord
        ringing = [held[note.id] for note in notes if note.id in held] if held else ()
        for note in notes:
            if note.id in held:
                tone = held.pop(note.id)
                tone.notes.append(note)
                tone.slurs.append(slurs)
                tone.end = note.end
            else:
                while ringing and walk.last.get(rank) in ringing:
                    rank += 1
                tone = walk.last[rank] = _struck(note, slurs, (piece, number, rank), walk)
                tones.append(tone)
                rank += 1
            if note.id in tied:
                held[tied[note.id]] = tone
        walk.graces.clear()
    for walk in walks:
        _close(walk)
    return tones


def _key(note: Note) -> int:
    return note.pitch.key if note.pitch else 0


def _is_bass(line: Line, part: Part) -> bool:
    keys = [_key(chord[0]) for chord in line.chords[:: len(line.chords) // 50 + 1] if chord[0].pitch]
    return line.staff == part.staves > 1 or sum(keys) < _BASS_LINE * len(keys)


def _slurred(line: Line, opening: dict[int, list[Slur]]) -> Iterator[tuple[Chord, tuple[Slur, ...]]]:
    """Each chord of pitched notes, with the slurs over it."""
    slurs: tuple[Slur, ...] = ()
    for chord in line.chords:
        first = chord[0]
        if not first.pitch or first.drum or first.kind == "arpeggio":
            continue
        if slurs and any(slur.end < first.onset for slur in slurs):
            slurs = tuple(slur for slur in slurs if slur.end >= first.onset)
        for note in chord:
            if note.id in opening:
                slurs += tuple(opening[note.id])
        yield chord, slurs
        if slurs and not first.duration:
            slurs = tuple(slur for slur in slurs if all(slur.last != note.id for note in chord))


def _ranked(chord: Chord, from_bottom: bool) -> list[Note]:
    """The outermost first, and each with the marks of the whole chord."""
    common = {mark[:2]: mark for note in chord for mark in note.marks if mark.kind in OF_CHORD}.values()
    notes = sorted((note for note in chord if not note.drum), key=_key, reverse=not from_bottom)
    if not common:
        return notes
    return [note._replace(marks=(*(one for one in note.marks if one.kind not in OF_CHORD), *common)) for note in notes]


def _struck(note: Note, slurs: tuple[Slur, ...], strand: tuple[int, int, int], walk: _Walk) -> Tone:
    key, before = _key(note), walk.last.get(strand[2])
    tone = Tone(strand[0], strand, note.onset, note.onset + note.duration, key, note, [note], [slurs], key, key, before)
    if before and slurs:
        tone.bound = any(slur in before.slurs[-1] for slur in slurs)
    for mark in note.marks:
        tone.bound |= mark.kind in _BINDING
        if mark.kind in ORNAMENTS and mark.kind != "tremolo":
            tone.low, tone.high = key - 3 * (mark.kind not in ("trill", "shake")), key + 3
    if walk.graces and not strand[2]:
        _add_graces(tone, walk, 0)
    return tone


def _close(walk: _Walk) -> None:
    """Grace notes that lead to no note end the tone before them."""
    if walk.graces and (tone := walk.last.get(0)) and tone.end == walk.graces[0][0][0].onset:
        _add_graces(tone, walk, len(tone.notes))
    walk.graces.clear()


def _add_graces(tone: Tone, walk: _Walk, place: int) -> None:
    graces = [_ranked(chord, walk.from_bottom)[0] for chord, _ in walk.graces]
    tone.notes[place:place], tone.slurs[place:place] = graces, [slurs for _, slurs in walk.graces]
    tone.low, tone.high = min(tone.low, *map(_key, graces)), max(tone.high, *map(_key, graces))
    walk.graces.clear()


def in_order(tones: Sequence[Tone]) -> list[Tone]:
    """By time, and from the top down."""
    return sorted(tones, key=lambda tone: (tone.start, -tone.key))


def one_line(tones: Sequence[Tone], place: int) -> list[Tone]:
    """The tones that are struck as the highest sounding (`place` 1), the next (2) or the lowest (-1), as one strand."""
    line: list[Tone] = []
    sounding: list[Tone] = []
    for time, struck in groupby(in_order(tones), key=attrgetter("start")):
        sounding = [*struck, *(tone for tone in sounding if tone.end > time)]
        keys = sorted({tone.key for tone in sounding}, reverse=place > 0)
        if abs(place) > len(keys):
            continue
        there = [tone for tone in sounding if tone.key == keys[abs(place) - 1]]
        before = line[-1] if line else None
        if before in there and before.end > time:
            continue
        tone = min(there, key=lambda tone: (tone.start < time, tone.before is not before))
        if tone.start == time:
            if before:
                tone.bound = any(slur in before.slurs[-1] for slur in tone.slurs[0])
                tone.strand = before.strand
            tone.before = before
            line.append(tone)
    for tone in line:
        if tone.before:
            tone.before.end = min(tone.before.end, tone.start)
    return line
