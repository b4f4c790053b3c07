"""GUIDO's tags and strings."""

from typing import NamedTuple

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


def shift(by: tuple[int, int], height: float | None = None) -> dict[str, Parameter]:
    """`dx` and `dy` for a sign at `height`. A look counts tenths of a space down, and GUIDO half spaces up."""
    right, down = by
    return {"dx": right / 5 if right else None, "dy": (height or 0.0) - down / 5 if down else height}
