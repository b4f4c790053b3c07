"""MuseData's seven-bit spelling of accents and musical signs in text."""

import re
import unicodedata

from ensemble.text import printable

#: Tilde, cedilla, diaeresis, ring, caron, acute, grave and circumflex.
_ACCENTS = dict(zip("12345789", "\u0303\u0327\u0308\u030a\u030c\u0301\u0300\u0302", strict=True))
_LETTERS = {"2s": "ß", "2o": "ø", "2O": "Ø"}
#: The note values of metronome marks. The dot comes before its note in the source, and after it in our text.
_SIGNS = {
    "0%": "\U0001d15d",
    "0&": "\U0001d15e",
    "0'": "♩",
    "0(": "♪",
    "0)": "\U0001d161",
    "0*": "\U0001d16d",
    "0+": "‿",
    "+": "\u00a0",
    "\\": "\\",
}
#: The typesetter's ligatures. As plain letters they can be searched for, and every font has them.
_LIGATURES = {"0=": "fi", "0>": "fl"}
_CONTROL_SIGNS = str.maketrans("\x01\x02", "♯♭")
_ESCAPE = re.compile(r"\\(0.|[1-9][A-Za-z]|[A-Za-z][1-9]|[-\\+!@#$%^&*(=])")
_NOTES = "\U0001d15d\U0001d15e♩♪\U0001d161"


def unescape(text: str) -> str:
    """The text as it prints. An escape that the format does not define stays as it is."""
    if not text.isprintable():
        text = printable(text.translate(_CONTROL_SIGNS))
    if "\\" not in text:
        return text
    return re.sub(f"(\U0001d16d)([{_NOTES}])", r"\2\1", _ESCAPE.sub(_character, text))


def _character(found: re.Match[str]) -> str:
    code = found[1]
    if sign := _SIGNS.get(code) or _LIGATURES.get(code):
        return sign
    if len(code) == 1:
        return "\u2009"  # the typesetter's fixed spaces
    digit, letter = sorted(code)
    if digit + letter in _LETTERS:
        return _LETTERS[digit + letter]
    if code[0] == "0" or digit not in _ACCENTS:
        return found[0]
    return unicodedata.normalize("NFC", letter + _ACCENTS[digit])


_SPELLINGS = {sign: code for code, sign in (_SIGNS | _LETTERS | {"!": "\u2009"}).items()}
_DIGITS = {accent: digit for digit, accent in _ACCENTS.items()}


def escape(text: str) -> str:
    """The inverse of `unescape`, on one line. A character that has no escape stays as it is."""
    text = printable(text)
    if text.isascii():
        return text.replace("\\", "\\\\")
    return "".join(map(_spelling, re.sub(f"([{_NOTES}])(\U0001d16d)", r"\2\1", text)))


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return f"\\{_SPELLINGS[character]}"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _DIGITS:
        code = _DIGITS[accents[0]] + letter
        return character if code in _LETTERS else f"\\{code}"
    return character
