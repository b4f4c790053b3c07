"""The pairing of what opens with what closes: slurs, ties, beams, tuplets, wedges and other lines.

Whatever the source holds, the ranges that come out are well formed. What had to be left out is returned as data.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from math import gcd
from typing import Literal, NamedTuple

from ensemble.score.model import Part
from ensemble.score.notes import Mark, Note
from ensemble.score.signs import Direction, DirectionKind
from ensemble.score.voices import Chord, Line

#: The direction that ends each kind of line.
STOPS: dict[str, DirectionKind] = {
    "wedge": "wedge-stop", "dashes": "dashes-stop", "pedal": "pedal-stop", "shift": "shift-stop",
}  # fmt: skip


class Place(NamedTuple):
    """Indexes that lead to a note: `lines[line].chords[chord][note]`."""

    line: int
    chord: int
    note: int


class Slur(NamedTuple):
    """`start` comes before `stop` in time, and may be in another line."""

    start: Place
    stop: Place
    opening: Mark
    closing: Mark


class Fault(NamedTuple):
    """A sign that was left out, at a line of the part's file."""

    kind: Literal["already-open", "not-open", "never-closed"]
    line: int
    #: `slur`, `wedge`, `dashes`, `pedal` or `shift`.
    sign: str = "slur"

    @property
    def message(self) -> tuple[str, str]:
        """The problem and its remedy, as a `Report` takes them."""
        name = {"dashes": "line of dashes", "shift": "octave shift"}.get(self.sign, self.sign)
        problem, remedy = {
            "already-open": ("starts while it is already open", "end the first one, or give this one another number"),
            "not-open": ("ends but was never started", "start it, or remove its end"),
            "never-closed": ("is never closed", "end it, or remove its start"),
        }[self.kind]
        return f"this {name} {problem}, and is left out", remedy


class Tuplet(NamedTuple):
    """Chords `first` to `last`, both included. The marks are None where the source prints no number."""

    first: int
    last: int
    ratio: tuple[int, int]
    opening: Mark | None = None
    closing: Mark | None = None


class Extent(NamedTuple):
    """A wedge, a line of dashes, a pedal or an octave shift."""

    start: Direction
    stop: Direction


def pair_slurs(lines: Sequence[Line]) -> tuple[list[Slur], list[Fault]]:
    """Slurs in the order of their ends. An end closes the slur of its number in its own line, or else in another."""
    ends = [
        (note.onset, note.duration > 0, number, index, mark.kind == "slur-start", Place(number, index, member), mark)
        for number, line in enumerate(lines)
        for index, chord in enumerate(line.chords)
        for member, note in enumerate(chord)
        for mark in note.marks
        if mark.kind in ("slur-start", "slur-stop")
    ]
    ends.sort(key=lambda end: end[:5])
    opened: dict[str, dict[int, tuple[int, Place, Mark]]] = {}
    slurs, faults = [], []

    def source_line(place: Place) -> int:
        return lines[place.line].chords[place.chord][place.note].line

    for onset, _, line, _, starts, place, mark in ends:
        waiting = opened.setdefault(mark.value, {})
        if starts:
            if line in waiting:
                faults.append(Fault("already-open", source_line(place)))
            else:
                waiting[line] = (onset, place, mark)
            continue
        home = line if line in waiting else next((other for other in waiting if waiting[other][0] < onset), None)
        if home is None:
            faults.append(Fault("not-open", source_line(place)))
        else:
            _, start, opening = waiting.pop(home)
            slurs.append(Slur(start, place, opening, mark))
    faults += [Fault("never-closed", source_line(left[1])) for some in opened.values() for left in some.values()]
    return slurs, sorted(faults, key=lambda fault: fault.line)


