"""MusicXML 4.0, with nothing in it that 3.1 lacks."""

from collections.abc import Iterator

from ensemble.arrange.layout import Layout, lay_out
from ensemble.export.job import Job
from ensemble.export.musicxml.directions import Sign, part_signs
from ensemble.export.musicxml.header import part_list, title_xml
from ensemble.export.musicxml.part import PartWriter
from ensemble.export.musicxml.players import Cast, cast_parts
from ensemble.export.musicxml.system import is_system, system_signs
from ensemble.export.musicxml.voices import voice_part
from ensemble.score.ranges import pair_directions

_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="4.0">
"""


def render(job: Job) -> dict[str, bytes]:
    return {".musicxml": write(job, lay_out(job.arrangement, job.report))}


def write(job: Job, layout: Layout, only: int | None = None) -> bytes:
    """The full score, or the part at index `only` as its player would have it, with multi-bar rests."""
    shown = range(len(layout.parts)) if only is None else (only,)
    scope = "s" if only is None else "p"
    casts = cast_parts(job.arrangement, layout)
    staves = sum(layout.score.parts[index].staves for index in shown)
    titles = title_xml(layout.score, staves, job.arrangement.ensemble.notation.staff_distance)
    pieces = [
        (_OPENING + "".join(f"  {row}\n" for row in titles if row) + "".join(part_list(layout, casts, shown))).encode()
    ]
    for index in shown:
        system = system_signs(job, layout, scope) if index == shown[0] else None
        pieces.append("".join(_part(job, layout, index, casts[index], system, scope)).encode())
    return b"".join([*pieces, b"</score-partwise>\n"])


def _part(job: Job, layout: Layout, index: int, cast: Cast, system: list[Sign] | None, scope: str) -> Iterator[str]:
    ensemble, score = job.arrangement.ensemble, layout.score
    part = score.parts[index]
    voiced = voice_part(part, layout.parts[index], score, ensemble.notation.shortest, scope)
    extents, faults = pair_directions(part)
    for fault in (*voiced.faults, *faults):
        job.report.warning(part.file, fault.line, *fault.message)
    own = [found for found in part.directions if not is_system(found, scope)]
    signs = [*(system or ()), *part_signs(part, own, extents, dict(ensemble.levels), scope)]
    yield f'  <part id="{cast.id}">\n'
    yield from PartWriter(part, score, voiced, cast, scope, system is not None).measures(signs)
    yield "  </part>\n"
