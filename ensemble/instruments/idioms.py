"""What a player of each instrument reads, and what one player can do on it."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from ensemble.instruments.catalogue import Kind
from ensemble.instruments.crooks import crooks
from ensemble.score import Clef
from ensemble.score.signs import BASS, TREBLE

_ALTO, _TENOR = Clef("C", 3), Clef("C", 4)
_G, _F, _FG, _FT, _FTG = (TREBLE,), (BASS,), (BASS, TREBLE), (BASS, _TENOR), (BASS, _TENOR, TREBLE)
_GF, _CG, _G8, _HIGH = (TREBLE, BASS), (_ALTO, TREBLE), (Clef("G", 2, -1),), (Clef("G", 2, 1),)

#: The notes that a hand strikes and the semitones that it spans: with ease, and at the very most.
EASY_HAND, WIDEST_HAND = (4, 12), (5, 16)
#: In seconds: the shortest silence in which a player can breathe, and the longest passage on one breath.
BREATH, LONGEST_BREATH = 0.2, 20.0


class Idiom(NamedTuple):
    """Keys are those that sound."""

    #: Its name from the second system on. Empty where there is no custom.
    short: str
    #: The usual one first. The lower of two staves has them the other way round. Empty where there is no custom.
    clefs: tuple[Clef, ...]
    #: The range that any good player has on the usual model. `Kind` has the widest that is ever asked for.
    reach: tuple[int, int]
    comfortable: tuple[int, int]
    #: How many notes one player sounds at once.
    notes: int = 1
    #: The open strings from the lowest, and the semitones that the left hand spans with ease.
    strings: tuple[int, ...] = ()
    stretch: int = 0
    #: 2 for a keyboard or a harp, which has a staff for each hand.
    staves: int = 1
    #: Semitones from the written notes to the sound.
    transposition: int = 0
    breathes: bool = False
    #: Seconds: the shortest notes that speak with ease.
    quickest: float = 0.0


_VIOLIN, _VIOLA, _CELLO, _GUITAR = (55, 62, 69, 76), (48, 55, 62, 69), (36, 43, 50, 57), (40, 45, 50, 55, 59, 64)
_IDIOMS = {
    "Flute": Idiom("Fl.", _G, (60, 96), (65, 93)),
    "Piccolo": Idiom("Picc.", _G, (74, 105), (79, 101)),
    "Alto flute": Idiom("A. Fl.", _G, (55, 88), (57, 81)),
    "Bass flute": Idiom("B. Fl.", _G, (48, 79), (50, 72)),
    "Recorder": Idiom("Rec.", _G, (65, 91), (67, 86)),
    "Sopranino recorder": Idiom("Si. Rec.", _HIGH, (77, 103), (79, 98)),
    "Soprano recorder": Idiom("S. Rec.", _HIGH, (72, 98), (72, 93)),
    "Alto recorder": Idiom("A. Rec.", _G, (65, 91), (65, 86)),
    "Tenor recorder": Idiom("T. Rec.", _G, (60, 84), (60, 81)),
    "Bass recorder": Idiom("B. Rec.", (Clef("F", 4, 1),), (53, 77), (53, 74)),
    "Oboe": Idiom("Ob.", _G, (58, 88), (62, 84)),
    "Oboe d'amore": Idiom("Ob. d'am.", _G, (56, 84), (59, 81)),
    "English horn": Idiom("E. Hn.", _G, (52, 81), (54, 76)),
    "Oboe da caccia": Idiom("Ob. cacc.", _CG, (53, 79), (55, 74)),
    "Clarinet": Idiom("Cl.", _G, (50, 89), (52, 82)),
    "Basset horn": Idiom("B. Hn.", _G, (45, 81), (46, 76)),
    "Bass clarinet": Idiom("B. Cl.", _G, (38, 72), (38, 67)),
    "Contrabass clarinet": Idiom("Cb. Cl.", _G, (26, 58), (26, 53), transposition=-26),
    "Soprano saxophone": Idiom("S. Sax.", _G, (56, 87), (60, 84)),
    "Alto saxophone": Idiom("A. Sax.", _G, (49, 80), (52, 77)),
    "Tenor saxophone": Idiom("T. Sax.", _G, (44, 75), (47, 72)),
    "Baritone saxophone": Idiom("Bar. Sax.", _G, (37, 68), (37, 63)),
    "Bassoon": Idiom("Bsn.", _FT, (34, 72), (36, 65)),
    "Contrabassoon": Idiom("Cbsn.", _F, (22, 53), (24, 48), quickest=0.15),
    "Horn": Idiom("Hn.", _GF, (41, 74), (48, 70), quickest=0.15),
    "Trumpet": Idiom("Tpt.", _G, (54, 82), (57, 78), quickest=0.09),
    "Bass trumpet": Idiom("B. Tpt.", _FT, (41, 70), (45, 67), quickest=0.12),
    "Cornet": Idiom("Cnt.", _G, (54, 82), (57, 78), quickest=0.09),
    "Cornett": Idiom("Ctt.", _G, (57, 84), (62, 81)),
    "Trombone": Idiom("Tbn.", _FT, (40, 70), (44, 66), quickest=0.17),
    "Bass trombone": Idiom("B. Tbn.", _F, (34, 65), (38, 60), quickest=0.17),
    "Tuba": Idiom("Tba.", _F, (28, 58), (31, 54), quickest=0.15),
    "Euphonium": Idiom("Euph.", _FT, (40, 70), (43, 66), quickest=0.1),
    "Timpani": Idiom("Timp.", _F, (38, 57), (41, 53), 2, quickest=0.3),
    "Glockenspiel": Idiom("Glock.", _G, (79, 108), (79, 108), 2),
    "Vibraphone": Idiom("Vib.", _G, (53, 89), (53, 89), 4),
    "Marimba": Idiom("Mar.", _GF, (45, 96), (48, 91), 4),
    "Xylophone": Idiom("Xyl.", _G, (65, 108), (65, 103), 2),
    "Tubular bells": Idiom("Bells", _G, (60, 77), (60, 77), 2, quickest=0.4),
    "Harp": Idiom("Hp.", _GF, (24, 103), (31, 93), 8, staves=2),
    "Guitar": Idiom("Gtr.", _G, (40, 81), (40, 76), 6, _GUITAR, 3),
    "Electric guitar": Idiom("El. Gtr.", _G, (40, 84), (40, 79), 6, _GUITAR, 3),
    "Bass guitar": Idiom("B. Gtr.", _F, (28, 60), (28, 55), 4, (28, 33, 38, 43), 3),
    "Lute": Idiom("Lt.", _G8, (43, 77), (43, 74), 6, (43, 48, 53, 57, 62, 67), 3),
    "Theorbo": Idiom("Thb.", _FG, (31, 69), (36, 64), 4),
    "Mandolin": Idiom("Mand.", _G, (55, 88), (55, 84), 4, _VIOLIN, 5),
    "Banjo": Idiom("Bjo.", _G8, (50, 79), (50, 74), 4, (50, 55, 59, 62), 3),
    "Piano": Idiom("Pno.", _GF, (21, 108), (34, 88), 10, staves=2),
    "Electric piano": Idiom("El. Pno.", _GF, (28, 100), (34, 88), 10, staves=2),
    "Celesta": Idiom("Cel.", _GF, (60, 108), (60, 103), 10, staves=2),
    "Harpsichord": Idiom("Hpd.", _GF, (29, 89), (31, 86), 10, staves=2),
    "Organ": Idiom("Org.", _GF, (36, 91), (36, 89), 12, staves=2),
    "Harmonium": Idiom("Harm.", _GF, (29, 89), (31, 86), 10, staves=2),
    "Accordion": Idiom("Acc.", _GF, (36, 93), (40, 89), 10, staves=2),
    "Soprano": Idiom("S.", _G, (60, 82), (62, 79), quickest=0.12),
    "Mezzo-soprano": Idiom("Mez.", _G, (57, 79), (59, 76), quickest=0.12),
    "Alto": Idiom("A.", _G, (53, 76), (55, 73), quickest=0.12),
    "Tenor": Idiom("T.", _G8, (48, 69), (50, 67), quickest=0.12),
    "Baritone": Idiom("Bar.", _F, (44, 66), (46, 63), quickest=0.12),
    "Bass": Idiom("B.", _F, (40, 64), (43, 61), quickest=0.12),
    "Voice": Idiom("Voice", (), (55, 81), (59, 77), quickest=0.12),
    "Violin": Idiom("Vl.", _G, (55, 100), (55, 93), 4, _VIOLIN, 5),
    "Viola": Idiom("Va.", _CG, (48, 86), (48, 77), 4, _VIOLA, 5),
    "Viola d'amore": Idiom("Va. d'am.", _CG, (50, 86), (50, 81), 4),
    "Cello": Idiom("Vc.", _FTG, (36, 81), (36, 67), 4, _CELLO, 3),
    "Double bass": Idiom("Cb.", _FTG, (28, 60), (28, 52), 2, (28, 33, 38, 43), 2, quickest=0.1),
    "Violone": Idiom("Vne.", _FT, (31, 64), (36, 62), 4),
    "Viol": Idiom("Vdg.", (BASS, _ALTO), (38, 74), (38, 69), 6),
    "Treble viol": Idiom("Tr. Viol", _G, (50, 84), (52, 81), 6),
    "Tenor viol": Idiom("T. Viol", _CG, (43, 77), (45, 72), 6),
}
#: For what is no single instrument with known limits.
_MANY = 128


@cache
def idiom(kind: Kind) -> Idiom:
    """A kind that stands for many instruments, such as "Strings", has no customs and sounds any number of notes."""
    whole = max(kind.lowest, 21), min(kind.highest, 108)
    blown = kind.family in ("Woodwind", "Brass")
    found = _IDIOMS.get(kind.name) or Idiom("", (), whole, whole, 1 if blown and kind.words else _MANY)
    # Singers' octaves are in their clefs, and timpani are written as they sound today.
    built = crooks(kind, "")[0].semitones if blown and crooks(kind, "") else 12 * kind.octave
    return found._replace(
        transposition=found.transposition or built * (kind.family != "Voices"),
        breathes=found.notes == 1 and (blown or kind.family == "Voices"),
    )


def hand_takes(keys: Sequence[int], hand: tuple[int, int]) -> bool:
    """Whether a `hand`, which is EASY_HAND or WIDEST_HAND, holds these keys down together."""
    return not keys or (len(set(keys)) <= hand[0] and max(keys) - min(keys) <= hand[1])


@cache
def can_stop(keys: tuple[int, ...], kind: Kind, *, easily: bool) -> bool:
    """Whether one player sounds these rising keys together on one staff. A bow needs strings that are neighbours."""
    own = idiom(kind)
    if len(keys) < 2 or len(keys) > own.notes or not own.strings:
        return len(keys) <= own.notes
    # A soloist stretches a tenth on the violin, and uses the thumb on the cello.
    stretch, highest = (own.stretch, 12) if easily else (own.stretch + 4, 30)
    for strings in combinations(range(len(own.strings)), len(keys)):
        if kind.pizzicato and strings[-1] - strings[0] >= len(keys):
            continue
        # A lower string may be stopped above the open string beside it.
        for order in (keys,) if easily else (keys, (keys[1], keys[0], *keys[2:]), (*keys[:-2], keys[-1], keys[-2])):
            places = [key - own.strings[string] for key, string in zip(order, strings, strict=True)]
            stopped = [place for place in places if place] or [0]
            if min(places) >= 0 and max(stopped) <= highest and max(stopped) - min(stopped) <= stretch:
                return True
    return False
