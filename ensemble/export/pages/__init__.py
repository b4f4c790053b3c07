"""Printed pages: our MusicXML, engraved by Verovio."""

import json
import re
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from subprocess import DEVNULL, PIPE

from ensemble.export.job import Job
from ensemble.export.musicxml import write
from ensemble.export.musicxml.header import MARGIN, PAGE_HEIGHT, PAGE_WIDTH, staff_height
from ensemble.export.scratch import scratch
from ensemble.text import printable

#: Verovio measures in tenths of a millimetre, on a staff of this height.
_STAFF_HEIGHT = 7.2
#: With more staves than this, and several groups, resting staves may be left out and systems are set apart by strokes.
_SMALL_SCORE = 8
#: A letter that is not Latin, Greek or Cyrillic.
_OTHER_SCRIPT = re.compile(r"[^\x00-\u052f\u1e00-\u218f\W]")


def render_svg(job: Job) -> dict[str, bytes]:
    """One file for each page, numbered only where there are several."""
    _require(job, "verovio")
    return {
        f"{name}{f'-{number}' if len(pages) > 1 else ''}.svg": page.encode()
        for name, pages in _books(job)
        for number, page in enumerate(pages, 1)
    }


def render_pdf(job: Job) -> dict[str, bytes]:
    from ensemble.export.pages.pdf import bind_pages

    _require(job, "verovio", "typst", "fontTools", "brotli")
    score = job.score
    files = {}
    for name, pages in _books(job):
        if lost := next(filter(None, map(_OTHER_SCRIPT.search, pages)), None):
            problem = f'the PDF\'s fonts have no "{lost[0]}" or other letters of its script'
            job.report.warning(score.file, 0, problem, "write svg, which uses the viewer's fonts")
        files[f"{name}.pdf"] = bind_pages(pages, printable(score.title))
    return files


def _require(job: Job, *packages: str) -> None:
    if absent := [package for package in packages if find_spec(package) is None]:
        problem = f"printed pages need the pages extra, and {absent[0]} is not installed"
        job.report.fatal(job.score.file, 0, problem, 'run pip install ".[pages]" in a clone of ensemble')


def _books(job: Job) -> Iterator[tuple[str, list[str]]]:
    """The pages of the score, and then of each player's part, with what sets their file names apart."""
    parts = job.page.score.parts
    books = [None, *(range(len(parts)) if job.player_parts else ())]
    for done, only in enumerate(books):
        job.progress(done / len(books))
        staves = sum(part.staves for part in parts) if only is None else parts[only].staves
        yield (
            "" if only is None else f"-part{only + 1}",
            _engrave(job, write(job, only, for_verovio=True).decode(), staves),
        )


def _engrave(job: Job, music: str, staves: int) -> list[str]:
    scale = staff_height(staves) / _STAFF_HEIGHT
    distance = job.ensemble.notation.staff_distance
    options = {
        "inputFrom": "musicxml",
        "pageWidth": round(10 * PAGE_WIDTH / scale),
        "pageHeight": round(10 * PAGE_HEIGHT / scale),
        **{f"pageMargin{side}": min(round(10 * MARGIN / scale), 500) for side in ("Left", "Right", "Top", "Bottom")},
        # In half spaces.
        **dict.fromkeys(
            ("spacingStaff", "spacingBraceGroup", "spacingBracketGroup"),
            10 if distance is None else min(round(distance / 5), 48),
        ),
        "spacingSystem": 10,
        "bottomMarginHeader": 5,
        "condense": "auto" if staves > _SMALL_SCORE else "none",
        "pedalStyle": "pedstar",
        "multiRestStyle": "block",
        "svgViewBox": True,
        "svgFormatRaw": True,
        "header": "encoded",
        "footer": "encoded",
        "spacingLinear": 0.28,
        "justifyVertically": True,
        "usePgFooterForAll": True,
        "minLastJustification": 0.4,
        "xmlIdSeed": 1,
    }
    request = json.dumps({"options": options, "music": music}).encode()
    command = [sys.executable, "-P", str(Path(__file__).with_name("engraver.py"))]
    with scratch() as place, place.start(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as engraver:
        answer, _ = engraver.communicate(request)
    pages: list[str] = [] if engraver.returncode else json.loads(answer)
    if not pages:
        remedy = "write musicxml and open it in a notation program"
        job.report.fatal(job.score.file, 0, "Verovio could not engrave this music", remedy)
    size = f'<svg width="{PAGE_WIDTH}mm" height="{PAGE_HEIGHT}mm" '
    return [_resized(_resized(page, "pgHead", 1.5), "pgFoot", 0.75).replace("<svg ", size, 1) for page in pages]


def _resized(page: str, group: str, factor: float) -> str:
    """Verovio sets all credits in one size, so the first text of the header or the footer is scaled here."""
    first_size = rf'(class="{group}"(?:(?!</g>).)*?font-size=")([1-9]\d*)px"'
    raised = ' baseline-shift="25%"' * (factor > 1)
    return re.sub(first_size, lambda found: f'{found[1]}{round(int(found[2]) * factor)}px"{raised}', page, count=1)
