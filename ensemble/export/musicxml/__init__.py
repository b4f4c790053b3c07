"""MusicXML 4.0, with nothing in it that 3.1 lacks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ensemble.engrave import Page, for_players, warn_of_slips
from ensemble.export.job import Job
from ensemble.export.losses import DETAILS, MUSEDATA_ONLY, Losses
from ensemble.export.musicxml.directions import Sign, part_signs
from ensemble.export.musicxml.header import part_list, title_xml
from ensemble.export.musicxml.marks import MARKS
from ensemble.export.musicxml.part import PartWriter
from ensemble.export.musicxml.players import Cast, cast_parts
from ensemble.export.musicxml.system import is_system, system_signs
from ensemble.export.musicxml.voices import check_voices, voice_part
from ensemble.score import Direction

_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="4.0">
"""
_KEEPS = MARKS | (DETAILS - MUSEDATA_ONLY - {"far octave"}) | {"coda", "chord-symbol", "dashes"}


def render(job: Job) -> dict[str, bytes]:
    return {".musicxml": write(job)}


def write(job: Job, only: int | None = None, *, for_verovio: bool = False) -> bytes:
    """The full score, or the part at index `only` as its player would have it, with multi-bar rests."""
    page = job.page if only is None else for_players(job.page)
    shown = range(len(page.parts)) if only is None else (only,)
    casts = cast_parts(job.score, job.ensemble, page)
    if only is None:
        _note_losses(job, () if for_verovio else casts)
    staves = sum(page.score.parts[index].staves for index in shown)
    titles = "".join(f"  {row}\n" for row in title_xml(page.score, staves, job.ensemble.notation.staff_distance) if row)
    pieces = [(_OPENING + titles + "".join(part_list(page, casts, shown, braces=for_verovio))).encode()]
    for index in shown:
        system = system_signs(page, alone=only is not None) if index == shown[0] else None
        pieces.append("".join(_part(job, page, index, casts[index], system, only is not None, for_verovio)).encode())
    return b"".join([*pieces, b"</score-partwise>\n"])


def _note_losses(job: Job, casts: Sequence[Cast]) -> None:
    """`casts` are left out for a page, which nobody plays back."""
    losses = Losses("MusicXML", _KEEPS, job.page.score, job.report)
    losses.find()
    repeats, top = job.page.score.form.repeats, job.page.score.parts[0]
    inner = {one.start for before, one in pairwise(repeats) if one.start < before.end} if casts else set()
    for line in (line for line in top.barlines if line.time in inner):
        losses.note("nested repeat", top, line)
    for sign in job.page.jumps if casts else ():
        if sign.time not in (*job.page.score.bar_starts, job.page.score.length):
            losses.note("jump inside a bar", top, Direction(sign.time, top.line, "segno"))
    for part, cast in zip(job.page.score.parts, casts, strict=False):
        if len({sound.unpitched for sound in cast.sounds.values()}) > 1:
            changes = (note for note in part.notes if note.instrument is not None or note.drum)
            losses.note("drums and pitches", part, next(changes, part.notes[0]))


def _part(
    job: Job, page: Page, index: int, cast: Cast, system: list[Sign] | None, alone: bool, for_verovio: bool
) -> Iterator[str]:
    part = page.score.parts[index]
    warn_of_slips(part, job.report)
    shortest = job.ensemble.notation.shortest
    voiced = voice_part(part, page.parts[index], page.score, shortest, job.report, repeaters=for_verovio)
    check_voices(voiced, page.parts[index], page.score, job.ensemble.file, job.report)
    own = [found for found in part.directions if not is_system(found, alone)]
    signs = [*(system or ()), *part_signs(part, own, dict(job.ensemble.levels))]
    yield f'  <part id="{cast.id}">\n'
    yield from PartWriter(part, page.score, voiced, cast, alone, system is not None, for_verovio).measures(signs)
    yield "  </part>\n"
