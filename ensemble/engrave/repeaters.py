"""Repeated notes under one beam, drawn as longer notes with strokes through their stems where the source asks."""

from collections.abc import Collection, Sequence

from ensemble.engrave.beams import beam_groups
from ensemble.engrave.rhythm import DRAWN
from ensemble.score import Mark, Part
from ensemble.score.lines import Chord, Line
from ensemble.score.notes import FLAGS, ORNAMENTS


def with_repeaters(line: Line, part: Part) -> Line:
    """A beam stays written out if the strokes would hide anything: another pitch or value, a mark, a tie or a word."""
    if not any(chord[0].look.repeater for chord in line.chords):
        return line
    tied = {tie.last for tie in part.ties}
    chords: list[Chord] = list(line.chords)
    for group in reversed(list(beam_groups(chords))):
        span = slice(group[0], group[-1] + 1)
        if chords[group[0]][0].look.repeater and len(chords[span]) == len(group):
            chords[span] = _shortened(chords[span], tied)
    return line._replace(chords=tuple(chords))


def _shortened(beamed: list[Chord], tied: Collection[int]) -> list[Chord]:
    """The fewest chords that can stand for those of one beam."""
    head = beamed[0][0]
    if not head.duration or head.glyph.dots or not FLAGS.get(head.glyph.value):
        return beamed
    for size in range(len(beamed), 1, -1):
        value, dots = DRAWN.get(size * head.glyph.quarters, ("", 0))
        alone = size == len(beamed) and head.look.repeater == "unbeamed"
        if value and not len(beamed) % size and (alone or FLAGS[value]):
            runs = [beamed[at : at + size] for at in range(0, len(beamed), size)]
            if all(_repeats(run, head.duration, tied) for run in runs):
                return [_as_one(run, value, dots) for run in runs]
    return beamed


def _repeats(run: Sequence[Chord], duration: int, tied: Collection[int]) -> bool:
    first = run[0]
    if any(mark.kind in ORNAMENTS or mark.kind == "tie" for note in first for mark in note.marks):
        return False
    drawn = {(note.pitch, note.staff, note.glyph.value, note.glyph.tuplet) for note in first}
    return all(
        {(note.pitch, note.staff, note.glyph.value, note.glyph.tuplet) for note in chord} == drawn
        and all(note.pitch and note.duration == duration and not note.tie for note in chord)
        and chord[0].onset == first[0].onset + place * duration
        for place, chord in enumerate(run)
    ) and not any(
        note.lyrics or note.id in tied or any(mark.kind != "tuplet-stop" or chord is not run[-1] for mark in note.marks)
        for chord in run[1:]
        for note in chord
    )


def _as_one(run: Sequence[Chord], value: str, dots: int) -> Chord:
    head, *others = (
        note._replace(duration=len(run) * note.duration, glyph=note.glyph._replace(value=value, dots=dots))
        for note in run[0]
    )
    strokes = Mark("tremolo", str(FLAGS[run[0][0].glyph.value] - FLAGS[value]))
    # The beams that are left go on as they did from the first note, or end as they did on the last.
    beams = head.glyph.beams if run[-1][0].glyph.beamed_on else run[-1][0].glyph.beams
    glyph = head.glyph._replace(beams=beams[: FLAGS[value]])
    return (head._replace(glyph=glyph, marks=(*head.marks, *run[-1][0].marks, strokes)), *others)
