"""Inputs of ten times the size, made from real ones."""

import re
from pathlib import Path

_BAR_NUMBER = re.compile(rb"^(m[a-z]{5}[a-z1-4] )(\d+ {0,3})", re.MULTILINE)


def _parts(source: Path) -> list[bytes]:
    *parts, _ = source.read_bytes().replace(b"\r\n", b"\n").split(b"/eof\n")
    return parts


def longer(source: Path, target: Path, times: int) -> Path:
    """A multi-part file with its music several times over, and the bars numbered on."""
    with target.open("wb") as file:
        for part in _parts(source):
            start, end = part.index(b"\n$") + 1, part.rindex(b"/END")
            music, _, last_barline = part[start : end - 1].rpartition(b"\n")
            assert last_barline.startswith(b"m")
            bars = max(int(number) for _, number in _BAR_NUMBER.findall(music))
            file.write(part[:start])
            for turn in range(times):
                file.write(_renumbered(music, turn * bars) + b"\n")
                file.write(b"mdouble %d\n" % ((turn + 1) * bars + 1) if turn < times - 1 else last_barline + b"\n")
            file.write(b"/END\n/eof\n")
        file.write(b"//\n")
    return target


def _renumbered(music: bytes, by: int) -> bytes:
    return _BAR_NUMBER.sub(lambda bar: b"%s%-*d" % (bar[1], len(bar[2]), int(bar[2]) + by), music)


def wider(source: Path, target: Path, times: int) -> Path:
    """A multi-part file with each of its parts several times."""
    parts = _parts(source) * times
    with target.open("wb") as file:
        for position, part in enumerate(parts, 1):
            file.write(re.sub(rb"part \d+ of \d+", b"part %d of %d" % (position, len(parts)), part) + b"/eof\n")
        file.write(b"//\n")
    return target


def segmented(target: Path, segments: int, quarters: int) -> Path:
    """An ensemble of four voices whose Velocity rises and falls in that many segments."""
    with target.open("w", encoding="utf-8") as file:
        file.write('<ensemble xmlns="https://charlesames.net/ensemble">\n<choir name="Strings">\n')
        file.writelines(f'<voice id="{number}" name="Player {number}"/>\n' for number in range(1, 5))
        file.write('<contour mode="LINEAR" id="1" index="1" name="Velocity">\n')
        for number in range(segments):
            start, end = (f"{edge * quarters}/{segments}" for edge in (number, number + 1))
            first, last = (40 + edge * 37 % 70 for edge in (number, number + 1))
            file.write(f'<segment startTime="{start}" startValue="{first}" endTime="{end}" endValue="{last}"/>\n')
        file.write('</contour>\n</choir>\n<instrument id="1" name="Strings"/>\n</ensemble>\n')
    return target
