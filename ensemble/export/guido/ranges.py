"""Ties, slurs, beams, tuplets, grace and cue notes and divided chords, as tags around the chords of a part."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ensemble.diagnostics import Report
from ensemble.engrave.beams import beam_groups, mend_beams
from ensemble.engrave.places import Place, find_ends
from ensemble.engrave.tuplets import group_tuplets, outer_first
from ensemble.export.guido.tags import tag
from ensemble.export.losses import Losses
from ensemble.score import Mark, Part, Slur
from ensemble.score.lines import Chord, Line
from ensemble.score.tremolos import alternating

_CURVES = {"above": "up", "below": "down"}
#: How many chords are looked at to choose the side of a slur.
_LONG_SLUR = 32


@dataclass(slots=True)
class Ranges:
    """What opens before each chord of a line and closes after it, by the chord's index. Outer ranges come first."""

    opening: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    closing: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    #: The same for the notes of a chord, by the chord's index and the note's.
    ties: defaultdict[tuple[int, int], list[str]] = field(default_factory=lambda: defaultdict(lambda: ["", ""]))

    #: The chords that alternate with the next, which is then only a parameter of their tremolo.
    tremolos: dict[int, Mark] = field(default_factory=dict)

    def add(self, first: int, last: int, opening: str, closing: str) -> None:
        """A range inside those added so far."""
        self.opening[first].append(opening)
        self.closing[last].insert(0, closing)


def find_ranges(
    part: Part, lines: Sequence[Line], divisions: int, beams: str, numbers: Iterator[int], losses: Losses
) -> list[Ranges]:
    """The ranges of each line. `numbers` gives each tie, slur and divided chord its own number in the file."""
    found = [Ranges() for _ in lines]
    ends = find_ends(part, lines)
    barlines = [line.time for line in part.barlines]
    for line, ranges in zip(lines, found, strict=True):
        _add_small_notes(line.chords, ranges)
        _add_tuplets(line.chords, divisions, barlines, ranges)
    onsets = [[chord[0].onset for chord in line.chords] for line in lines]
    for slur, first, last in ends.slurs:
        _add_slur(slur, first, last, lines, onsets[first.line], numbers, found[first.line])
        if last.line != first.line and not slur.opening.look.hidden:
            losses.note("slur across voices", part, lines[first.line].chords[first.chord][first.note])
    for line, ranges in zip(lines, found, strict=True):
        if beams in ("single", "multiple"):
            _add_beams(line.chords, beams == "multiple", ranges, part.file, losses.report)
    for start, stop in ends.ties.items():
        if stop and stop.line == start.line:
            _add_tie(start, stop, lines, next(numbers), found[start.line])
        elif stop:
            losses.note("tie across voices", part, lines[start.line].chords[start.chord][start.note])
    _add_divided_chords(lines, numbers, found)
    for line, ranges in zip(lines, found, strict=True):
        _add_tremolos(line.chords, ranges, part, losses)
    return found


def _add_tremolos(chords: Sequence[Chord], ranges: Ranges, part: Part, losses: Losses) -> None:
    """The second chord is no event, so it can have no tie, syllable or microtone. With one, both are plain chords."""
    for index, mark in alternating(chords):
        second = enumerate(chords[index + 1])
        if any((index + 1, at) in ranges.ties or one.lyrics or (one.pitch and one.pitch.cents) for at, one in second):
            losses.note("tremolo-start", part, chords[index][0])
        else:
            ranges.tremolos[index] = mark


def _add_small_notes(chords: Sequence[Chord], ranges: Ranges) -> None:
    def run(index: int) -> tuple[str, int, bool]:
        note = chords[index][0]
        return (note.kind, note.onset, note.closing) if note.kind == "grace" else (note.kind, 0, False)

    small = [index for index, chord in enumerate(chords) if chord[0].kind in ("grace", "cue")]
    for (kind, _, _), indexes in groupby(small, key=run):
        first, *others = indexes
        ranges.add(first, others[-1] if others else first, f"\\{kind}(", ")")


def _add_tuplets(chords: Sequence[Chord], divisions: int, barlines: list[int], ranges: Ranges) -> None:
    for _, (first, last, (actual, _), opening, inner) in outer_first(group_tuplets(chords, divisions, barlines)):
        shown, place = "", None
        if opening:
            beamed = all(chord[0].glyph.beams for chord in chords[first : last + 1])
            shown = str(actual) if beamed and not (opening.look.bracket or inner) else f"-{actual}-"
            place = "below" if chords[first][0].glyph.stem == "down" else "above"
        ranges.add(first, last, tag("tuplet", shown, position=place) + "(", ")")


