"""What concerns every player and is printed once, over the top staff: headings, tempos, rehearsal marks and jumps."""

from collections.abc import Iterator
from itertools import pairwise

from ensemble.engrave import Page
from ensemble.engrave.model import JumpSign
from ensemble.export.musicxml.directions import FONTS, Sign, aligned, typed, words_xml
from ensemble.export.musicxml.markup import decimal, element
from ensemble.score import Direction, Score
from ensemble.text import plain_words

#: MusicXML has no mensural time signatures, so the sign is printed as the letter that looks most like it.
_MENSURAL = {"O.": "ʘ", "O:.": "ʘ:", "C.": "Ͼ", "Cr": "Ɔ", "C|": "¢", "O|": "Ø", "C|3": "¢3", "C|2": "¢2"}
_BOLD = ' font-weight="bold"'
_CLOSING = FONTS["italic"] + ' halign="right"'


def is_system(found: Direction, alone: bool) -> bool:
    """In a score each staff keeps its own "rit.". A player's part needs it even if only another part has it."""
    if found.kind == "words" and not found.meaning.title:
        meaning = found.meaning
        if meaning.is_dynamic:
            return False
        return bool(meaning.tempo or meaning.figure or meaning.jump or meaning.landmark) or (alone and meaning.is_tempo)
    return found.kind in ("words", "heading", "rehearsal", "segno", "coda")


def heading_sign(time: int, text: str) -> Sign:
    return Sign(time, False, typed(element("words", text, f'{_BOLD} font-size="14"')))


def system_signs(page: Page, *, alone: bool, titles: bool, engraved: bool = False) -> list[Sign]:
    """Without `titles`, those of the movements are left for someone else to print."""
    tempos = dict(page.tempos)
    signs = list(map(_jump, page.jumps))
    returns = {page.score.bar_index(jump.time - 1): jump.time for jump in page.score.form.jumps if engraved}
    for found in _printed(page.score, alone):
        meaning = found.meaning
        if page.replaces(found) or (meaning.title and not titles):
            continue
        if found.kind in ("rehearsal", "segno", "coda"):
            types = element("rehearsal", found.text) if found.kind == "rehearsal" else f"<{found.kind}/>"
            signs += [Sign(found.time, found.closing, typed(types))] * bool(types)
            continue
        # Words such as "Menuetto D.C." stand over ours, or they would run into them and past the last bar line.
        if meaning.jump and (time := returns.get(page.score.bar_index(found.time - found.closing))):
            signs.append(Sign(time, True, words_xml(found.text, _CLOSING)))
            continue
        heads = meaning.tempo or meaning.figure or meaning.landmark in ("trio", "coda")
        bold = found.kind == "heading" or meaning.title or (heads and found.align != "right")
        font = FONTS.get(found.look.font) or (_BOLD if bold else FONTS["italic"])
        types = words_xml(found.text, font if bold else font + aligned(found), meaning.figure)
        sounds = not found.closing and (bold or meaning.is_tempo)
        signs.append(
            Sign(found.time, found.closing, types, sound=_tempo(tempos.pop(found.time, None)) if sounds else "")
        )
    signs += [Sign(time, False, "", sound=_tempo(tempo)) for time, tempo in tempos.items()]
    return [*signs, *_mensural_signs(page.score), *_repeat_counts(page.score)]


def _repeat_counts(score: Score) -> Iterator[Sign]:
    """Programs do not print a repeat's `times`, so words say it, unless the source's own do."""
    for _, end, passes, _ in (one for one in score.form.repeats if one.passes > 2 and not one.endings):
        start = score.bar_at(end - 1).start
        said = (one.text for part in score.parts for one in part.directions if start <= one.time <= end)
        if not any(str(passes) in text for text in said):
            yield Sign(end, True, words_xml(f"{passes} times", _CLOSING))


def _printed(score: Score, alone: bool) -> Iterator[Direction]:
    """Each text once at each time, however many parts have it, and not at all if another there begins with it."""
    found: dict[tuple[int, bool], dict[str, Direction]] = {}
    for part in score.parts:
        segnos = (Direction(line.time, line.line, "segno") for line in part.barlines if line.segno)
        for one in (*part.directions, *segnos):
            if is_system(one, alone) and not one.look.hidden:
                texts = found.setdefault((one.time, one.kind in ("segno", "coda", "rehearsal")), {})
                texts.setdefault(plain_words(one.text) or one.text, one)
    for texts in found.values():
        for text, following in pairwise([*sorted(texts), ""]):
            if not following.startswith(f"{text} "):
                yield texts[text]


def _tempo(tempo: float | None) -> str:
    return "" if tempo is None else f' tempo="{decimal(min(max(tempo, 0.001), 1e6))}"'


def _mensural_signs(score: Score) -> Iterator[Sign]:
    metres = {change.time: change.metre for change in score.parts[0].attributes if change.metre}
    for time, metre in metres.items():
        if metre.is_mensural:
            yield Sign(time, False, typed(element("words", _MENSURAL.get(metre.symbol, metre.symbol), _BOLD)))


def _jump(sign: JumpSign) -> Sign:
    time, kind, number, words, turn = sign
    sound = {
        "segno": f'segno="segno{number}"',
        "dal-segno": f'dalsegno="segno{number}"',
        "coda": f'coda="coda{number}"',
        "to-coda": f'tocoda="coda{number}"',
        "da-capo": 'dacapo="yes"',
        "fine": 'fine="yes"',
    }[kind]
    sound += f' time-only="{turn}"' * (turn > 1)
    return Sign(time, bool(words), words_xml(words, _CLOSING) if words else typed(f"<{kind}/>"), sound=f" {sound}")
