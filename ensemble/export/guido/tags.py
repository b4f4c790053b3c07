"""GUIDO's tags and strings, and print suggestions as their parameters."""

from collections.abc import Sequence
from typing import NamedTuple

from ensemble.score import Hint, find_hint
from ensemble.text import printable


class Exact(NamedTuple):
    """A parameter that is written as it stands: a factor, or a size with its unit."""

    text: str


Parameter = str | int | float | Exact | None


def tag(name: str, *first: Parameter, **named: Parameter) -> str:
    """`\\name<first, key=value>`, without the parameters that are None. A float is a distance in half spaces."""
    parameters = [_literal(value) for value in first if value is not None]
    parameters += [f"{key}={_literal(value)}" for key, value in named.items() if value is not None]
    return f"\\{name}<{', '.join(parameters)}>" if parameters else f"\\{name}"


def _literal(value: str | int | float | Exact) -> str:
    if isinstance(value, Exact):
        return value.text
    if isinstance(value, str):
        return '"' + printable(value).replace("\\", "\\\\").replace('"', '\\"') + '"'
    return str(value) if isinstance(value, int) else f"{value + 0.0:.1f}".removesuffix(".0") + "hs"


def comment(text: str) -> str:
    return f"% {printable(text)}"


def number(hints: Sequence[Hint], column: int, code: str) -> int | None:
    hint = find_hint(hints, column, code)
    return int(hint.value) if hint and hint.value.lstrip("+-").isdecimal() else None


def shift(hints: Sequence[Hint], column: int = 0, height: float | None = None) -> dict[str, Parameter]:
    """`dx` and `dy` for a sign at `height`. MuseData counts tenths of a space down, and GUIDO half spaces up."""
    right, down = number(hints, column, "x"), number(hints, column, "y")
    return {"dx": right / 5 if right else None, "dy": (height or 0.0) - down / 5 if down else height}


def choice(hints: Sequence[Hint], meanings: dict[str, str], column: int = 0) -> str | None:
    """What the last of the hints that `meanings` has a code for means."""
    hint = find_hint(hints, column, "".join(meanings))
    return meanings.get(hint.code) if hint else None
