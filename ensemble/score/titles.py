"""How movements are numbered."""

import re

_ROMAN = r"(?=[IVX])X{0,3}(?:IX|IV|V?I{0,3})"
_MOVEMENT = r"(?i:movement|mvmt|mvt|mov|movimento|mouvement|satz)\b"
#: "II", "III. Menuetto", "2. Adagio", "No. 2", "2nd movement". A bare "2." may be a verse, a finger or a player.
_NUMBERED = (
    rf"{_ROMAN}(?:[.:)]|$| +[-–—A-Z])|\d\d?[.:)] *[^\W\d]{{3}}|(?:{_MOVEMENT}|N[or°º])\.? *(?:\d|{_ROMAN}\b)"
    rf"|\w+\.? {_MOVEMENT}$"
)
_NUMERALS = (
    (1000, "M"), (900, "CM"), (500, "D"), (400, "CD"), (100, "C"), (90, "XC"), (50, "L"), (40, "XL"),
    (10, "X"), (9, "IX"), (5, "V"), (4, "IV"), (1, "I"),
)  # fmt: skip


def is_numbered(text: str) -> bool:
    return bool(re.match(_NUMBERED, text.strip()))


def roman(number: int) -> str:
    text = ""
    for value, letters in _NUMERALS:
        times, number = divmod(number, value)
        text += letters * times
    return text
