"""Finding the note that each tie leads to: the next on the page, and the next in play where there is a jump."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ensemble.score import Note, Part, Slip, Tie
from ensemble.score.notes import ORNAMENTS


def pair_ties(part: Part, jumps: set[tuple[int, int]]) -> tuple[tuple[Tie, ...], list[Slip]]:
    """`jumps` are the ticks from which and to which a player jumps."""
    sounding = [note for note in part.notes if note.tie]
    printed = [note for note in part.marked if not note.tie and any(mark.kind == "tie" for mark in note.marks)]
    tied = [note for some in (sounding, printed) for note in sorted(some, key=lambda note: note.onset) if note.pitch]
    if not tied:
        return (), []
    ending: dict[int, list[Note]] = {}
    for note in tied:
        ending.setdefault(note.end, []).append(note)
    arriving: dict[int, list[Note]] = {time: [] for time in (*ending, *(to for _, to in jumps))}
    for note in [note for note in part.notes if note.onset in arriving]:
        arriving[note.onset].append(note)
    ties = [
        Tie(note.id, last, note.tie)
        for time, notes in ending.items()
        for note, last in zip(notes, _followers(notes, arriving[time]), strict=True)
    ]
    for time, to in sorted(jumps):
        notes = ending.get(time, [])
        found = zip(notes, _followers(notes, arriving[to]), strict=True)
        ties += [Tie(note.id, last, note.tie, over_jump=True) for note, last in found if last]
    ringing = {note.id for note in printed if any(mark[:2] == ("tie", "let-ring") for mark in note.marks)}
    ties = [tie._replace(last=0) if tie.first in ringing else tie for tie in ties] if ringing else ties
    ties = _across_gaps(ties, part) if not all(tie.last for tie in ties) else ties
    loose = {tie.first for tie in ties if not tie.last} - ringing
    excused = _excused(part) | {time for time, _ in jumps} if loose else set()
    problem = "no note of the same pitch follows this tie, so the note ends as written"
    remedy = "correct the pitch or remove the tie"
    slips = [
        Slip("tie" if note.tie else "printed tie", note.onset, part.file, note.line, problem, remedy)
        for note in tied
        if note.id in loose and note.kind == "note" and note.end not in excused
    ]
    return tuple(ties), slips


def _across_gaps(ties: list[Tie], part: Part) -> list[Tie]:
    """A loose tie reaches the next note of its pitch, in its bar or the next, if the source ends a tie there."""
    reached = {tie.last for tie in ties if not tie.over_jump}
    ends = {note.id for note in part.marked if any(mark.kind == "tie-end" for mark in note.marks)} - reached
    if not ends:
        return ties
    by_key: dict[object, list[Note]] = {}
    for note in sorted(part.notes, key=lambda note: (note.onset, note.id not in ends)):
        if note.pitch and note.kind == "note":
            by_key.setdefault(_sound(note), []).append(note)
    bars = [line.time for line in part.barlines]
    far: dict[int, tuple[int, int]] = {}
    for notes in by_key.values():
        for note in (note for note in notes if note.tie):
            at = bisect_left(notes, note.end, key=lambda other: other.onset)
            if at < len(notes) and notes[at].id in ends and _bars_between(bars, note, notes[at]) < 2:
                far[note.id] = notes[at].id, notes[at].onset - note.end
    return [
        tie._replace(last=far[tie.first][0], gap=far[tie.first][1]) if not tie.last and tie.first in far else tie
        for tie in ties
    ]


def _bars_between(bars: list[int], first: Note, last: Note) -> int:
    return bisect_right(bars, last.onset) - bisect_left(bars, first.end)


def _sound(note: Note) -> tuple[int, int] | None:
    """The same for notes that a tie can join, however they are spelled."""
    return note.pitch and (100 * note.pitch.key + note.pitch.cents, note.drum)


def _followers(tied: Sequence[Note], arriving: Sequence[Note]) -> list[int]:
    """For each tied note, the id of the arriving note of its pitch, or 0. Its own track has first claim."""
    found = [0] * len(tied)
    for own_track in (True, False):
        for index, note in enumerate(tied):
            if found[index] or note.pitch is None:
                continue
            alike = [
                other
                for other in arriving
                if _sound(other) == _sound(note)
                and (other.track == note.track or not own_track)
                and (other.kind == "cue") == (note.kind == "cue")
                and (other.duration or (not note.duration and other.id > note.id))
                and other.id not in found
            ]
            if alike:
                found[index] = min(alike, key=lambda other: (not other.duration, other.staff != note.staff)).id
        if all(found):
            break
    return found


def _excused(part: Part) -> set[int]:
    """The ticks at which a tie may end without a note to join: by the source's say, at an ornament, or as a slur."""
    ticks = {part.length, *(found.time for found in part.directions if found.kind == "tie-stop")}
    ticks |= {line.time for line in part.barlines if line.loose_tie}
    for note in part.marked:
        kinds = {mark.kind for mark in note.marks}
        if kinds & ORNAMENTS:
            ticks |= {note.onset, note.end}
        if note.tie and "slur-start" in kinds and "tie" not in kinds:
            ticks.add(note.end)
    return ticks
