"""Written segments as the marks that a player would read for them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ensemble.arrange.layout.directions import level_after, levels
from ensemble.arrange.layout.model import Printed
from ensemble.arrange.model import Arrangement
from ensemble.config.model import Contour
from ensemble.contour import Piece
from ensemble.score import Direction, Note, Part
from ensemble.score.ranges import pair_directions
from ensemble.score.words import read_words

#: The spread of a wedge's open end, in tenths of a staff space.
_SPREAD = 15


def with_dynamics(part: Part, printed: Printed, arrangement: Arrangement) -> Part:
    """The part with its voices' velocity segments in place of the score's dynamics."""
    staves: dict[Contour, list[int]] = {}
    for seat in printed.seats:
        if seat.player.voice.velocity in arrangement.segments:
            staves.setdefault(seat.player.voice.velocity, []).extend(range(seat.staff, seat.staff + seat.staves))
    for contour, concerned in staves.items():
        pieces = _clipped(arrangement.segments[contour], arrangement)
        part = _without_dynamics(part, pieces, concerned)
        marks = _dynamics(pieces, contour, arrangement, part, concerned)
        part = replace(part, directions=tuple(sorted((*part.directions, *marks), key=lambda found: found.time)))
    return part


def _clipped(pieces: Sequence[Piece], arrangement: Arrangement) -> list[Piece]:
    """The segments on whole ticks and within the excerpt."""
    found = (_part_of(piece, arrangement.start, arrangement.end) for piece in pieces)
    return [piece for piece in found if piece.start < piece.end]


def _part_of(piece: Piece, start: int, end: int) -> Piece:
    def value(time: float) -> float:
        share = min(max((time - piece.start) / (piece.end - piece.start or 1), 0), 1)
        if piece.exponential and piece.first > 0:
            return float(piece.first * (piece.last / piece.first) ** share)
        return piece.first + (piece.last - piece.first) * share

    first = value(start) if piece.start < start else piece.first
    last = value(end) if piece.end > end else piece.last
    return Piece(max(round(piece.start), start), min(round(piece.end), end), first, last, piece.exponential)


def _sounding(part: Part, staves: list[int]) -> tuple[list[int], list[int]]:
    """The starts and ends of the stretches in which there are notes."""
    starts: list[int] = []
    ends: list[int] = []
    for onset, end in sorted(
        (note.onset, note.end) for note in part.notes if note.kind == "note" and note.staff in staves
    ):
        if ends and onset <= ends[-1]:
            ends[-1] = max(ends[-1], end)
        else:
            starts.append(onset)
            ends.append(end)
    return starts, ends


def _without_dynamics(part: Part, pieces: list[Piece], staves: list[int]) -> Part:
    starts = [piece.start for piece in pieces]

    def covered(time: int, staff: int) -> bool:
        index = bisect_right(starts, time) - 1
        return staff in staves and index >= 0 and time < pieces[index].end

    def plain(note: Note) -> Note:
        if not note.marks or not covered(note.onset, note.staff):
            return note
        return note._replace(
            marks=tuple(mark for mark in note.marks if mark.kind != "dynamic" or not _sets_level(mark.value))
        )

    gone = {
        id(found)
        for found in part.directions
        if found.kind in ("dynamic", "words") and covered(found.time, found.staff) and _sets_level(found.text)
    }
    worded = {found.line for found in part.directions if id(found) in gone}
    shortened = []
    for start, stop in pair_directions(part)[0]:
        following = bisect_right(starts, start.time)
        if start.kind == "wedge-start" or (start.kind == "dashes-start" and start.line in worded):
            if covered(start.time, start.staff):
                gone |= {id(start), id(stop)}
            elif start.staff in staves and following < len(starts) and starts[following] < stop.time:
                gone.add(id(stop))
                shortened.append(stop._replace(time=int(starts[following]), closing=True))
    directions = (*(found for found in part.directions if id(found) not in gone), *shortened)
    return replace(part, notes=tuple(map(plain, part.notes)), directions=directions)


def _sets_level(text: str) -> bool:
    meaning = read_words(text)
    return bool((level_after(text) or meaning.ramp or meaning.step) and not (meaning.technique or meaning.is_tempo))


def _dynamics(
    pieces: list[Piece], contour: Contour, arrangement: Arrangement, part: Part, staves: list[int]
) -> Iterator[Direction]:
    """A dynamic wherever the nearest level changes, and a wedge for each ramp, both only where there are notes."""
    offset, factor = contour.velocity_scale
    starts, ends = _sounding(part, staves)
    stated = sorted(time for time, _ in levels(part.directions, part.notes))
    staff = min(staves)
    marked = {note.onset for note in part.notes if note.staff == staff for mark in note.marks if mark.kind == "dynamic"}
    marked |= {found.time for found in part.directions if found.kind == "dynamic" and found.staff == staff}
    shown, reached = "", -1.0

    def dynamic(time: int, value: float, line: int) -> Iterator[Direction]:
        nonlocal shown
        velocity = min(max((value - offset) / (factor or 1), 1), 127)
        name = min(arrangement.ensemble.levels, key=lambda level: abs(level[1] - velocity))[0]
        if name != shown:
            shown = name
            # An "sf" of the score keeps its place below the staff.
            yield Direction(time, line, "dynamic", name, round(velocity), above=time in marked, staff=staff)

    onsets = sorted({note.onset for note in part.notes if note.pitch and note.staff in staves})
    ramps = list(_joined(_legible(pieces, onsets, arrangement.score.divisions)))
    for piece, following in zip(ramps, [*ramps[1:], None], strict=False):
        first, last = bisect_right(ends, piece.start), bisect_right(starts, piece.end - 1) - 1
        if piece.start != reached:
            shown = ""
        reached = piece.end
        if first > last:
            continue
        heard = _part_of(piece, starts[first], ends[last])
        start, end = int(heard.start), int(heard.end)
        yield from dynamic(start, heard.first, contour.line)
        if piece.first == piece.last:
            continue
        spreads = (0, _SPREAD) if piece.first < piece.last else (_SPREAD, 0)
        yield Direction(start, contour.line, "wedge-start", "", spreads[0], staff=staff)
        # The goal stands on the next note that sounds, unless another dynamic is there by then.
        after = bisect_right(ends, piece.end)
        if after < len(starts):
            goal = max(starts[after], int(piece.end))
        else:
            # After the last note it would stand beyond the bar line, so it takes that note's last beat.
            goal = end = max(
                end - arrangement.score.divisions, (start + end + 1) // 2, onsets[bisect_left(onsets, end) - 1]
            )
        yield Direction(end, contour.line, "wedge-stop", "", spreads[1], staff=staff, closing=True)
        if bisect_left(stated, end) == bisect_right(stated, goal) and not (following and following.start <= goal):
            yield from dynamic(goal, piece.last, contour.line)


def _legible(pieces: list[Piece], onsets: list[int], quarter: int) -> list[Piece]:
    """A segment shorter than a quarter takes in the next one, unless a note begins between their starts."""
    merged: list[Piece] = []
    for piece in pieces:
        before = merged[-1] if merged and piece.start - merged[-1].start < quarter else None
        if before and bisect_right(onsets, before.start) == bisect_right(onsets, piece.start):
            merged[-1] = before._replace(end=piece.end, last=piece.last)
        else:
            merged.append(piece)
    return merged


def _joined(pieces: list[Piece]) -> Iterator[Piece]:
    """Ramps that go on in one direction without a step are one."""
    joined = None
    for piece in pieces:
        if joined and (joined.end, joined.last) == (piece.start, piece.first) and _trend(joined) == _trend(piece):
            joined = joined._replace(end=piece.end, last=piece.last)
            continue
        if joined:
            yield joined
        joined = piece
    if joined:
        yield joined


def _trend(piece: Piece) -> int:
    return (piece.last > piece.first) - (piece.last < piece.first)


def tempo_words(arrangement: Arrangement) -> Iterator[Direction]:
    """Words for the Tempo contour: for its ramps, and for the steps after its opening value."""
    tempo = arrangement.ensemble.tempo
    value = tempo.default
    pieces = _clipped(arrangement.segments.get(tempo, ()), arrangement)
    for piece in _joined(_legible(pieces, [], arrangement.score.divisions)):
        words = []
        if piece.first != value and piece.start > arrangement.start:
            words.append(
                "a tempo" if piece.first == tempo.default else "più mosso" if piece.first > value else "meno mosso"
            )
        if piece.first != piece.last:
            words.append("accel." if piece.last > piece.first else "rit.")
        if words:
            yield Direction(int(piece.start), tempo.line, "words", ", ".join(words), above=True)
        value = piece.last
