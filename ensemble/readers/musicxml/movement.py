"""One piece from its MusicXML: a grid of ticks that holds all its durations, and its parts read bar by bar."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import zip_longest
from math import lcm
from pathlib import PurePath

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers import sizes
from ensemble.readers.alignment import aligned
from ensemble.readers.movements import Movement, contents, refuse_group
from ensemble.readers.musicxml.copies import COPY
from ensemble.readers.musicxml.document import parse, unpacked
from ensemble.readers.musicxml.header import read_header
from ensemble.readers.musicxml.notes import Written, drawn_length
from ensemble.readers.musicxml.part import PartReader
from ensemble.readers.musicxml.players import read_players
from ensemble.readers.musicxml.source import Element, Source, decimal, line_of, shown
from ensemble.score import Score
from ensemble.score.notes import PART

#: A duration with decimals is taken for a fraction with at most this denominator.
_FINEST = 1000
_PARTED = re.compile(r"<duration>\s*([0-9]{0,9}\.[0-9]{1,20})")

#: A bar's element, and the one that holds a part's music for it. They are the same in a partwise file.
_Bars = list[tuple[Element, Element]]


def read_movement(movement: Movement, report: Report, group: str | None = None) -> Score:
    refuse_group(movement, group, report)
    texts = (unpacked(data, file, report) for data, file in contents(movement, report))
    return _read(texts, movement.label, report)


def read_text(text: str, file: str, report: Report) -> Score:
    return _read([(text, file)], PurePath(file).stem, report)


def _read(texts: Iterable[tuple[str, str]], name: str, report: Report) -> Score:
    documents: list[tuple[Element, Source]] = []
    parted: set[str] = set()
    for text, file in texts:
        documents.append((parse(text, file, report), Source(file, report)))
        parted.update(_PARTED.findall(text))
    top, first = documents[0]
    place = (first.file, line_of(top), report)
    divisions = _grid([root for root, _ in documents], parted, first)
    header = read_header(top, first)
    readers: list[PartReader] = []
    columns: list[_Bars] = []
    for root, source in documents:
        source.divisions, source.sounds_ties = divisions, next(root.iter("tie"), None) is not None
        source.concert = root.find("defaults/concert-score") is not None
        source.beamed = _states_beams(root)
        source.originals = {one.get(COPY, ""): one for one in root.iter("note") if len(one)}
        met: dict[tuple[str, float], Written] = {}
        for entry, bars in _parts(root, source):
            sizes.check(len(readers) + 1, limits.VOICES, "parts", *place)
            sizes.check(len(bars), limits.BARS, "bars", *place)
            readers.append(PartReader(read_players(entry, source), len(readers) * PART + 1, source, met))
            columns.append(bars)
    for row in zip_longest(*columns):
        present = [(reader, bar) for reader, bar in zip(readers, row, strict=True) if bar]
        # A bar with nothing in it is as long as the others', which may be an upbeat.
        longest = max([reader.read_bar(*bar) for reader, bar in present])
        for reader, _ in present:
            reader.end_bar(longest)
    report.stop_on_error()
    if not any(reader.notes for reader in readers):
        report.fatal(*place[:2], "the score has no notes or rests", "give a file that holds music")
    parts = [reader.part() for reader in readers]
    sizes.check(max(part.length for part in parts) // divisions, limits.QUARTERS, "quarters", *place)
    sizes.check(sum(len(part.notes) for part in parts), limits.NOTES, "notes and rests", *place)
    files = tuple(part.file for part in parts)
    return Score(name, divisions, tuple(aligned(parts, divisions, report)), files, "score", movements=(), **header)


def _grid(roots: list[Element], parted: set[str], source: Source) -> int:
    """Ticks to a quarter. The durations that have decimals count too, and tuplets, which many programs round."""
    stated = {decimal(one.text) for root in roots for one in root.iter("divisions")}
    grid = lcm(*(Fraction(value).limit_denominator(_FINEST).numerator or 1 for value in stated if value and value > 0))
    if grid > limits.DIVISIONS:
        problem = f"the parts' <divisions> need more than {limits.DIVISIONS:,} ticks to a quarter between them"
        source.report.fatal(source.file, line_of(roots[0]), problem, "use divisions with common factors")
    needs = {grid * Fraction(text).limit_denominator(_FINEST).denominator for text in parted}
    tuplets = (one.getparent() for root in roots for one in root.iter("time-modification"))
    needs |= {length.denominator for note in tuplets if note is not None and (length := drawn_length(note))}
    for need in sorted(needs):
        grid = lcm(grid, need) if lcm(grid, need) <= limits.DIVISIONS else grid
    return grid


def _states_beams(root: Element) -> bool:
    """A song may have none on purpose, but then it has stems."""
    sung = all(next(root.iter(tag), None) is not None for tag in ("lyric", "stem"))
    return next(root.iter("beam"), None) is not None or sung


def _parts(root: Element, source: Source) -> Iterator[tuple[Element, _Bars]]:
    """Each part's entry in the part list, or the part itself if it has none, and its bars. The list gives the order."""
    entries = {entry.get("id", "").strip(): entry for entry in root.iterfind("part-list/score-part")}
    found: dict[str, tuple[Element, _Bars]] = {}
    if root.tag == "score-timewise":
        rows = {
            bar: {_name(music, order, entries): music for order, music in enumerate(bar.iterfind("part"))}
            for bar in root.iterfind("measure")
        }
        firsts = {name: music for row in rows.values() for name, music in row.items()}
        sizes.check(len(firsts) * len(rows), limits.NOTES, "bars in all its parts", source.file, 1, source.report)
        empty = root.makeelement("part")
        found = {
            name: (one, [(bar, row.get(name, empty)) for bar, row in rows.items()]) for name, one in firsts.items()
        }
    else:
        for order, part in enumerate(root.iterfind("part")):
            name = _name(part, order, entries)
            found[f"{name} {order}" if name in found else name] = (
                part,
                [(bar, bar) for bar in part.findall("measure")],
            )
    for name, entry in entries.items():
        if name in found and found[name][1]:
            yield entry, found[name][1]
        else:
            source.warn(entry, f'the part "{shown(name)}" is listed but has no bars', "add them, or remove it")
    for name, (part, bars) in found.items():
        if name not in entries and bars:
            problem = f'the part "{shown(name)}" is not in the <part-list>, so it comes last and has no name'
            source.warn(part, problem, "give it a <score-part> with its id")
            yield part, bars


def _name(part: Element, order: int, entries: dict[str, Element]) -> str:
    return part.get("id", "").strip() or [*entries, *map(str, range(order + 1))][order]
