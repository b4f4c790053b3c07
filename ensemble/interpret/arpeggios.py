"""Which notes are spread as an arpeggio, and in what order."""

from ensemble.score import Note, Part, Score
from ensemble.score.model import Entry
from ensemble.score.notes import chord_at


def find_arpeggios(score: Score) -> dict[int, Entry]:
    """All that a part spreads at one time is one arpeggio, which takes at most half of its shortest note."""
    entries: dict[int, Entry] = {}
    for part in score.parts:
        chords = _spread(part)
        marked = part.marked if chords else ()
        falling = {note.onset for note in marked for mark in note.marks if mark[:2] == ("arpeggio", "down")}
        for chord in chords:
            gap = min(note.duration for note in chord) / 2 / len(chord)
            order = sorted(
                chord, key=lambda note: note.pitch.key if note.pitch else 0, reverse=chord[0].onset in falling
            )
            entries |= {note.id: Entry(place, gap) for place, note in enumerate(order)}
    return entries


def _spread(part: Part) -> list[list[Note]]:
    signs = [(note, mark) for note in part.marked for mark in note.marks if mark.kind == "arpeggio"]
    if not signs:
        return []
    times = {note.onset for note, mark in signs if mark.value == "staves"}
    staves = {(note.onset, note.staff) for note, _ in signs if note.kind == "arpeggio"}
    marked = {note.id for note, _ in signs if note.kind == "note"}
    members = {at for index, note in enumerate(part.notes) if note.id in marked for at in chord_at(part.notes, index)}
    chords: dict[int, list[Note]] = {}
    for index, note in enumerate(part.notes):
        if note.kind == "note" and (index in members or note.onset in times or (note.onset, note.staff) in staves):
            chords.setdefault(note.onset, []).append(note)
    return list(chords.values())
