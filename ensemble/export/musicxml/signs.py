"""Attributes, bar lines and figures."""

from collections.abc import Iterator, Sequence

from ensemble.engrave.clefs import has_kit
from ensemble.export.musicxml.markup import element, wrapped
from ensemble.score import Attributes, Bar, Barline, Clef, Figure, Figures, Interval, Metre, Note, Part

#: A bar line's fields after its number, where it has no flags.
_PLAIN = Barline(0, 0)[4:]
#: MusicXML 3.0's names, which later versions still allow. MuseScore 3 drops a suffix under its newer name.
_SUFFIXES = {"plus": "cross", "back-slash": "backslash"}
_STROKES = {"plus": "+", "back-slash": "\\", "slash": "/"}


def attributes_xml(
    change: Attributes, part: Part, divisions: int = 0, instruments: int = 1, again: bool = False
) -> str:
    """With `divisions` it is a part's opening element. One that opens it `again` states even what is usual."""
    text, staves = element("divisions", divisions or ""), part.staves
    if change.key:
        text += f"<key><fifths>{change.key.sharps}</fifths>{element('mode', change.key.mode)}</key>"
    if change.metre:
        text += _time(change.metre)
    if divisions:
        text += element("staves", staves if staves > 1 or again else "")
        text += element("instruments", instruments if instruments > 1 else "")
    clefs = [(f' number="{staff}"' if staves > 1 else "", clef) for staff, clef in change.clefs if staff <= staves]
    text += "".join(_clef(number, clef) for number, clef in clefs)
    for number, clef in clefs:
        if clef.sign == "percussion":
            lines = 5 if has_kit(part) else 1
            text += f"<staff-details{number}><staff-lines>{lines}</staff-lines></staff-details>"
    needless = divisions and not again and not change.doubled and change.transposition == Interval()
    if change.transposition is not None and not needless:
        text += _transpose(change.transposition, change.doubled)
    return wrapped("attributes", text)


def _time(metre: Metre) -> str:
    if metre.symbol == "free":
        return "<time><senza-misura/></time>"
    symbol = f' symbol="{metre.symbol}"' if metre.has_usual_symbol else ""
    symbol += ' print-object="no"' * metre.hidden
    return f"<time{symbol}><beats>{metre.beats}</beats><beat-type>{metre.unit}</beat-type></time>"


def _clef(number: str, clef: Clef) -> str:
    line = "" if clef.sign == "percussion" else element("line", clef.line)
    return f"<clef{number}><sign>{clef.sign}</sign>{line}{element('clef-octave-change', clef.octave or '')}</clef>"


def _transpose(interval: Interval, doubled: bool) -> str:
    octaves = int(interval.steps / 7)
    text = element("diatonic", interval.steps - 7 * octaves) + element("chromatic", interval.semitones - 12 * octaves)
    return f"<transpose>{text}{element('octave-change', octaves or '')}{'<double/>' * doubled}</transpose>"


