"""How the readers of single records tell of a fault, without knowing the file or line."""

from collections.abc import Callable
from functools import lru_cache

#: Takes the problem and the remedy of a fault that leaves the record usable.
Warn = Callable[[str, str], None]


class BadRecord(Exception):
    """A record that cannot be read, and without which the music would be wrong: the problem and the remedy."""


def quoted(text: str) -> str:
    text = text.strip()
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


@lru_cache(maxsize=1024)
def whole_number(text: str) -> int | None:
    """`text` as an integer of a sane size, or None. `int` alone would also take "1_0" and other scripts' digits."""
    text = text.strip()
    digits = text[1:] if text[:1] in ("+", "-") else text
    return int(text) if digits.isascii() and digits.isdigit() and len(digits) < 10 else None
