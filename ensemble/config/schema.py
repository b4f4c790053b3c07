"""The XSD: its text, the tidying of a tree by what it declares, and validation."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ensemble.config.faults import Faults, quoted
from ensemble.config.tree import NAMESPACE, Node
from ensemble.text import printable

if TYPE_CHECKING:
    from lxml import etree

ROOT_TYPE = "ensembleBlock"
_XS = "{http://www.w3.org/2001/XMLSchema}"
#: A comma that cannot be a thousands mark.
_DECIMAL_COMMA = re.compile(r"[+-]?(0?,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,})|[0-9]{4,},[0-9]+)")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


class Block(NamedTuple):
    """A complex type: the types of its attributes, its children and its text, and the children that may repeat."""

    attributes: dict[str, str]
    children: dict[str, str]
    text: str
    repeating: frozenset[str]


class Grammar(NamedTuple):
    blocks: dict[str, Block]
    #: For each type that has keywords, their proper spellings by their folded ones.
    keywords: dict[str, dict[str, str]]
    decimals: frozenset[str]
    validator: "etree.XMLSchema"


@cache
def schema_text() -> str:
    """The XML schema of ensemble files."""
    packaged = Path(__file__).with_name("ensemble.xsd")
    return (packaged if packaged.exists() else packaged.parents[2] / "schemas" / packaged.name).read_text("utf-8")


def folded(name: str) -> str:
    """What is left of a name or keyword without its case, blanks, hyphens and underscores."""
    return name.casefold().replace(" ", "").replace("-", "").replace("_", "")


@cache
def grammar() -> Grammar:
    from lxml import etree

    xsd = etree.fromstring(schema_text().encode())

    def pairs(parent: "etree._Element", tag: str, key: str, value: str) -> dict[str, str]:
        return {found.get(key, ""): found.get(value, "") for found in parent.iter(_XS + tag)}

    blocks = {
        found.get("name", ""): Block(
            pairs(found, "attribute", "name", "type"),
            pairs(found, "element", "name", "type"),
            "".join(pairs(found, "extension", "base", "base")),
            frozenset(name for name, most in pairs(found, "element", "name", "maxOccurs").items() if most),
        )
        for found in xsd.iter(_XS + "complexType")
    }
    keywords, decimals = {"boolean": {"true": "true", "false": "false"}}, {"number"}
    for found in xsd.iter(_XS + "simpleType"):
        name = found.get("name", "")
        blocks[name] = Block({}, {}, name, frozenset())
        if words := pairs(found, "enumeration", "value", "value"):
            keywords[name] = {folded(word): word for word in words}
        for members in pairs(found, "union", "memberTypes", "memberTypes"):
            keywords[name] = keywords[members.split()[0]]
        if "number" in pairs(found, "restriction", "base", "base"):
            decimals.add(name)
    return Grammar(blocks, keywords, frozenset(decimals), etree.XMLSchema(xsd))


def tidy(node: Node, kind: str, faults: Faults) -> None:
    """Spell the values under `node` as the schema does, and refuse a second child where one is allowed."""
    block = grammar().blocks[kind]
    for name, value in node.attributes.items():
        # Plain words and numbers, which are nearly all of a long contour, are tidy unless they are keywords.
        if not (node.tag == "segment" and value.isascii() and value.replace(".", "").isalnum()):
            node.attributes[name] = _tidied(value, block.attributes.get(name, ""), node.line, faults)
    if node.text:
        node.text = _tidied(node.text, block.text, node.line, faults)
    if not node.children:
        return
    first: dict[str, Node] = {}
    kept = []
    for child in node.children:
        if child.tag in block.children:
            if child.tag not in block.repeating and first.setdefault(child.tag, child) is not child:
                _refuse_second(child, first[child.tag], node, faults)
                continue
            tidy(child, block.children[child.tag], faults)
        kept.append(child)
    node.children = kept


def _refuse_second(second: Node, first: Node, parent: Node, faults: Faults) -> None:
    problem = f"<{parent.tag}> has a second <{second.tag}>, after the one on line {first.line}"
    remedy = "keep one for Tempo, and move any other into a <choir>" if second.tag == "contour" else "make them one"
    faults.error(second.line, problem, remedy)
    forget(second, faults)


def forget(node: Node, faults: Faults) -> None:
    """Note what a node that is left out would have declared."""
    for inner in node.walk():
        faults.dropped.update(folded(inner.attributes[key]) for key in ("name", "id") if key in inner.attributes)


def _tidied(value: str, kind: str, line: int, faults: Faults) -> str:
    if not (value.isascii() and value.isalnum()):
        value = printable(value if kind == "path" else " ".join(value.split())).strip()
        value = unicodedata.normalize("NFC", value)
    if keywords := grammar().keywords.get(kind):
        return keywords.get(folded(value), value)
    if "," in value and kind in grammar().decimals and _DECIMAL_COMMA.fullmatch(value):
        pointed = value.replace(",", ".")
        faults.warning(line, f"{quoted(value)} has a decimal comma, and is read as {pointed}", "write a point")
        return pointed
    return value


def is_valid(root: Node) -> bool:
    from lxml import etree

    # Validating while parsing stays linear. On a finished tree, lxml counts an element's siblings for each error.
    parser = etree.XMLParser(schema=grammar().validator, resolve_entities=False, no_network=True)
    try:
        etree.fromstring(_markup(root, f' xmlns="{NAMESPACE}"'), parser)
    except etree.XMLSyntaxError:
        return False
    return True


def _markup(node: Node, attributes: str = "") -> str:
    for name, value in node.attributes.items():
        attributes += f' {name}="{_escaped(value)}"'
    inside = _escaped(node.text) if node.text else ""
    if node.children:
        inside += "".join(map(_markup, node.children))
    return f"<{node.tag}{attributes}>{inside}</{node.tag}>"


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES) if "&" in text or "<" in text or ">" in text or '"' in text else text
