"""What concerns every player and is printed once, over the top staff: headings, tempos, rehearsal marks and jumps."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from ensemble.arrange.layout import Layout
from ensemble.contour import Curve
from ensemble.export.job import Job
from ensemble.export.musicxml.directions import Sign, aligned, is_hidden, metronome_xml, typed, words_xml
from ensemble.export.musicxml.markup import decimal, element
from ensemble.perform import find_jumps, tempo_marks
from ensemble.perform.model import Jump
from ensemble.score import NOTE_VALUES, Direction, Score
from ensemble.score.rhythm import beats
from ensemble.score.words import read_words
from ensemble.text import plain_words

#: MusicXML has no mensural time signatures, so the sign is printed as the letter that looks most like it.
_MENSURAL = {"O.": "ʘ", "O:.": "ʘ:", "C.": "Ͼ", "Cr": "Ɔ", "C|": "¢", "O|": "Ø", "C|3": "¢3", "C|2": "¢2"}
_BOLD = ' font-weight="bold"'
_ITALIC = ' font-style="italic"'
_CLOSING = _ITALIC + ' halign="right"'
_ONLY_A_JUMP = re.compile(r"(da ?capo|d ?c|d?al segno|d ?s)( al (fine|coda))?|fine|to coda")


def is_system(found: Direction, scope: str) -> bool:
    """In a score each staff keeps its own "rit.". A player's part needs it even if only another part has it."""
    if found.kind == "words":
        meaning = read_words(found.text)
        if meaning.is_dynamic:
            return False
        return bool(meaning.tempo or meaning.metronome or meaning.jump or meaning.landmark) or (
            scope == "p" and meaning.is_tempo
        )
    return found.kind in ("heading", "rehearsal", "segno")


def system_signs(job: Job, layout: Layout, scope: str) -> list[Sign]:
    score = layout.score
    tempos = dict(_tempos(job, layout))
    marks = dict(_metronome_marks(job, layout, tempos))
    signs = list(_jumps(job, layout))
    jumps = any(sign.types for sign in signs)
    for found in _printed(score, scope):
        if jumps and (found.kind == "segno" or _ONLY_A_JUMP.fullmatch(plain_words(found.text))):
            continue
        if found.kind in ("rehearsal", "segno"):
            types = element("rehearsal", found.text) if found.kind == "rehearsal" else "<segno/>"
            signs += [Sign(found.time, found.closing, typed(types))] * bool(types)
            continue
        meaning = read_words(found.text)
        heads = meaning.tempo or meaning.metronome or meaning.landmark in ("trio", "coda")
        bold = found.kind == "heading" or (heads and found.align != "right")
        types = words_xml(found.text, _BOLD if bold else _ITALIC + aligned(found))
        sound = ""
        if not found.closing and (bold or meaning.is_tempo):
            sound = _tempo(tempos.pop(found.time, None))
            mark = marks.pop(found.time, "")
            if mark:
                # The source's own figure no longer holds.
                words = types.partition("<direction-type><metronome")[0]
                types = (words if words != types else words_xml(f"{found.text} ", _BOLD)) + mark
        signs.append(Sign(found.time, found.closing, types, sound=sound))
    signs += [Sign(time, False, marks.get(time, ""), sound=_tempo(tempo)) for time, tempo in tempos.items()]
    return [*signs, *_mensural_signs(score)]


def _printed(score: Score, scope: str) -> Iterator[Direction]:
    """Each text once at each time, however many parts have it, and not at all if another there begins with it."""
    found: dict[tuple[int, bool], dict[str, Direction]] = {}
    for part in score.parts:
        segnos = (Direction(line.time, line.line, "segno") for line in part.barlines if line.segno)
        for one in (*part.directions, *segnos):
            if is_system(one, scope) and not is_hidden(one, scope):
                texts = found.setdefault((one.time, one.kind in ("segno", "rehearsal")), {})
                texts.setdefault(plain_words(one.text) or one.text, one)
    for texts in found.values():
        for text, following in pairwise([*sorted(texts), ""]):
            if not following.startswith(f"{text} "):
                yield texts[text]


def _tempo(tempo: float | None) -> str:
    return "" if tempo is None else f' tempo="{decimal(min(max(tempo, 0.001), 1e6))}"'


