"""Music engraved as a row of systems, which a page of paper or a screen then places."""

import json
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import NamedTuple

from ensemble.diagnostics import Report
from ensemble.export.job import Job
from ensemble.export.scratch import scratch
from ensemble.limits import cores

#: The height of a staff in the units of a system.
STAFF = 720
#: The usual room between two staves, in staff heights.
GAP = 1.25
#: How the text and the lines of a system are drawn. It stands in an element of the class "music".
STYLE = (
    ".music{color:black;font-family:Times,serif}"
    ".music .ending,.music .fing,.music .reh,.music .tempo{font-weight:bold}"
    ".music .dir,.music .dynam,.music .mNum{font-style:italic}"
    ".music ellipse,.music path,.music polygon,.music polyline,.music rect{stroke:currentColor}"
)
#: With more staves than this, and several groups, resting staves may be left out.
_SMALL_SCORE = 8
#: Seconds between looks at the engravers.
_PAUSE = 0.005

# Text holds no "<", so a pattern that begins with one matches only Verovio's own markup.
_HEIGHT = re.compile(r'<svg class="definition-scale"[^>]*viewBox="0 0 \d+ (\d+)"><g class="page-margin"[^>]*>')
_GLYPH = re.compile(r'<g id="(\w+)-\w+">(.*?)</g>')
_USE = re.compile(r'<use href="#(\w+)-\w+"')
_FONT = re.compile(r"<style[^>]*>\s*(@font-face[^<]*)</style>")
_RANDOM_ID = re.compile(r'(<\w+) id="(?!bar\d+"|n\d+_)[^"]*"')
_NOTHING = re.compile(r'<g class="[^"]*"/>|<g class="[^"]*placeholder[^"]*"><ellipse[^>]*/></g>')
_BAR = re.compile(r'<g id="bar(\d+)"')
_BRACKET = r'<g class="voltaBracket">(?:(?!</g>).)*</g>'
_BRACKETS = re.compile(f"({_BRACKET})(?:{_BRACKET})+", re.DOTALL)


class Passage(NamedTuple):
    job: Job
    #: MusicXML.
    music: bytes
    staves: int
    #: Of a system, in its own units.
    width: int
    #: Between staves, in staff heights, unless the ensemble says.
    gap: float = GAP


class System(NamedTuple):
    #: The contents of an SVG group, with the top left corner at the origin.
    drawing: str
    height: int
    #: The index of each bar in it, and whether that bar is without notes.
    bars: dict[int, bool]


class Shapes:
    """What systems refer to, so that a file need hold it only once."""

    def __init__(self) -> None:
        self.glyphs: dict[str, str] = {}
        self.font = ""

    def needed(self, drawing: str) -> tuple[str, str]:
        """The glyphs' definitions and the style sheet for some systems."""
        used = sorted(set(re.findall(r'<use href="#(\w+)"', drawing)).intersection(self.glyphs))
        glyphs = "".join(f'<g id="{name}">{self.glyphs[name]}</g>' for name in used)
        return f'<defs class="music">{glyphs}</defs>', STYLE + self.font * ('font-family="Leipzig"' in drawing)


def require(report: Report, file: str, *packages: str) -> None:
    if absent := [package for package in packages if find_spec(package) is None]:
        problem = f"engraved music needs the pages extra, and {absent[0]} is not installed"
        report.fatal(file, 0, problem, 'run pip install ".[pages]" in a clone of ensemble')


def engraved(passages: Sequence[Passage], shapes: Shapes, *, full: bool) -> list[list[System]]:
    """The systems of each passage. To make the last one `full` may take twice as long."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("engraver.py"))]
    waiting = sorted(range(len(passages)), key=lambda number: len(passages[number].music))
    running: dict[int, Popen[bytes]] = {}
    done: dict[int, list[System]] = {}
    with scratch() as place, ExitStack() as stack:
        while waiting or running:
            passages[0].job.progress(len(done) / len(passages))
            if waiting and len(running) < cores():
                number = waiting.pop()
                asked, answer = (place.folder / f"{number}.{end}" for end in ("in", "out"))
                asked.write_text(_request(passages[number], full))
                with asked.open("rb") as source, answer.open("wb") as sink:
                    running[number] = stack.enter_context(
                        place.start(command, stdin=source, stdout=sink, stderr=DEVNULL)
                    )
                continue
            time.sleep(_PAUSE)
            for number in [number for number, engraver in running.items() if engraver.poll() is not None]:
                failed = running.pop(number).returncode
                drawn = [] if failed else json.loads((place.folder / f"{number}.out").read_bytes())
                done[number] = list(_systems(drawn, shapes))
                if not done[number]:
                    job, remedy = passages[number].job, "write musicxml and open it in a notation program"
                    job.report.fatal(job.score.file, 0, "Verovio could not engrave this music", remedy)
    return [done[number] for number in range(len(passages))]


def _request(passage: Passage, full: bool) -> str:
    distance = passage.job.ensemble.notation.staff_distance
    options = {
        "inputFrom": "musicxml",
        "pageWidth": passage.width // 10,
        "pageHeight": 60000,
        "adjustPageHeight": True,
        "systemMaxPerPage": 1,
        **{f"pageMargin{side}": 0 for side in ("Left", "Right", "Top", "Bottom")},
        # In half spaces.
        **dict.fromkeys(
            ("spacingStaff", "spacingBraceGroup", "spacingBracketGroup"),
            round(8 * passage.gap) if distance is None else min(round(distance / 5), 48),
        ),
        "condense": "auto" if passage.staves > _SMALL_SCORE else "none",
        "pedalStyle": "pedstar",
        "multiRestStyle": "block",
        "expandNever": True,
        "svgFormatRaw": True,
        "svgRemoveXlink": True,
        "header": "none",
        "footer": "none",
        "spacingLinear": 0.28,
        "xmlIdSeed": 1,
    }
    return json.dumps({"options": options, "music": passage.music.decode(), "full": full})


def _systems(drawn: Iterable[str], shapes: Shapes) -> Iterator[System]:
    for svg in drawn:
        if not (opening := _HEIGHT.search(svg)):
            continue
        shapes.glyphs.update(_GLYPH.findall(svg, 0, opening.start()))
        shapes.font = shapes.font or "".join(_FONT.findall(svg))
        drawing = svg[opening.end() : svg.rindex("</g></svg>")]
        drawing = _NOTHING.sub("", _RANDOM_ID.sub(r"\1", _USE.sub(r'<use href="#\1"', drawing)))
        # Verovio draws an ending's bracket over every group of staves, where it runs into the notes.
        drawing = _BRACKETS.sub(r"\1", drawing)
        _, *bars = _BAR.split(drawing)
        silent = {int(bar): 'class="note"' not in inside for bar, inside in zip(bars[::2], bars[1::2], strict=True)}
        yield System(drawing, int(opening[1]), silent)