def pair_ties(lines: Sequence[Line]) -> dict[Place, Place | None]:
    """For each tied note, the note of its pitch that begins as it ends, in its own line if there is one.

    It is None for a tie that leads nowhere. A tie counts whether it sounds (`Note.tie`) or is only printed.
    """
    tied = [
        (Place(number, index, member), note)
        for number, line in enumerate(lines)
        for index, chord in enumerate(line.chords)
        for member, note in enumerate(chord)
        if note.pitch and (note.tie or (note.marks and any(mark.kind == "tie" for mark in note.marks)))
    ]
    ends = {note.end for _, note in tied}
    arrivals: dict[tuple[int, int, bool], list[Place]] = {}
    for number, line in enumerate(lines if tied else ()):
        for index, chord in enumerate(line.chords):
            if chord[0].onset in ends:
                for member, note in enumerate(chord):
                    if note.pitch:
                        key = (note.onset, note.pitch.key, line.cue)
                        arrivals.setdefault(key, []).append(Place(number, index, member))
    ties: dict[Place, Place | None] = dict.fromkeys((place for place, _ in tied), None)
    for own_line in (True, False):
        for place, note in tied:
            if note.pitch and ties[place] is None:
                waiting = arrivals.get((note.end, note.pitch.key, lines[place.line].cue), [])
                found = ties[place] = _tie_end(lines, place, note, waiting, own_line)
                if found:
                    waiting.remove(found)
    return ties


def _tie_end(lines: Sequence[Line], place: Place, note: Note, waiting: list[Place], own_line: bool) -> Place | None:
    grace = None
    for other in waiting:
        if (other.line == place.line and other.chord > place.chord) if own_line else other.line != place.line:
            if lines[other.line].chords[other.chord][0].duration:
                return other
            if own_line and not note.duration:
                grace = grace or other
    return grace


def mend_beams(chords: Sequence[Chord]) -> list[str]:
    """Each chord's beam codes, such that every beam that begins also ends. Grace notes are beamed apart."""
    codes = [chord[0].glyph.beams for chord in chords]
    for group in beam_groups(chords, alone=True):
        if len(group) == 1:
            codes[group[0]] = ""
            continue
        key = tuple([codes[index] for index in group])
        for index, mended in zip(group, _mended(key), strict=True):
            codes[index] = mended
    return codes


def beam_groups(chords: Sequence[Chord], *, alone: bool = False) -> Iterator[list[int]]:
    """The indexes of the chords under each outer beam. With `alone`, also a chord whose beam reaches no other."""
    groups: tuple[list[int], list[int]] = ([], [])
    for index, chord in enumerate(chords):
        note = chord[0]
        code = note.glyph.beams[:1]
        group = groups[not note.duration]
        if groups[1] and note.duration:
            yield from _ended(groups[1], alone)
        if group and (code == "[" or (note.pitch and not code)):
            yield from _ended(group, alone)
        if code:
            group.append(index)
            if code not in "[=":
                yield from _ended(group, alone)
    for group in groups:
        yield from _ended(group, alone)


def _ended(group: list[int], alone: bool) -> list[list[int]]:
    """Empty `group`, and return what it held if that counts as a beam."""
    ended = [group.copy()] if len(group) > (not alone) else []
    group.clear()
    return ended


@lru_cache(maxsize=1024)
def _mended(codes: tuple[str, ...]) -> list[str]:
    mended = ["[", *"=" * (len(codes) - 2), "]"]
    for level in range(1, min(max(map(len, codes)), 8)):
        here = [
            code[level : level + 1].strip() if len(done) == level else ""
            for code, done in zip(codes, mended, strict=True)
        ]
        joined = [
            left in ("[", "=") and right in ("=", "]") and done[-1] in "[="
            for left, right, done in zip(here, here[1:], mended, strict=False)
        ]
        for index, code in enumerate(here):
            before, after = index > 0 and joined[index - 1], index < len(joined) and joined[index]
            if before or after:
                mended[index] += "=" if before and after else "]" if before else "["
            elif code:
                mended[index] += code if code in "/\\" else "/" if mended[index][-1] in "[/" else "\\"
    return mended


def group_tuplets(chords: Sequence[Chord], divisions: int, barlines: Sequence[int] = ()) -> list[Tuplet]:
    """Every chord that has a time modification, in tuplets that have one ratio and no gap or bar line inside.

    The source's marks decide where it has them. Elsewhere a tuplet ends as soon as it is complete.
    """
    timed = [index for index, chord in enumerate(chords) if chord[0].glyph.tuplet and chord[0].duration]
    stretches: list[list[int]] = []
    before = None
    for index in timed:
        note = chords[index][0]
        follows = before and before.end == note.onset and before.glyph.tuplet == note.glyph.tuplet
        if not follows or bisect_left(barlines, note.onset) != bisect_right(barlines, note.onset):
            stretches.append([])
        stretches[-1].append(index)
        before = note
    return [tuplet for stretch in stretches for tuplet in _tuplets(chords, stretch, divisions)]