def _tempos(job: Job, layout: Layout) -> Iterator[tuple[int, float]]:
    """Quarters a minute wherever they change. MusicXML has no ramps, so one is a step on every beat."""
    arrangement, start = job.arrangement, layout.start
    marks = tempo_marks(arrangement.score, job.options.tempo)
    times = {start, *(mark.time for mark in marks)}
    pieces = arrangement.segments.get(arrangement.ensemble.tempo, ())
    steps = [
        time
        for bar in (arrangement.score.bars if pieces else ())
        for time in range(bar.start, bar.end, max(int(beats(bar.metre)[1] * arrangement.score.divisions), 1))
    ]
    times.update(steps, (round(piece.start) for piece in pieces), (round(piece.end) for piece in pieces))
    inside = sorted(time for time in times if start <= time < max(arrangement.end, 1))
    factors = [arrangement.ensemble.tempo.default] * len(inside)
    if pieces:
        curve = Curve.chain(pieces, arrangement.ensemble.tempo.default, arrangement.score.length)
        middles = [(time + end) / 2 for time, end in zip(inside, [*inside[1:], arrangement.end], strict=True)]
        factors = curve.at(middles).tolist()
    starts = [mark.time for mark in marks]
    before = None
    for time, factor in zip(inside, factors, strict=True):
        tempo = marks[max(bisect_right(starts, time) - 1, 0)].quarters_a_minute * factor
        if tempo != before:
            yield time - start, tempo
        before = tempo


def _metronome_marks(job: Job, layout: Layout, tempos: dict[int, float]) -> Iterator[tuple[int, str]]:
    """A mark for each steady tempo that the ensemble or the command line asks for."""
    arrangement = job.arrangement
    contour = arrangement.ensemble.tempo
    pieces = arrangement.segments.get(contour, ())
    times = {round(piece.start) - layout.start for piece in pieces if piece.first == piece.last}
    ramps_in = pieces and pieces[0].start <= layout.start and pieces[0].first != pieces[0].last
    if (job.options.tempo or contour.default != 1) and not ramps_in:
        times.add(0)
    for time in sorted(times & tempos.keys()):
        beat = beats(layout.score.bar_at(time).metre)[1]
        dotted = beat.numerator == 3
        unit = next(name for name, length in NOTE_VALUES.items() if length <= beat)
        yield time, metronome_xml(unit, dotted, str(max(round(tempos[time] / beat), 1)))


def _mensural_signs(score: Score) -> Iterator[Sign]:
    symbols = {change.time: change.metre.symbol for change in score.parts[0].attributes if change.metre}
    for time, symbol in symbols.items():
        if symbol not in ("", "common", "cut", "single-number"):
            yield Sign(time, False, typed(element("words", _MENSURAL.get(symbol, symbol), _BOLD)))


def _jumps(job: Job, layout: Layout) -> Iterator[Sign]:
    """Jumps in the standard words, by which MuseScore knows where a return ends."""
    score, start = layout.score, layout.start
    repeats = {found.time for part in score.parts for found in part.directions if found.kind == "sound-repeat"}
    yield from (Sign(time, False, "", sound=' forward-repeat="yes"') for time in sorted(repeats))
    inside = [
        jump for jump in find_jumps(job.arrangement.score) if start <= jump.target and jump.time <= start + score.length
    ]
    for number, whole in enumerate(inside, 1):
        coda = None if whole.coda is None or whole.coda >= start + score.length else whole.coda - start
        jump = Jump(whole.time - start, whole.target - start, whole.fine - start, coda)
        words, sound = ("D.S.", f' dalsegno="segno{number}"') if jump.target else ("D.C.", ' dacapo="yes"')
        if jump.target:
            yield Sign(jump.target, False, typed("<segno/>"), sound=f' segno="segno{number}"')
        if jump.coda is not None and jump.coda != jump.fine:
            words += " al Coda"
            yield Sign(jump.fine, True, words_xml("To Coda", _CLOSING), sound=f' tocoda="coda{number}"')
            yield Sign(jump.coda, False, typed("<coda/>"), sound=f' coda="coda{number}"')
        elif jump.coda is None and jump.fine < score.length:
            words += " al Fine"
            yield Sign(jump.fine, True, words_xml("Fine", _CLOSING), sound=' fine="yes"')
        yield Sign(jump.time, True, words_xml(words, _CLOSING), sound=sound)
