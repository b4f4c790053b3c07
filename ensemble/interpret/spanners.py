"""Pairing the two ends of each wedge, line of dashes, pedal and ottava."""

from bisect import bisect_left, bisect_right
from itertools import groupby

from ensemble.score import USUAL, Direction, Part, Slip, Spanner
from ensemble.score.meaning import NOTHING
from ensemble.score.signs import DirectionKind

#: The direction that ends each that starts a line.
_STOPS: dict[str, DirectionKind] = {
    "wedge-start": "wedge-stop", "dashes-start": "dashes-stop", "pedal-start": "pedal-stop", "shift-up": "shift-stop",
    "shift-down": "shift-stop",
}  # fmt: skip
_NAMES = {"wedge-stop": "wedge", "dashes-stop": "line of dashes", "pedal-stop": "pedal", "shift-stop": "octave shift"}
_NEVER_CLOSED = {
    "wedge-start": ("this wedge is never closed, and ends with its bar", "add the direction that ends it"),
    "dashes-start": ("these dashes are never closed, and are passed over", "add the direction that ends them"),
    "pedal-start": ("this pedal is never released, and ends with its bar", "add the sign that releases it"),
}
#: For fewer bars than this, a pedal may be left to the next one or to the end. For more it would blur the music.
_PEDAL_REACH = 4
_Open = dict[str, dict[tuple[int, int, int], Direction]]


def pair_spanners(part: Part) -> tuple[tuple[Spanner, ...], tuple[Direction, ...], list[Slip]]:
    """The spanners by start, and the directions that are left. An end closes its own track's line, or else another's.

    One that is not closed gets an end where the next of its kind begins, or else with its bar.
    """
    ends = [found for found in part.directions if found.kind in _STOPS or found.kind in _NAMES]
    if not ends:
        return (), part.directions, []
    bars = [line.time for line in part.barlines]
    opened: _Open = {}
    spanners: list[Spanner] = []
    slips, strays = [], set()

    def close(start: Direction, time: int) -> None:
        after = bisect_right(bars, start.time)
        bar_end = bars[after] if after < len(bars) else part.length
        brief = start.kind == "pedal-start" and bisect_left(bars, time) - after < _PEDAL_REACH
        if start.kind in _NEVER_CLOSED and not brief:
            time = min(time, bar_end)
            slips.append(Slip("dynamic", start.time, part.file, start.line, *_NEVER_CLOSED[start.kind]))
        stop = start._replace(
            time=time,
            kind=_STOPS[start.kind],
            text="",
            value=None,
            look=USUAL,
            closing=time == bar_end,
            meaning=NOTHING,
        )
        spanners.append(_spanner(start, stop, closed=False))

    for _, group in groupby(ends, key=lambda found: found.time):
        together = list(group)
        # Ends come first, so that one line can stop where the next starts in whichever order the source has them.
        early = [found for found in together if found.kind in _NAMES and _close(opened, found, spanners)]
        for found in together:
            if found.kind in _STOPS:
                waiting = opened.setdefault(_STOPS[found.kind], {})
                if (lane := (found.number, found.track, found.staff)) in waiting:
                    close(waiting[lane], found.time)
                waiting[lane] = found
            elif not any(found is done for done in early) and not _close(opened, found, spanners):
                strays.add(id(found))
                problem = f"this {_NAMES[found.kind]} ends but was never started, and is left out"
                heard = found.kind in ("wedge-stop", "dashes-stop")
                place = (found.time, part.file, found.line)
                slips.append(Slip("wedge" if heard else "other line", *place, problem, "start it, or remove its end"))
    for waiting in opened.values():
        for start in waiting.values():
            close(start, part.length)
    paired = set(map(id, ends)) - strays
    spanners.sort(key=lambda spanner: (spanner.start.time, spanner.start.line))
    return tuple(spanners), tuple(found for found in part.directions if id(found) not in paired), slips


def _close(opened: _Open, stop: Direction, spanners: list[Spanner]) -> bool:
    waiting = opened.get(stop.kind)
    if not waiting:
        return False
    key = min(waiting, key=lambda key: (key[0] != stop.number, key[1] != stop.track, key[2] != stop.staff))
    spanners.append(_spanner(waiting.pop(key), stop))
    return True


def _spanner(start: Direction, stop: Direction, *, closed: bool = True) -> Spanner:
    if start.kind == "wedge-start":
        opens = not start.value or (stop.value or 0) > start.value
        return Spanner("crescendo" if opens else "diminuendo", start, stop, closed)
    if start.kind in ("shift-up", "shift-down"):
        octaves = 3 if start.value == 22 else 2 if start.value == 15 else 1
        return Spanner("ottava", start, stop, closed, octaves if start.kind == "shift-down" else -octaves)
    return Spanner("dashes" if start.kind == "dashes-start" else "pedal", start, stop, closed)
