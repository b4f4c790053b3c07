"""Notes, the accidentals of their ornaments, and figures, moved by a spelled interval."""

import re

from ensemble.arrange.layout.passage import Spelling
from ensemble.score import Figure, Figures, Interval, Mark, Note, Pitch, key_alter

_ORNAMENTS = frozenset({"trill", "turn", "delayed-turn", "shake", "mordent"})
_ORNAMENT_SIGNS = {"bb": -2, "b": -1, "h": 0, "s": 1, "ss": 2}
_FIGURE_SIGNS = {"flat-flat": -2, "flat": -1, "natural": 0, "sharp": 1, "double-sharp": 2}


def transpose_note(note: Note, spelling: Spelling) -> Note:
    if note.pitch is None or spelling.interval == Interval():
        return note
    pitch = note.pitch.transposed(spelling.interval)
    while abs(pitch.alter) > 2:
        pitch = pitch.transposed(Interval(1 if pitch.alter > 0 else -1, 0))
    marks = tuple(_ornament(mark, note.pitch, spelling) for mark in note.marks)
    return note._replace(pitch=pitch, marks=marks)


def transpose_figures(figures: Figures, bass: Pitch | None, spelling: Spelling) -> Figures:
    """`bass` is the source's note over which the figures stand."""
    if bass is None or not spelling.interval.fifths:
        return figures
    return figures._replace(figures=tuple(_figure(figure, bass, spelling) for figure in figures.figures))


def _sign(signs: dict[str, int], sign: str, step: int, spelling: Spelling) -> str:
    """The sign for the letter `step` once it is moved."""
    alter, in_key = signs[sign], key_alter(spelling.source_key, step % 7)
    if alter == -in_key:
        # Older music cancels a flat with a sharp, and a sharp with a flat.
        alter = 0
    moved = Pitch(step % 7, alter, 4).transposed(spelling.interval).alter
    return min(signs, key=lambda name: abs(signs[name] - moved))


def _ornament(mark: Mark, pitch: Pitch, spelling: Spelling) -> Mark:
    if mark.kind not in _ORNAMENTS or not mark.value:
        return mark

    def moved(found: re.Match[str]) -> str:
        step = pitch.step + (-1 if found[1] or mark.kind == "mordent" else 1)
        return found[1] + _sign(_ORNAMENT_SIGNS, found[2], step, spelling)

    return mark._replace(value=re.sub("(u?)(ss|bb|s|b|h)", moved, mark.value))


def _figure(figure: Figure, bass: Pitch, spelling: Spelling) -> Figure:
    step = bass.step + (figure.number or 3) - 1
    prefix, suffix = (
        _sign(_FIGURE_SIGNS, sign, step, spelling) if sign in _FIGURE_SIGNS else sign
        for sign in (figure.prefix, figure.suffix)
    )
    return figure._replace(prefix=prefix, suffix=suffix)
