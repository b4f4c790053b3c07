"""MuseData stage 2: the printed parts as one multi-part file."""

from collections.abc import Iterator
from dataclasses import replace

from ensemble.engrave import Page
from ensemble.export.job import Job
from ensemble.export.losses import DETAILS, Losses
from ensemble.export.musedata.file import extras_of, write_text
from ensemble.export.musedata.fitting import EQUIVALENTS, fitted
from ensemble.readers.musedata.native import MidiAssignment
from ensemble.readers.musedata.suggestions import hints_of
from ensemble.readers.musedata.tables import MARK_CODES
from ensemble.score import Direction, Part, Score
from ensemble.score.editing import with_added

#: General MIDI keeps this channel for drums.
_DRUMS = 10
_LACKS = {
    "drum", "repeat count", "microtone", "rare accidental", "tremolo strokes", "falling arpeggio", "new instrument",
    "unseen metre",
}  # fmt: skip
_KEEPS = (DETAILS - _LACKS) | {kind for kind, _ in MARK_CODES.values()} | {"dashes", *EQUIVALENTS}
#: The words "To Coda" say what these do.
_WORDED = ("sound-to-coda", "sound-coda")


def render(job: Job) -> dict[str, bytes]:
    page = job.page
    levels = dict(job.ensemble.levels)
    parts = [with_added(_with_velocities(part, levels), _jump_signs(part, page)) for part in page.score.parts]
    parts = [
        part if part.short_name == printed.seats[0].part.short_name else _without_short_name(part)
        for part, printed in zip(parts, page.parts, strict=True)
    ]
    losses = Losses("MuseData", _KEEPS, page.score, job.report)
    losses.find()
    top = page.score.parts[0]
    for line in (line for line in top.barlines if line.time in page.score.movements[1:]):
        losses.note("several movements", top, line)
    parts = [fitted(_with_written(part, losses), losses) for part in parts]
    score = replace(page.score, parts=tuple(parts))
    if not page.own_tempos:
        score = _with_stated_tempos(score, page)
    if not _is_the_source(page) or any(part.instruments for part in score.parts):
        score = _reassigned(score, job)
    return {".msd": write_text(score, job.report).encode()}


def _without_short_name(part: Part) -> Part:
    """The source's rides along in a print suggestion, and no longer fits."""

    def kept(found: Direction) -> Direction:
        hints = tuple(hint for hint in hints_of(found.look) if hint.code != "z")
        return found._replace(look=found.look._replace(native=hints))

    return replace(part, directions=tuple(kept(one) if one.kind == "layout" else one for one in part.directions))


def _with_written(part: Part, losses: Losses) -> Part:
    return replace(
        part, directions=tuple(one for one in part.directions if losses.writes(one) and one.kind not in _WORDED)
    )


def _with_velocities(part: Part, levels: dict[str, float]) -> Part:
    """A dynamic of ours has a sound record where its letters are not exact."""
    records = (
        Direction(found.time, found.line, "sound-velocity", value=100 * found.value / (levels["f"] or 1))
        for found in part.directions
        if found.kind == "dynamic" and found.value is not None and abs(found.value - levels.get(found.text, 0)) >= 1
    )
    return with_added(part, records)


def _jump_signs(part: Part, page: Page) -> Iterator[Direction]:
    """The signs for a return that the part does not have in its own way."""
    jumps = any(found.meaning.jump for found in part.directions)
    ends = any(found.meaning.landmark in ("fine", "to-coda") for found in part.directions)
    segnos = {found.time for found in part.directions if found.kind == "segno"}
    segnos |= {line.time for line in part.barlines if line.segno}
    last = {sign.time: sign for sign in page.jumps if sign.kind in ("fine", "to-coda")}
    for sign in page.jumps:
        if sign.kind == "segno" and sign.time not in segnos:
            yield Direction(sign.time, part.line, "segno", above=True)
        elif (sign in last.values() and not ends) or (sign.kind in ("da-capo", "dal-segno") and not jumps):
            yield Direction(sign.time, part.line, "words", sign.words, above=True, align="right", closing=True)


def _with_stated_tempos(score: Score, page: Page) -> Score:
    """Sound records in the top part take the place of the source's own, and of its list."""
    kinds = ("sound-tempo", "listed-tempo")
    parts = [
        replace(part, directions=tuple(one for one in part.directions if one.kind not in kinds)) for part in score.parts
    ]
    records = (
        Direction(time, 0, "sound-tempo", value=min(max(round(tempo), 1), 999_999)) for time, tempo in page.tempos
    )
    return replace(score, parts=(with_added(parts[0], records), *parts[1:]), listed_tempos=())


def _is_the_source(page: Page) -> bool:
    """Whether the parts are the source's own, whole and in their order."""
    score = page.score
    if len(score.parts) != len(score.files) or score.excerpt is not None:
        return False
    return all(
        part.name == printed.seats[0].part.name
        and [(one.position, one.start, one.end, one.transpose, bool(one.left)) for one in part.origins]
        == [(position, 0, score.length, 0, False)]
        for position, (part, printed) in enumerate(zip(score.parts, page.parts, strict=True))
    )


def _reassigned(score: Score, job: Job) -> Score:
    """The source's `midi` group is about the source's parts, so an arrangement needs one of its own."""
    channels, programs = [], []
    for position, printed in enumerate(job.page.parts, 1):
        channels.append((position, position + (position >= _DRUMS)))
        programs.append((position, job.ensemble.instruments[printed.seats[0].voice.instruments[0]].program))
    midi = MidiAssignment(tuple(channels), tuple(programs))
    return replace(score, group="sound", native=extras_of(score)._replace(midi=midi))
