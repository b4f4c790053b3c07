"""What a direction's words or a dynamic's letters ask for. `interpret` reads the words, and all else reads this."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ensemble.score.notes import NOTE_VALUES

#: The sign for each note value that a metronome mark may have, and the dot that may follow it.
NOTE_SIGNS = {"whole": "\U0001d15d", "half": "\U0001d15e", "quarter": "♩", "eighth": "♪", "16th": "\U0001d161"}
DOT = "\U0001d16d"

_DYNAMIC = re.compile(r"([sr]?)(f{1,3})(z?)(p{0,3})|(m[pf]|p{1,6}|f{1,6}|pf)")


class Dynamic(NamedTuple):
    #: The level that it leaves in force: "p" for "fp", and none for "sf".
    level: str = ""
    #: The level at which its own note is struck, where that is another: "f" for "fp" and "sf".
    attack: str = ""
    stress: Literal["", "sforzando", "rinforzando"] = ""


@lru_cache(maxsize=256)
def dynamic_of(letters: str) -> Dynamic | None:
    """None if the letters are no dynamic."""
    found = _DYNAMIC.fullmatch(letters)
    if not found:
        return None
    sudden, loud, forced, soft, _ = found.groups()
    if not (sudden or forced or soft):
        return Dynamic("mf" if letters == "pf" else letters)
    return Dynamic(soft, loud, "rinforzando" if sudden == "r" else "sforzando" if sudden or forced else "")


def level_of(letters: str) -> str:
    found = dynamic_of(letters)
    return found.level if found else ""


class Metronome(NamedTuple):
    """`rate` notes a minute, each of the value `unit`."""

    unit: str
    dotted: bool
    rate: float
    #: The rate as it is printed, such as "c. 120", and whether the mark is in parentheses.
    figure: str
    enclosed: bool = False
    #: The words on either side of it.
    before: str = ""
    after: str = ""

    @property
    def quarters_a_minute(self) -> float:
        return _quarters(self.unit, self.dotted) * self.rate


class Equation(NamedTuple):
    """A metric modulation. Each side is a note value, and whether that is dotted. The rest is as in `Metronome`."""

    left: tuple[str, bool]
    right: tuple[str, bool]
    enclosed: bool
    before: str
    after: str

    @property
    def quarters(self) -> tuple[float, float]:
        return _quarters(*self.left), _quarters(*self.right)


def _quarters(unit: str, dotted: bool) -> float:
    return float(NOTE_VALUES[unit]) * (1.5 if dotted else 1)


class Meaning(NamedTuple):
    #: Letters such as "pp", "sf" or "fp".
    dynamic: str = ""
    #: The level is only that of words such as "sotto voce", and gives way to a written one.
    implied: bool = False
    #: "dolce": no louder than p.
    gentle: bool = False
    #: 1 for "più f", and -1 for "più p".
    step: int = 0
    #: 1 for a crescendo, and -1 for a diminuendo.
    ramp: int = 0
    #: Where the ramp leads, as in "cresc. al ff".
    goal: str = ""
    #: "poco a poco".
    gradual: bool = False
    #: A later syllable of a word.
    syllable: bool = False
    metronome: Metronome | None = None
    #: Quarters a minute in 4/4.
    tempo: float | None = None
    #: The same, from a word that counts only at the opening.
    character: float | None = None
    #: Factors on the tempo: at once, and by degrees.
    tempo_step: float | None = None
    tempo_ramp: float | None = None
    equation: Equation | None = None
    #: "L'istesso tempo": the beat keeps its length when the metre changes.
    same_beat: bool = False
    resume: Literal["", "previous", "first"] = ""
    technique: Literal["", "pizzicato", "arco"] = ""
    #: Who alone can follow it: "sul ponticello" is for strings, "con sordino" for those with a mute, and "a 2"
    #: for the players of the part as it stands.
    concerns: Literal["", "strings", "mute", "keyboard", "desk"] = ""
    #: "tasto solo" asks a continuo player for the bass alone, and "accomp." for chords again.
    chords: Literal["", "tasto solo", "accompanied"] = ""
    touch: Literal["", "staccato", "legato", "tenuto"] = ""
    #: `back` is to the segno if there is one, and else to the start.
    jump: Literal["", "capo", "segno", "back"] = ""
    landmark: Literal["", "fine", "trio", "coda", "to-coda"] = ""
    #: The words are the standard ones for their technique, jump or landmark, and say nothing else.
    bare: bool = False
    #: The words number one of the several movements of a file: "II.", or "IV. Finale".
    title: bool = False

    @property
    def is_dynamic(self) -> bool:
        return bool(self.dynamic or self.gentle or self.step or self.ramp)

    @property
    def figure(self) -> Metronome | Equation | None:
        """What is drawn with notes."""
        return self.metronome or self.equation

    @property
    def is_tempo(self) -> bool:
        return bool(self.metronome or self.tempo or self.tempo_step or self.tempo_ramp or self.resume)

    @property
    def sets_tempo(self) -> bool:
        return bool(self.tempo or self.metronome or self.character)

    @property
    def steers(self) -> bool:
        """Whether it sends the player back, or ends a return."""
        return bool(self.jump) or self.landmark in ("fine", "to-coda")


NOTHING = Meaning()
