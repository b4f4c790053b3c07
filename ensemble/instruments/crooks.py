"""The keys that transposing instruments are built in, and the one that a part's name states."""

import re

from ensemble.instruments.catalogue import Kind
from ensemble.score import Interval
from ensemble.text import unaccented

#: Semitones from the written notes to the sound, the most usual first.
_CROOKS = {
    "Horn": (-7, -5, -9, -10, -8, -3, -2, -4, -11, -13),
    "Trumpet": (-2, 2, 3, 4, 5, -3, 7, -4, 1, -1),
    "Cornet": (-2, -3, 3),
    "Clarinet": (-2, -3, 3, 2, -1),
    "Bass clarinet": (-14, -15),
    "Basset horn": (-7, -9),
    "English horn": (-7,),
    "Oboe d'amore": (-3,),
    "Alto flute": (-5,),
    "Soprano saxophone": (-2,),
    "Alto saxophone": (-9,),
    "Tenor saxophone": (-14,),
    "Baritone saxophone": (-21,),
    # The old way of writing them, with C and G for whatever they are tuned to.
    "Timpani": (2, 3, -2, 4, 5, -3),
}
#: B is B flat, as in German: hardly a wind instrument is in B natural, and that is written H.
_TONICS = {
    "c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 10, "h": 11, "des": 1, "es": 3, "as": 8,
    "do": 0, "ut": 0, "re": 2, "mi": 4, "fa": 5, "sol": 7, "la": 9, "si": 11,
}  # fmt: skip
_KEY = rf"({'|'.join(sorted(_TONICS, key=len, reverse=True))})[ -]?(b|♭|flat|bem(?:ol(?:le)?)?)?(?![\w'♭])"
_NAMED = (rf"\b(?:in|en) +{_KEY}", rf"\({_KEY}(?: \w+)?\)", rf"^{_KEY} ")
_SPELT = ("C", "D flat", "D", "E flat", "E", "F", "G flat", "G", "A flat", "A", "B flat", "H")


def named_key(name: str) -> int | None:
    """Semitones above C, for "Corno in Es", "Horn (F)" or "Bb Clarinet"."""
    text = unaccented(name).casefold()
    found = next(filter(None, (re.search(pattern, text) for pattern in _NAMED)), None)
    return (_TONICS[found[1]] - bool(found[2] and found[1] != "b")) % 12 if found else None


def without_key(name: str) -> str:
    """What is left of a name such as "Corno I in B basso" when its key is taken out."""
    plain = unaccented(name)
    patterns = (rf"{pattern}(?:(?<! ) (?:alto|basso)\b)?" for pattern in _NAMED)
    found = next(filter(None, (re.search(pattern, plain, re.IGNORECASE) for pattern in patterns)), None)
    text = name if len(name) == len(plain) else plain
    return " ".join(f"{text[: found.start()]} {text[found.end() :]}".split()) or name if found else name


def key_words(kind: Kind, name: str) -> str:
    """The key that a name states, as the end of an English name: " in E flat" for "Corno in Es"."""
    key = named_key(name)
    return "" if key is None else f" in {_SPELT[key]}{' basso' * _is_low(kind, name)}"


def _is_low(kind: Kind, name: str) -> bool:
    return kind.name == "Horn" and bool(re.search(r"basso|tief|grave", name, re.IGNORECASE))


def crooks(kind: Kind, name: str) -> list[Interval]:
    """The transpositions, other than octaves, that a part of this kind and name may have."""
    if kind.name not in _CROOKS:
        return []
    key, low = named_key(name), _is_low(kind, name)
    possible = (semitones for semitones in _CROOKS[kind.name] if key in (None, semitones % 12))
    return [Interval.from_semitones(semitones - 12 * (low and semitones > -5)) for semitones in possible]
