"""XML as strings, which is several times as fast as building a tree."""

from ensemble.text import printable

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


def escaped(text: str) -> str:
    """Text for an element or an attribute. Line breaks stay."""
    return "\n".join(map(printable, text.split("\n"))).translate(_ESCAPES)


def element(name: str, text: object, attributes: str = "") -> str:
    """An element that holds `text`, or nothing if that is empty."""
    return f"<{name}{attributes}>{escaped(str(text))}</{name}>" if text != "" else ""


def wrapped(name: str, children: str, attributes: str = "") -> str:
    """An element around other elements, or nothing if there are none."""
    return f"<{name}{attributes}>{children}</{name}>" if children else ""


def decimal(value: float) -> str:
    """XML Schema's decimals have no exponent."""
    return f"{value:.3f}".rstrip("0").rstrip(".")
