"""The ensemble's velocity segments as the dynamics and wedges that a player would read for them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ensemble.config.model import Contour, Ensemble
from ensemble.engrave.model import Printed
from ensemble.score import Direction, Part, Ramp, Score, Spanner
from ensemble.score.editing import with_added
from ensemble.score.ramps import is_covered, ramp_at
from ensemble.score.signs import stated_level


def with_dynamics(part: Part, printed: Printed, score: Score, ensemble: Ensemble) -> Part:
    shared: dict[Contour, tuple[Part, list[int]]] = {}
    for voice, own, staff, staves in printed.seats:
        if voice.velocity.name in own.segments:
            shared.setdefault(voice.velocity, (own, []))[1].extend(range(staff, staff + staves))
    for contour, (own, concerned) in shared.items():
        marks = list(_dynamics(own, contour, ensemble, score, part, concerned))
        spanners = sorted(
            (*part.spanners, *(one for one in marks if isinstance(one, Spanner))), key=lambda one: one.start.time
        )
        part = replace(with_added(part, (one for one in marks if isinstance(one, Direction))), spanners=tuple(spanners))
    return part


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


def _dynamics(
    own: Part, contour: Contour, ensemble: Ensemble, score: Score, part: Part, staves: list[int]
) -> Iterator[Direction | Spanner]:
    """A dynamic wherever the nearest level changes, and a wedge for each ramp, both only where there are notes.

    `own` is the arranged part that has the segments, and `part` the printed one.
    """
    segments, landings = own.segments[contour.name], list(score.path.detours)
    offset, factor = contour.velocity_scale
    starts, ends = _sounding(part, staves)
    staff = min(staves)
    stated = [time for time, _ in part.levels]
    marked = {note.onset for note in part.marked if note.staff == staff for one in note.marks if one.kind == "dynamic"}
    marked |= {
        one.time for one in part.directions if (one.kind, one.staff) == ("dynamic", staff) and not one.look.hidden
    }
    shown, reached = "", -1.0

    def dynamic(time: int, value: float) -> Iterator[Direction]:
        nonlocal shown
        velocity = round(min(max((value - offset) / (factor or 1), 1), 127))
        found = stated_level(time, contour.line, velocity, ensemble.levels, staff)
        if found.text != shown:
            shown = found.text
            # An "sf" of the score keeps its place below the staff.
            yield found._replace(above=time in marked)

    onsets = sorted({note.onset for note in part.notes if note.pitch and note.staff in staves})
    ramps = list(_parted(legible(segments, onsets, score), landings))
    for ramp, following in zip(ramps, [*ramps[1:], None], strict=False):
        first, last = bisect_right(ends, ramp.start), bisect_right(starts, ramp.end - 1) - 1
        if ramp.start != reached or ramp.start in score.path.detours:
            shown = ""
        reached, end = ramp.end, int(ramp.end)
        # The last value holds, and stands on the next note that sounds, unless another dynamic is there by then.
        after = bisect_right(ends, ramp.end)
        goal = max(starts[after], end) if after < len(starts) else None
        if first <= last:
            heard = ramp.between(starts[first], ends[last])
            start, end = int(heard.start), int(heard.end)
            yield from dynamic(start, heard.first)
            if ramp.first != ramp.last:
                if goal is None:
                    # After the last note it would stand beyond the bar line, so it takes that note's last beat.
                    goal = end = max(
                        end - score.divisions, (start + end + 1) // 2, onsets[bisect_left(onsets, end) - 1]
                    )
                opening = Direction(start, contour.line, "wedge-start", staff=staff)
                closing = opening._replace(time=end, kind="wedge-stop", closing=True)
                yield Spanner("crescendo" if ramp.first < ramp.last else "diminuendo", opening, closing)
        if goal is not None and not _any(stated, end, goal) and not _any(landings, end, goal):
            yield from () if following and following.start <= goal else dynamic(goal, ramp.last)
    # A second ending or a coda goes on from where the jump left, which may be before, in or after a segment.
    for landing in landings:
        for time in onsets[bisect_left(onsets, landing) :][:1]:
            level = ramp_at(own.loudness, played := score.path.first_played(time))
            if segments[0].start < landing and not _any(stated, landing, time) and not is_covered(segments, time):
                shown = ""
                yield from dynamic(time, offset + factor * level.at(played) if level else contour.default)


def _any(times: list[int], first: int, last: int) -> bool:
    return bisect_left(times, first) < bisect_right(times, last)


def _parted(ramps: Iterable[Ramp], times: list[int]) -> Iterator[Ramp]:
    for ramp in ramps:
        inside = times[bisect_right(times, ramp.start) : bisect_left(times, ramp.end)]
        yield from (ramp.between(start, end) for start, end in pairwise((ramp.start, *inside, ramp.end)))


def legible(segments: Sequence[Ramp], onsets: list[int], score: Score) -> list[Ramp]:
    """The segments on whole ticks, as few as say the same to a player.

    One that is shorter than a quarter takes in the next, unless a note begins between their starts. Ramps that go on
    in one direction without a step are one.
    """
    merged: list[Ramp] = []
    for segment in segments:
        start, end, first, last, exponential = segment.between(0, score.length)
        ramp = Ramp(round(start), round(end), first if round(start) < round(end) else last, last, exponential)
        before = merged[-1] if merged and ramp.start - merged[-1].start < score.divisions else None
        if before and bisect_right(onsets, before.start) == bisect_right(onsets, ramp.start):
            merged[-1] = before._replace(end=ramp.end, last=ramp.last) if before.start < before.end else ramp
        elif ramp.start < score.length:
            merged.append(ramp)
    joined: list[Ramp] = []
    for ramp in merged:
        if joined and (joined[-1].end, joined[-1].last, _trend(joined[-1])) == (ramp.start, ramp.first, _trend(ramp)):
            joined[-1] = joined[-1]._replace(end=ramp.end, last=ramp.last)
        else:
            joined.append(ramp)
    return joined


def _trend(ramp: Ramp) -> int:
    return (ramp.last > ramp.first) - (ramp.last < ramp.first)