def _add_slur(
    slur: Slur,
    start: Place,
    stop: Place,
    lines: Sequence[Line],
    onsets: list[int],
    numbers: Iterator[int],
    ranges: Ranges,
) -> None:
    """GUIDO's ranges stay in one sequence, so a slur into another line ends on what its own line has at that time."""
    last = stop.chord
    if stop.line != start.line:
        last = bisect_right(onsets, lines[stop.line].chords[stop.chord][0].onset) - 1
    # The engine crashes on a slur that ends on empty time.
    while last > start.chord and lines[start.line].chords[last][0].kind == "space":
        last -= 1
    if last > start.chord and not slur.opening.look.hidden:
        name = next(numbers)
        if slur.is_glissando:
            ranges.add(start.chord, last, f"\\glissandoBegin:{name}", f"\\glissandoEnd:{name}")
            return
        curve = _CURVES.get(slur.opening.look.side) or _curve(lines, start, last)
        ends = _moved_end(slur.opening, 1, 2.0, curve) | _moved_end(slur.closing, 2, -2.0, curve)
        ranges.add(start.chord, last, tag(f"slurBegin:{name}", curve=curve, **ends), f"\\slurEnd:{name}")


def _curve(lines: Sequence[Line], start: Place, last: int) -> str:
    """A slur goes by the heads, and over them if the stems differ. Left to itself, the engine puts it by the beam."""
    chords = lines[start.line].chords[start.chord : min(last, start.chord + _LONG_SLUR) + 1]
    stems = {chord[0].glyph.stem for chord in chords if chord[0].duration} - {""}
    return "down" if stems == {"up"} or not chords[0][0].duration else "up"


def _moved_end(mark: Mark, end: int, across: float, curve: str) -> dict[str, float]:
    """A suggested shift of one end of a slur, from the engine's usual place for it."""
    right, down = mark.look.shift
    moved = {f"dx{end}": across + right / 5} if right else {}
    return moved | {f"dy{end}": (2.0 if curve == "up" else -2.0) - down / 5} if down else moved


def _add_tie(start: Place, stop: Place, lines: Sequence[Line], name: int, ranges: Ranges) -> None:
    note = lines[start.line].chords[start.chord][start.note]
    side = next((mark.look.side for mark in note.marks if mark.kind == "tie"), "")
    ranges.ties[start[1:]][0] = tag(f"tieBegin:{name}", curve=_CURVES.get(side)) + " "
    ranges.ties[stop[1:]][1] = f" \\tieEnd:{name}"


def _add_beams(chords: Sequence[Chord], nested: bool, ranges: Ranges, file: str, report: Report) -> None:
    codes = mend_beams(chords) if nested else []
    for group in beam_groups(chords, alone=True):
        last = chords[group[-1]][0]
        if last.glyph.beamed_on and group[-1] == len(chords) - 1:
            report.warning(
                file, last.line, "this beam is still open at the end of its voice", "end it on its last note"
            )
        if len(group) < 2:
            continue
        # Grace notes may be beamed under the beam of the notes around them, so their beams are numbered apart.
        base = 0 if last.duration else 10
        if not nested:
            name = f":{base + 1}" if base else ""
            ranges.add(group[0], group[-1], f"\\beamBegin{name}", f"\\beamEnd{name}")
            continue
        for index in group:
            for level, code in enumerate(codes[index], base + 1):
                if code == "begin":
                    ranges.opening[index].append(f"\\beamBegin:{level}")
                elif code == "end":
                    ranges.closing[index].insert(0, f"\\beamEnd:{level}")


def _add_divided_chords(lines: Sequence[Line], numbers: Iterator[int], found: list[Ranges]) -> None:
    """The shares of a chord that lie in several lines get one label. They were neighbours in the source."""
    parted = {chord[0].onset for line in lines for chord in line.chords if chord[0].chord}
    if not parted:
        return
    notes = sorted(
        (note.onset, note.line, note.chord, at, index)
        for at, line in enumerate(lines)
        for index, chord in enumerate(line.chords)
        if chord[0].onset in parted
        for note in chord
    )
    shares: list[dict[tuple[int, int], None]] = []
    for _, _, joins, at, index in notes:
        if not joins or not shares:
            shares.append({})
        shares[-1][at, index] = None
    for places in shares:
        if len(places) > 1:
            label = tag("splitChord", next(numbers))
            for at, index in places:
                found[at].opening[index].append(label)
