"""The letters and hairpins of a `**dynam` spine."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from ensemble.readers.kern.words import plain_text
from ensemble.score import USUAL, Direction, Look, dynamic_of

_SIGN = re.compile(r"[a-wzA-W]+|\[\[?|\]\]?|[<>()]")
#: The sign that opens each hairpin, for those that end it and that carry it on.
_ENDS, _GOES_ON = {"[": "<", "]": ">"}, {"(": "<", ")": ">"}
_WORDS = {"<": "cresc.", ">": "dim."}
#: The spread of a hairpin's open end, in tenths of a staff space.
_SPREAD = 15
_ITALIC = Look(font="italic")


@dataclass
class _Hairpin:
    sign: str
    layer: int
    start: Direction
    #: Where it has been carried on to: the end of the last note that says so.
    reached: int = 0
    #: Whether a dynamic has come since.
    answered: bool = False


class Dynamics:
    """One column's directions. A hairpin that has no end stands for the word "cresc." or "dim."."""

    def __init__(self) -> None:
        self.directions: list[Direction] = []
        self._open: list[_Hairpin] = []
        self._wedges: list[tuple[Direction, Direction]] = []

    def read(self, token: str, layer: int, place: Direction, until: int, said: dict[str, str]) -> list[str]:
        """The signs that cannot be followed. `until` is the end of the note, and `said` what a layout comment says."""
        place = place._replace(above="a" in said, look=Look(hidden=True) if "yy" in token else USUAL)
        signs, strays = _SIGN.findall(token), []
        for sign in signs:
            if sign in _WORDS:
                self._abandon([one for one in self._open if one.layer == layer])
                text = "" if "%s" in said.get("t", "") else plain_text(said.get("t", ""))
                self._open.append(_Hairpin(sign, layer, place._replace(text=text)))
            elif sign in _GOES_ON:
                for hairpin in self._open if len(signs) == 1 else ():
                    hairpin.reached = until
            elif sign[0] in _ENDS:
                if not self._close(_ENDS[sign[0]], layer, place, until, late=len(sign) > 1):
                    strays.append(sign)
            elif sign != "r":
                for hairpin in self._open:
                    hairpin.answered = hairpin.start.time < place.time
                self._letters("sf" if sign == "z" else sign, place, plain_text(said.get("t", "")))
        return strays

    def finish(self) -> list[Direction]:
        """A hairpin ends where the next begins, since a staff has one level."""
        self._abandon(self._open.copy())
        wedges = sorted(self._wedges, key=lambda wedge: wedge[0].time)
        for (start, stop), following in zip_longest(wedges, wedges[1:]):
            end = min(stop.time, following[0].time) if following else stop.time
            self.directions += [start, stop._replace(time=end)] * (end > start.time)
        return self.directions

    def _letters(self, letters: str, place: Direction, phrase: str) -> None:
        if "%s" in phrase or not dynamic_of(letters):
            text = phrase.replace("%s", letters) if "%s" in phrase else letters
            self.directions.append(place._replace(kind="words", text=text, look=place.look._replace(font="italic")))
        else:
            self.directions.append(place._replace(kind="dynamic", text=letters))

    def _close(self, sign: str, layer: int, place: Direction, until: int, *, late: bool) -> bool:
        # Some encoders end both kinds with the same sign.
        alike = [one for one in self._open if one.sign == sign] or [one for one in self._open if not one.answered]
        if not alike:
            return False
        hairpin = min(alike, key=lambda one: one.layer != layer)
        self._open.remove(hairpin)
        self._wedge(hairpin, until if late or place.time == hairpin.start.time else place.time, place.line)
        return True

    def _abandon(self, hairpins: list[_Hairpin]) -> None:
        for hairpin in hairpins:
            self._open.remove(hairpin)
            self._wedge(hairpin, hairpin.reached, hairpin.start.line)

    def _wedge(self, hairpin: _Hairpin, end: int, line: int) -> None:
        start, opening = hairpin.start, hairpin.sign == "<"
        if end <= start.time:
            look = _ITALIC._replace(hidden=start.look.hidden)
            self.directions.append(start._replace(kind="words", text=start.text or _WORDS[hairpin.sign], look=look))
            return
        start = start._replace(kind="wedge-start", text="", value=0 if opening else _SPREAD, closing=False)
        stop = start._replace(time=end, line=line, kind="wedge-stop", value=_SPREAD if opening else 0)
        self._wedges.append((start, stop))
