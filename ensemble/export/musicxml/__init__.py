"""MusicXML 4.0, with nothing in it that 3.1 lacks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ensemble.engrave import Page, warn_of_slips
from ensemble.export.job import Job
from ensemble.export.losses import DETAILS, MUSEDATA_ONLY, Losses
from ensemble.export.musicxml.directions import Sign, part_signs
from ensemble.export.musicxml.header import Listed, part_list, title_xml
from ensemble.export.musicxml.joining import joined_brackets, joined_page
from ensemble.export.musicxml.marks import MARKS
from ensemble.export.musicxml.part import PartWriter
from ensemble.export.musicxml.players import Cast, cast_players
from ensemble.export.musicxml.system import heading_sign, is_system, system_signs
from ensemble.export.musicxml.voices import check_voices, voice_part
from ensemble.export.work import Work
from ensemble.score import Direction

_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="4.0">
"""
_KEEPS = MARKS | (DETAILS - MUSEDATA_ONLY - {"far octave"}) | {"coda", "chord-symbol", "dashes"}


def render(work: Work) -> dict[str, bytes]:
    jobs, casts = [job.printed for job in work.jobs], cast_players(work)
    firsts = [next(iter(player.items())) for player in work.players]
    listed = [Listed(jobs[job].page, index, own[job]) for (job, index), own in zip(firsts, casts, strict=True)]
    parts: list[list[bytes]] = [[] for _ in listed]
    for number, job in enumerate(jobs):
        _note_losses(job, [own[number] for own in casts if number in own])
        page = joined_page(work, number, listed)
        system = system_signs(page, alone=False, titles=not work.name)
        headed = (one for one in work.movements if work.name and one.job == number and one.heading)
        system += (heading_sign(page.score.bars[one.bars[0]].start, one.heading) for one in headed)
        for index, (pieces, own) in enumerate(zip(parts, casts, strict=True)):
            writer, signs = _writer(job, page, index, own.get(number, listed[index].cast), None if index else system)
            pieces.append("".join(replace(writer, follows=number > 0).measures(signs)).encode())
    titles = "".join(f"  {row}\n" for row in title_xml(work) if row)
    return {".musicxml": _file(titles + part_list(listed, joined_brackets(work), engraved=False), listed, parts)}


def for_verovio(job: Job, spans: Iterable[range], only: int | None = None, *, ids: bool = False) -> Iterator[bytes]:
    """The bare music of each span of bars: in full score, or as the player of the part at index `only` has it.

    With `ids`, each note's says which it is: "n", the index of its part, its id and its onset, joined by "_".
    """
    alone = only is not None
    page = job.players_page if alone else job.score_page
    casts = cast_players(Work((job,)))
    listed = [Listed(page, index, casts[index][0]) for index in (range(len(casts)) if only is None else (only,))]
    if not alone:
        _note_losses(job, ())
    system = system_signs(page, alone=alone, titles=False, engraved=True)
    writers: list[tuple[PartWriter, list[Sign]]] = []
    for _, index, cast in listed:
        writer, signs = _writer(job, page, index, cast, None if writers else system, alone=alone, engraved=True)
        writers.append((replace(writer, label=f"n{index}" * ids), signs))
    names = part_list(listed, () if alone else page.brackets, engraved=True, named=not alone)
    for span in spans:
        parts = (replace(writer, span=span, shifted={}).measures(signs) for writer, signs in writers)
        yield _file(names, listed, [["".join(part).encode()] for part in parts])


def _file(head: str, listed: Sequence[Listed], parts: Sequence[Sequence[bytes]]) -> bytes:
    pieces = [(_OPENING + head).encode()]
    for one, measures in zip(listed, parts, strict=True):
        pieces += [f'  <part id="{one.cast.id}">\n'.encode(), *measures, b"  </part>\n"]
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


def _writer(
    job: Job,
    page: Page,
    index: int,
    cast: Cast,
    system: list[Sign] | None,
    *,
    alone: bool = False,
    engraved: bool = False,
) -> tuple[PartWriter, list[Sign]]:
    """Only the top part is given the signs of the `system`."""
    part, score = page.score.parts[index], page.score
    warn_of_slips(part, job.report)
    voiced = voice_part(part, page.parts[index], score, job.ensemble.notation.shortest, job.report, repeaters=engraved)
    if not alone:
        check_voices(voiced, page.parts[index], score, job.ensemble.file, job.report)
    own = [found for found in part.directions if not is_system(found, alone)]
    signs = [*(system or ()), *part_signs(part, own, dict(job.ensemble.levels))]
    return PartWriter(part, score, voiced, cast, alone, system is not None, engraved, range(len(score.bars))), signs
