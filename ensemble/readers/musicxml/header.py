"""A score's titles and credits."""

from typing import TypedDict

from ensemble.readers.musicxml.source import Element, Source, decimal, text_of
from ensemble.text import plain_words

#: Other names that programs have for those who made a piece.
_ROLES = {"poet": "lyricist", "words": "lyricist", "": "composer"}
_PEOPLE = ("composer", "lyricist", "arranger", "translator")
#: What programs put there when the user has typed nothing.
_UNSET = ("untitled score", "composer / arranger", "title", "subtitle", "composer")


class Header(TypedDict):
    composer: str
    work_title: str
    movement_title: str
    source: str
    rights: str
    credits: tuple[tuple[str, str], ...]


def read_header(root: Element, source: Source) -> Header:
    """What the file says of itself comes first, and the text of its first page fills the gaps."""
    people: dict[str, list[str]] = {}
    for creator in root.iterfind("identification/creator"):
        role = plain_words(creator.get("type", ""))
        people.setdefault(_ROLES.get(role, role), []).append(_line(creator))
    credits = [
        (text_of(credit.find("credit-type")), text, credit)
        for credit in root.iterfind("credit")
        if (text := " ".join(filter(None, map(_line, credit.iterfind("credit-words")))))
    ]
    printed = {_ROLES.get(kind, kind) if kind else "": text for kind, text, _ in reversed(credits)}
    untyped = [(_size(credit), text) for kind, text, credit in credits if not kind and credit.get("page", "1") == "1"]
    work, movement = _line(root.find("work/work-title")), _line(root.find("movement-title"))
    if not (work or movement):
        work = printed.get("title") or max(untyped, key=lambda pair: pair[0], default=(0, ""))[1]
        movement = printed.get("subtitle", "")
    names = {role: ", ".join(filter(None, people.get(role, ()))) for role in people if role}
    names |= {role: printed[role] for role in _PEOPLE if role in printed and not names.get(role)}
    rights = "; ".join(filter(None, map(_line, root.iterfind("identification/rights")))) or printed.get("rights", "")
    kept = set(plain_words(" ".join((work, movement, rights, *names.values()))).split())
    for kind, text, credit in credits:
        if kind not in ("title", "rights", "page number", "part name", *_PEOPLE):
            words = [word for word in plain_words(text).split() if not word.isdigit()]
            if not kept.issuperset(words):
                source.leave_out(credit, "texts on the page other than titles, authors and rights")
    return Header(
        composer=names.pop("composer", ""),
        work_title=work,
        movement_title=movement,
        source=_line(root.find("identification/source")),
        rights=rights,
        credits=tuple((role, name) for role, name in names.items() if name),
    )


def _line(element: Element | None) -> str:
    text = text_of(element).replace("\n", " ")
    return "" if text.lower() in _UNSET else text


def _size(credit: Element) -> float:
    return max((decimal(words.get("font-size")) or 0 for words in credit.iterfind("credit-words")), default=0)
