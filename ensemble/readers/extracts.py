"""Which MusicXML or kern files of a folder are the extracted parts of one movement."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers.movements import Folder, Movement, placed
from ensemble.readers.recognising import Sight
from ensemble.text import decode, name_key

#: Kern's codes for the instruments that have two staves.
_TWO_STAVES = r"\*I(piano|forte|cemba|hpschd|clav|organ|porg|reedo|celest|arpa|accor)"


class _Outline(NamedTuple):
    #: Empty if it has no title.
    titles: tuple[str, ...] = ()
    #: The name of its only part. Empty if it has several.
    part: str = ""


def movements_of(format: str, sights: Mapping[Path, Sight], folder: Folder, report: Report) -> list[Movement]:
    """Each file is a movement, but for single parts that have one title, different names and as many bars."""
    outline, bar = _FORMATS[format]
    outlines = {path: outline(sight) for path, sight in sights.items()}
    titled: dict[object, list[Path]] = defaultdict(list)
    for path, (titles, part) in outlines.items():
        titled[(titles, sights[path].ours) if titles and part else path].append(path)

    def differ(paths: list[Path]) -> int:
        return len({outlines[path].part for path in paths})

    sets: list[list[Path]] = []
    for alike in titled.values():
        lengths: dict[int, list[Path]] = defaultdict(list)
        counted = differ(alike) > 1
        for path in alike:
            lengths[len(re.findall(bar, _text(sights[path], limits.FILE_BYTES))) if counted else 0].append(path)
        for paths in lengths.values():
            sets += [paths] if differ(paths) == len(paths) else [[path] for path in paths]
    order = {path: index for index, path in enumerate(sights)}
    sets.sort(key=lambda paths: order[paths[0]])
    movements = []
    for paths, (name, place) in zip(sets, placed(sets, folder, _stem), strict=True):
        # Different pieces share a title such as "Untitled score", so a copy is known by its file's name as well.
        titles = outlines[paths[0]].titles and (*outlines[paths[0]].titles, _stem(paths[0]))
        if paths[1:]:
            fact = "files that each hold one part, under one title and with as many bars, are played together"
            report.note(str(paths[0]), 0, fact, "if they are separate pieces, convert them one at a time")
        movements.append(Movement(format, name, place, tuple(paths), sights[paths[0]].ours, titles=titles))
    return movements


def _stem(path: Path) -> str:
    """What follows the dot in "op.18" is no ending."""
    return path.stem if path.suffix[1:].isalpha() else path.name


def _text(sight: Sight, size: int) -> str:
    text = decode(sight.read(size))
    return re.sub(r"(?s)<!--.*?(-->|\Z)", "", text) if sight.root else text


def _musicxml(sight: Sight) -> _Outline:
    head = _text(sight, sight.head).partition("</part-list>")[0]

    def said(element: str) -> str:
        found = re.search(rf"<{element}(?:\s[^<>]*)?>([^<]*)", head)
        return name_key(found[1]) if found else ""

    part = said("part-name") or said("instrument-name")
    # Some programs give an extracted part its own name as the movement's title.
    titles = [title if title != part else "" for title in (said("work-title"), said("movement-title"))]
    if not any(titles):
        titles = [said(r"credit-type>title</credit-type>\s*<credit-words")]
    single = len(re.findall(r"<score-part\s", head)) == 1
    return _Outline((*titles, said("work-number"), said("movement-number")) * any(titles), part * single)


def _kern(sight: Sight) -> _Outline:
    # Reference records may stand anywhere, and often follow the music.
    text = _text(sight, limits.FILE_BYTES)
    records = dict(reversed(re.findall(r"(?m)^!!!(OTL|OPR|OMV|ONM)[^:\n]{0,9}:(.*)", text)))
    titles = tuple(name_key(records.get(key, "")) for key in ("OTL", "OPR", "OMV", "ONM"))
    rows = (row.split("\t") for row in re.findall(r"(?m)^\*.*", re.split(r"\n[^!*\n]", text, maxsplit=1)[0]))
    spines = [spine for spine in zip(*rows, strict=False) if spine[0].strip() == "**kern"]

    def stated(pattern: str) -> set[str]:
        return {next((one for one in spine if re.match(pattern, one)), "") for spine in spines}

    shared = any(len(said := stated(sign)) == 1 and all(said) for sign in (r"\*part\d", _TWO_STAVES))
    name = max(stated(r'\*I"'), default="")[3:] or max(stated(r"\*I[a-z]"), default="")[2:]
    return _Outline(titles * any(titles[:2]), name_key(name) * (len(spines) == 1 or shared))


#: For each format, how to outline a file, and a pattern that it has once for each bar.
_FORMATS = {"musicxml": (_musicxml, r"<measure[\s>]"), "kern": (_kern, r"\n=")}