def _tuplets(chords: Sequence[Chord], stretch: list[int], divisions: int) -> Iterator[Tuplet]:
    ratio = chords[stretch[0]][0].glyph.tuplet or (1, 1)
    marks = [{mark.kind: mark for note in chords[index] for mark in note.marks} for index in stretch]
    signs = [at for at, found in enumerate(marks) if "tuplet-start" in found or "tuplet-stop" in found]
    first = 0
    while first < len(stretch):
        opening = marks[first].get("tuplet-start")
        following = bisect_right(signs, first)
        limit = signs[following] if following < len(signs) else len(stretch)
        if opening and "tuplet-stop" in marks[first]:
            last = first
        elif opening and limit < len(stretch) and "tuplet-start" not in marks[limit]:
            last = limit
        else:
            limit += limit < len(stretch) and "tuplet-start" not in marks[limit]
            total, shortest = 0, chords[stretch[first]][0].duration
            for last in range(first, limit):
                duration = chords[stretch[last]][0].duration
                total, shortest = total + duration, min(shortest, duration)
                if _complete(total, shortest, ratio, divisions):
                    break
        yield Tuplet(stretch[first], stretch[last], ratio, opening, marks[last].get("tuplet-stop"))
        first = last + 1


def _complete(total: int, shortest: int, ratio: tuple[int, int], divisions: int) -> bool:
    """Whether the notes make up `ratio[0]` of some plain note value."""
    common = gcd(total, ratio[1] * divisions)
    plain = (total // common).bit_count() == 1 and (ratio[1] * divisions // common).bit_count() == 1
    return plain and (gcd(*ratio) == 1 or total >= ratio[0] * shortest)


def pair_directions(part: Part) -> tuple[list[Extent], list[Fault]]:
    """Wedges, dashes, pedals and octave shifts, by start. An end closes its own track's line, or else another's.

    One that is not closed gets an end where the next of its kind begins, or else with its bar.
    """
    ends = [found for found in part.directions if found.kind.startswith(("wedge-", "dashes-", "pedal-", "shift-"))]
    bars = [line.time for line in part.barlines]
    opened: dict[str, dict[tuple[int, int], Direction]] = {}
    extents, faults = [], []

    def close(start: Direction, time: int) -> None:
        after = bisect_right(bars, start.time)
        bar_end = bars[after] if after < len(bars) else part.length
        sign = start.kind.partition("-")[0]
        time = time if sign in ("pedal", "shift") else min(time, bar_end)
        value = (0 if start.value else 15) if sign == "wedge" else None
        stop = start._replace(time=time, kind=STOPS[sign], text="", value=value, hints=(), closing=time == bar_end)
        extents.append(Extent(start, stop))

    for _, group in groupby(sorted(ends, key=lambda found: found.time), key=lambda found: found.time):
        together = list(group)
        # Ends come first, so that one line can stop where the next starts in whichever order the source has them.
        early = [found for found in together if found.kind.endswith("-stop") and _close(opened, found, extents)]
        for found in together:
            sign = found.kind.partition("-")[0]
            if not found.kind.endswith("-stop"):
                waiting = opened.setdefault(sign, {})
                if (found.track, found.staff) in waiting:
                    close(waiting[found.track, found.staff], found.time)
                waiting[found.track, found.staff] = found
            elif not any(found is done for done in early) and not _close(opened, found, extents):
                faults.append(Fault("not-open", found.line, sign))
    for waiting in opened.values():
        for start in waiting.values():
            close(start, part.length)
    return sorted(extents, key=lambda extent: (extent.start.time, extent.start.line)), faults


def _close(opened: dict[str, dict[tuple[int, int], Direction]], stop: Direction, extents: list[Extent]) -> bool:
    waiting = opened.get(stop.kind.partition("-")[0])
    if not waiting:
        return False
    key = min(waiting, key=lambda key: (key[0] != stop.track, key[1] != stop.staff))
    extents.append(Extent(waiting.pop(key), stop))
    return True
