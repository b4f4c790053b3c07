"""GUIDO Music Notation: the arranged score as one segment, with a sequence for each voice and subvoice."""

from collections.abc import Iterator
from itertools import accumulate, count

from ensemble.engrave import Page, warn_of_slips
from ensemble.engrave.clefs import with_octave_clefs
from ensemble.export.guido import signs
from ensemble.export.guido.marks import MARKS
from ensemble.export.guido.plans import plan_part
from ensemble.export.guido.ranges import find_ranges
from ensemble.export.guido.sequence import Printer
from ensemble.export.guido.signs import Rank, Sign
from ensemble.export.guido.tags import Exact, comment, tag
from ensemble.export.job import Job
from ensemble.export.losses import Losses
from ensemble.score import Interval, Part, Pitch
from ensemble.score.lines import split_voices
from ensemble.score.pitch import LETTERS

#: The ids of braces start above those of the choirs' brackets.
_BRACES = 10_000
_KEEPS = MARKS | {"coda", "far octave", "microtone", "tremolo strokes", "falling arpeggio"}


def render(job: Job) -> dict[str, bytes]:
    score = job.page.score
    heading = "".join(
        f"{comment(text)}\n" for text in (score.composer, score.title, score.source, score.rights) if text
    )
    sequences = ",\n\n".join(_sequences(job.page, job))
    return {".gmn": f"{heading}{{\n{sequences}\n}}\n".encode()}


def _sequences(page: Page, job: Job) -> Iterator[str]:
    score, settings, report = page.score, job.ensemble.guido, job.report
    losses = Losses("GUIDO", _KEEPS, score, report)
    losses.find()
    above = list(accumulate((part.staves for part in score.parts), initial=0))
    breaks = signs.system_breaks(score.parts)
    numbers = count(1)
    headings: set[tuple[int, str]] = set()
    # With beams of our own, the engine must not add any to the notes that have flags.
    opening = Sign(0, Rank.HEADER, "\\beamsAuto" if settings.beams == "auto" else "\\beamsOff")
    for position, part in enumerate(map(with_octave_clefs, score.parts)):
        verses = max((syllable.verse for note in part.notes for syllable in note.lyrics), default=0)
        sung = verses > 0
        warn_of_slips(part, report)
        lines = split_voices(part, divide_chords=True)
        ranges = find_ranges(part, lines, score.divisions, settings.beams, numbers, losses)
        directions = signs.direction_signs(part, page, position == 0, sung, headings, numbers)
        plans = plan_part(part, lines, ranges, signs.changes(part), directions, breaks, settings.smart)
        header = [
            *(_score_header(page, above) if position == 0 else ()),
            *_part_header(part, above[position], verses),
        ]
        plans[0].signs += [Sign(0, Rank.HEADER, text) for text in header]
        barlines = list(signs.bar_signs(part, score.bars, score.length))
        for plan in plans:
            plan.signs += [opening, *barlines]
            text = Printer(plan, above[position], score, sung, settings.bar_breaks).text(score.length)
            yield f"{comment(plan.title)}\n{text}" if settings.track_comments else text


def _score_header(page: Page, above: list[int]) -> Iterator[str]:
    score = page.score
    yield tag("pageFormat", "A3", lm=Exact("3cm"), tm=Exact("4cm"), rm=Exact("1.5cm"), bm=Exact("2cm"))
    yield tag("title", score.title, fsize=Exact("16pt"))
    if score.composer:
        yield tag("composer", score.composer, fsize=Exact("11pt"), dy=6.0)
    for index, bracket in enumerate(page.brackets):
        if bracket.last > bracket.first:
            staves = f"{above[bracket.first] + 1}-{above[bracket.last + 1]}"
            yield tag("accol", id=index, range=staves, type="thinBrace" if bracket.depth else "straightBrace")


def _part_header(part: Part, above: int, verses: int) -> Iterator[str]:
    if part.label:
        yield tag("instr", part.label, transp=_instrument_key(part), autopos="on")
    staves = f"{above + 1}-{above + part.staves}"
    # Once one part has bar lines through its staves, the engine draws none for a part that does not ask.
    yield tag("barFormat", "system", range=staves)
    if part.staves > 1:
        yield tag("accol", id=_BRACES + above, range=staves)
        if part.staff_distance:
            yield tag("staffFormat", distance=part.staff_distance / 5)
    elif verses:
        yield tag("staffFormat", distance=18.0 + 4 * verses)


def _instrument_key(part: Part) -> str | None:
    """What a written C sounds as, for an instrument that opens transposed: B& for a clarinet in B flat."""
    interval = part.transposition_at(0)
    # An enharmonic key signature does not make a clarinet one in A sharp.
    interval = interval if abs(interval.fifths) <= 6 else Interval.from_semitones(interval.semitones)
    sounds = Pitch(0, 0, 4).transposed(interval) if interval.fifths else None
    return sounds and LETTERS[sounds.step] + ("#" * sounds.alter or "&" * -sounds.alter)