def barlines(part: Part, bars: Sequence[Bar], show_endings: bool) -> Iterator[tuple[str, str]]:
    """For each bar, the elements for its left and its right bar line. Every ending that starts also stops."""
    at: dict[int, list[Barline]] = {}
    for line in part.barlines:
        if line[4:] != _PLAIN or line.style != "regular":
            at.setdefault(line.time, []).append(line)
    hidden = "" if show_endings else ' print-object="no"'
    ending: tuple[int, ...] = ()
    for bar in bars:
        before, after = at.get(bar.start, ()), at.get(bar.end, ())
        if not (before or after or ending):
            yield "", ""
            continue
        left = right = ""
        starting = next((line.ending_start for line in before if line.ending_start), ())
        repeats = any(line.repeat_start for line in before)
        left += "<bar-style>heavy-light</bar-style>" * repeats
        if starting:
            ending = starting
            label = ", ".join(f"{number}." for number in ending)
            left += f'<ending number="{_passes(ending)}" type="start"{hidden}>{label}</ending>'
        left += '<repeat direction="forward"/>' * repeats
        style = next((line.style for line in after if line.style != "regular"), "")
        goes_back = any(line.repeat_end for line in after)
        if goes_back or (style in ("heavy-light", "light-light") and any(line.repeat_start for line in after)):
            style = "light-heavy" * goes_back
        right += element("bar-style", style)
        right += '<fermata type="upright"/>' * any(line.fermata_above for line in after)
        right += '<fermata type="inverted"/>' * any(line.fermata_below for line in after)
        if ending and (bar is bars[-1] or goes_back or any(line.ending_stop or line.ending_start for line in after)):
            hook = goes_back or any(line.ending_stop and not line.ending_open for line in after)
            right += f'<ending number="{_passes(ending)}" type="{"stop" if hook else "discontinue"}"{hidden}/>'
            ending = ()
        times = max((line.times for line in after if line.repeat_end), default=2)
        count = f' times="{times}"' if times != 2 else ""
        right += f'<repeat direction="backward"{count}/>' * goes_back
        yield wrapped("barline", left, ' location="left"'), wrapped("barline", right, ' location="right"')


def _passes(ending: tuple[int, ...]) -> str:
    return ", ".join(str(max(number, 1)) for number in ending)


def inner_barline(line: Barline) -> str:
    """A bar line that the other parts do not share."""
    ways = ["backward"] * line.repeat_end + ["forward"] * line.repeat_start
    repeats = [f'<repeat direction="{way}"/>' for way in ways] or [""]
    return "".join(f'<barline location="middle"><bar-style>{line.style}</bar-style>{one}</barline>' for one in repeats)


def figures_xml(stacks: Sequence[tuple[Figures, Figures | None]], note: Note, *, plain: bool) -> str:
    """The figures under one note, each with the stack that follows it in the part.

    Verovio drops strokes, continuation lines and blank rows, so for it they are `plain` characters.
    """
    figure_xml = _plain_figure if plain else _figure
    times = [figures.time for figures, _ in stacks]
    text = ""
    if times[0] > note.onset:
        text = f"<figured-bass>{figure_xml(Figure(), False)}<duration>{times[0] - note.onset}</duration></figured-bass>"
    for (figures, following), end in zip(stacks, [*times[1:], note.end], strict=True):
        stack = figures.figures or (Figure(),)
        next_stack = following.figures if following else ()
        runs_on = [row < len(next_stack) and next_stack[row].extend == "long" for row in range(len(stack))]
        printed = [figure for figure in stack if figure != Figure()]
        enclosed = printed and all(figure.parentheses or figure.level for figure in printed)
        rows = "".join(map(figure_xml, stack, runs_on))
        lasts = end - figures.time
        duration = element("duration", lasts if 0 < lasts < note.duration else "")
        text += wrapped("figured-bass", rows + duration, ' parentheses="yes"' if enclosed else "")
    return text


def _figure(figure: Figure, runs_on: bool) -> str:
    text = element("prefix", figure.prefix) + element("figure-number", figure.number or "")
    text += element("suffix", _SUFFIXES.get(figure.suffix, figure.suffix))
    if figure.extend == "long" and not text:
        text = f'<extend type="{"continue" if runs_on else "stop"}"/>'
    elif runs_on or figure.extend:
        text += '<extend type="start"/>' if runs_on else "<extend/>"
    return wrapped("figure", text) or "<figure/>"


def _plain_figure(figure: Figure, runs_on: bool) -> str:
    if figure.number and figure.suffix in _STROKES:
        number = element("figure-number", f"{figure.number}{_STROKES[figure.suffix]}")
        return wrapped("figure", element("prefix", figure.prefix) + number)
    if figure.number or figure.prefix or figure.suffix:
        return _figure(figure, runs_on)
    return wrapped("figure", element("figure-number", "–" if figure.extend or runs_on else "\u00a0"))
