"""A part's clefs, keys, metres and transpositions, from the interpretations in its spines."""

import re
from dataclasses import dataclass, field
from typing import Literal, cast

from ensemble.readers.kern import tables
from ensemble.score import Attributes, Clef, Interval, Key, Metre, Pitch

_CLEF = re.compile(r"\*clef([GFCX])(v{0,2}|\^{0,2})([1-5]?)y*")
_SIGNATURE = re.compile(r"\*k\[((?:[a-gA-G]+[-#n]{1,2}X?){0,14})\]")
_TONIC = re.compile(r"\*([a-gA-G])([-#]?):([a-z]{3})?")
_METRE = re.compile(r"\*M([0-9]{1,3}(?:\+[0-9]{1,3}){0,9})/(00?|1|2|4|8|16|32|64)")
_SYMBOL = re.compile(r"\*met\((.*)\)")
_TRANSPOSITION = re.compile(r"\*(I?)Trd([-+]?[0-9]{1,2})c([-+]?[0-9]{1,2})")
_USUAL_LINES = {"G": 2, "F": 4, "C": 3, "X": 3}
_MENSURAL = re.compile(r"[OC][.|r]{0,2}[23]?|[23]")
_MODERN = {("c", 4, 4): "common", ("c|", 2, 2): "cut", ("c|", 4, 2): "cut", ("c|", 4, 4): "cut"}


@dataclass
class _Change:
    line: int
    closing: bool
    clefs: dict[int, Clef] = field(default_factory=dict)
    fifths: int | None = None
    #: The mode, and the signature that it has on its tonic.
    mode: tuple[str, int] | None = None
    metre: Metre | None = None
    symbol: str | None = None
    moves: tuple[Interval, Interval] | None = None


class Signs:
    """Of several staves that differ, the last to be read decides the key and the metre."""

    def __init__(self, *, transposed: bool) -> None:
        """`transposed` tells whether a `*Tr` is about this part's instrument, and not about the whole piece."""
        self._transposed = transposed
        self._changes: dict[int, _Change] = {}
        #: From the pitch in the file to the written one.
        self.to_written = Interval()

    def read(self, token: str, time: int, line: int, staff: int, *, closing: bool) -> bool:
        """Whether the token is one of these signs."""
        change = self._changes.get(time) or _Change(line, closing)
        if found := _CLEF.fullmatch(token):
            sign = cast(Literal["G", "C", "F", "percussion"], found[1].replace("X", "percussion"))
            octave = found[2].count("^") - found[2].count("v")
            # Old files have *clefF, with no line, over violins too. There the notes are the better guide.
            if time or token != "*clefF":
                change.clefs[staff] = Clef(sign, int(found[3] or _USUAL_LINES[found[1]]), octave)
        elif found := _SIGNATURE.fullmatch(token):
            signs = {(one[0].lower(), one[-1]) for one in re.findall(r"[a-gA-G][-#]", found[1])}
            change.fifths = sum(1 if sign == "#" else -1 for _, sign in signs)
        elif found := _TONIC.fullmatch(token):
            mode, sharps = tables.MODES.get(found[3]) or (("major", 0) if found[1].isupper() else ("minor", -3))
            tonic = Pitch("cdefgab".index(found[1].lower()), found[2].count("#") - found[2].count("-"), 4)
            change.mode = mode, tonic.fifths + sharps
        elif (found := _METRE.fullmatch(token)) and (beats := sum(map(int, found[1].split("+")))):
            # The model's longest beat is a whole note.
            change.metre = Metre(beats, int(found[2])) if int(found[2]) else Metre(beats * 2 ** len(found[2]), 1)
        elif found := _SYMBOL.fullmatch(token):
            change.symbol = found[1]
        elif (found := _TRANSPOSITION.fullmatch(token)) and abs(Interval(int(found[2]), int(found[3])).fifths) < 13:
            up = Interval(int(found[2]), int(found[3]))
            if found[1] or self._transposed:
                self.to_written = up if found[1] else Interval()
                change.moves = self.to_written, Interval().then(up, -1)
        else:
            return False
        self._changes[time] = change
        return True

    def begin(self, time: int, line: int) -> None:
        """A movement starts with no key signature and no transposition, until it states them."""
        self.to_written = Interval()
        self._changes[time] = _Change(line, False, fifths=0, moves=(Interval(), Interval()))

    def attributes(self, clefs_by_range: dict[int, Clef], length: int) -> tuple[Attributes, ...]:
        """Each part states a transposition, be it a unison: kern's pitches leave no room to guess at one."""
        found, staves = [], len(clefs_by_range)
        fifths, to_written, metre = 0, Interval(), None
        for time, change in sorted(self._changes.items()):
            fifths = fifths if change.fifths is None else change.fifths
            to_written = change.moves[0] if change.moves else to_written
            metre = change.metre or metre
            key = None
            if change.fifths is not None or change.moves:
                written = fifths + to_written.fifths
                mode = change.mode[0] if change.mode and change.mode[1] == fifths else ""
                key = Key(written if abs(written) <= 7 else (written + 6) % 12 - 6, mode=mode)
            stated = _with_symbol(metre, change.symbol or "") if metre and (change.metre or change.symbol) else None
            opening = {} if time else clefs_by_range
            clefs = tuple(sorted((opening | change.clefs).items()))
            if (key or stated or clefs) and time < length:
                moved = change.moves[1] if change.moves else None
                count = staves if staves > 1 and not time else None
                closing = change.closing and not (key or stated)
                found.append(Attributes(time, change.line, key, stated, clefs, moved, staves=count, closing=closing))
        return tuple(found)


def _with_symbol(metre: Metre, symbol: str) -> Metre:
    modern = _MODERN.get((symbol.lower(), metre.beats, metre.unit))
    return metre._replace(symbol=modern or (symbol if _MENSURAL.fullmatch(symbol) else ""))
