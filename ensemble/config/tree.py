"""XML text to a tree of nodes.

Expat does this rather than lxml, because libxml2 keeps an element's line in 16 bits, and because a handler can refuse
a DTD or a huge file before it takes any memory.
"""

import re
from collections.abc import Iterator
from typing import TypeVar
from xml.parsers import expat

from ensemble import limits
from ensemble.config.faults import Faults, quoted, short

NAMESPACE = "https://charlesames.net/ensemble"
_NAMESPACES = ("", NAMESPACE, "http://charlesames.net/ensemble")
_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*>", re.IGNORECASE)
_SEGMENT = re.compile(r"[<:]segment[\s/>]")
_T = TypeVar("_T")

#: Usual causes of a syntax error: what stands on the faulty line, the problem and the remedy.
_SLIPS = (
    (r"=\s*[“”„‘’]|=\s*\"[^\"]*[“”]", "a value is in curly quotation marks", 'use straight ones, as in name="Flute"'),
    (r"&(?!(amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)", "a & starts no character that XML knows",
     "write &amp; for the sign itself, and type an accented letter as it is"),
    (r"\w\s*=\s*[\w.-]+(\s|/?>)", "a value has no quotation marks", 'add them, as in id="1"'),
    (r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "the line holds a control character", "delete it"),
)  # fmt: skip
_SYNTAX = {
    expat.errors.XML_ERROR_DUPLICATE_ATTRIBUTE: ("an attribute is given twice", "keep one of the two"),
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: ("something follows </ensemble>", "move it inside, or delete it"),
    expat.errors.XML_ERROR_UNCLOSED_TOKEN: ("a tag or comment starts here and never ends", "close it with > or -->"),
    expat.errors.XML_ERROR_MISPLACED_XML_PI: ("<?xml ...?> is not at the top of the file", "move it to the first line"),
}


class Node:
    """An element. A setting is looked for among its attributes first, and then among its children."""

    __slots__ = ("attributes", "children", "damaged", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.text = ""
        self.children: list[Node] = []
        #: Whether a setting was left out for an error, so that rules which need it would mislead.
        self.damaged = False

    def each(self, *tags: str) -> list["Node"]:
        return [child for child in self.children if child.tag in tags]

    def child(self, tag: str) -> "Node":
        """The child, or an empty one on line 0."""
        for child in self.children:
            if child.tag == tag:
                return child
        return _ABSENT

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            pending += node.children
            yield node

    def value(self, name: str, default: str = "") -> str:
        return self.attributes.get(name) or self.child(name).text or default

    def number(self, name: str, default: _T) -> float | _T:
        return float(text) if (text := self.value(name)) else default

    def whole(self, name: str, default: _T) -> int | _T:
        return int(text) if (text := self.value(name)) else default

    def flag(self, name: str, default: bool) -> bool:
        return text in ("true", "1") if (text := self.value(name)) else default

    def line_of(self, name: str) -> int:
        return self.child(name).line or self.line


_ABSENT = Node("", {}, 0)


def parse(xml: str, faults: Faults) -> Node:
    """The `ensemble` element, with namespaces and prefixes taken off."""
    # The text is already decoded, and blank lines before a declaration do no harm.
    if declaration := _DECLARATION.match(xml):
        xml = "\n" * declaration[0].count("\n") + xml[declaration.end() :]
    if xml.count("segment") > limits.SEGMENTS:
        _limit_segments(xml, faults)
    if "--/>" in xml:
        xml = _mend_comments(xml, faults)
    return _Builder(faults).build(xml)


def _limit_segments(xml: str, faults: Faults) -> None:
    for count, found in enumerate(_SEGMENT.finditer(xml), 1):
        if count > limits.SEGMENTS:
            faults.limit(xml.count("\n", 0, found.start()) + 1, count, limits.SEGMENTS, "segments")


def _mend_comments(xml: str, faults: Faults) -> str:
    """Report each comment that ends as the article's do, and close it so that the rest can be checked."""
    pieces: list[str] = []
    line, done = 1, 0
    for found in re.finditer(r"<!--.*?(--/?>|\Z)", xml, re.DOTALL):
        if found[1] == "--/>":
            pieces.append(xml[done : found.start(1)])
            line += pieces[-1].count("\n")
            done = found.end()
            faults.error(line, "a comment ends with --/>, as in the article's listings", "end it with --> instead")
    return "-->".join([*pieces, xml[done:]])


class _Builder:
    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.document = Node("", {}, 0)
        self.open = [self.document]
        self.texts: dict[Node, list[str]] = {}
        self.elements = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.StartDoctypeDeclHandler = self._doctype

    def build(self, xml: str) -> Node:
        try:
            self.parser.Parse(xml.encode("utf-8", "replace"), True)
        except expat.ExpatError as error:
            self.faults.fatal(*_syntax_fault(xml, error, self.open[-1]))
        for node, pieces in self.texts.items():
            node.text = "".join(pieces).strip()
        return self.document.children[0]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        node, parent = Node(name, attributes, self.parser.CurrentLineNumber), self.open[-1]
        keys = name + "".join(attributes)
        if ":" in keys or "xmlns" in keys:
            self._strip_namespace(node)
        if node.tag != "segment" or parent.tag != "contour":
            self._admit(node)
        parent.children.append(node)
        self.open.append(node)

    def _end(self, _name: str) -> None:
        self.open.pop()

    def _text(self, text: str) -> None:
        if not text.isspace() or self.open[-1] in self.texts:
            self.texts.setdefault(self.open[-1], []).append(text)

    def _doctype(self, _name: str, system: str | None, _public: str | None, has_subset: int) -> None:
        if system or has_subset:
            problem = "the file has a DTD, and neither DTDs nor their entities are read"
            self.faults.fatal(self.parser.CurrentLineNumber, problem, "delete the <!DOCTYPE> and write each entity out")

    def _admit(self, node: Node) -> None:
        self.elements += 1
        if len(self.open) == 1 and node.tag != "ensemble":
            problem = f"this is not an ensemble file: its outermost element is <{short(node.tag)}>"
            self.faults.fatal(node.line, problem, "put everything between <ensemble> and </ensemble>")
        if len(self.open) > limits.XML_DEPTH:
            problem = f"elements nest more than {limits.XML_DEPTH} deep"
            self.faults.fatal(node.line, problem, "close each one before the next begins")
        self.faults.limit(node.line, self.elements, limits.XML_ELEMENTS, "elements besides its segments")

    def _strip_namespace(self, node: Node) -> None:
        prefix, _, node.tag = node.tag.rpartition(":")
        namespace = node.attributes.get(f"xmlns:{prefix}" if prefix else "xmlns", "")
        if namespace.strip().rstrip("/") not in _NAMESPACES and (len(self.open) > 1 or node.tag == "ensemble"):
            problem = f"{quoted(namespace)} is not the namespace of ensemble files"
            self.faults.error(node.line, problem, f'write "{NAMESPACE}"')
        node.attributes = {
            name.rpartition(":")[2]: value
            for name, value in node.attributes.items()
            if name.partition(":")[0] not in ("xmlns", "xsi", "xml") and not name.endswith("chemaLocation")
        }


def _syntax_fault(xml: str, error: expat.ExpatError, inner: Node) -> tuple[int, str, str]:
    """The line, the problem and the remedy. `inner` is the element that was open, if any."""
    message, tag = expat.ErrorString(error.code), short(inner.tag)
    rest = xml.split("\n", error.lineno - 1)[-1]
    text, at = rest.partition("\n")[0], len(xml) - len(rest) + error.offset
    if not xml.lstrip().startswith("<") or (message == expat.errors.XML_ERROR_NO_ELEMENTS and not tag):
        problem = "the file does not start with an XML element" if xml.strip() else "the file is empty"
        return 1, problem, "give an ensemble file here, or write one with `ensemble init`"
    if message == expat.errors.XML_ERROR_NO_ELEMENTS:
        problem = f"the file ends inside <{tag}>, which opens on line {inner.line}"
        return xml.rstrip().count("\n") + 1, problem, f"add </{tag}>, or restore what was cut off"
    if message == expat.errors.XML_ERROR_TAG_MISMATCH:
        problem = f"</{xml[at : at + 60].partition('>')[0]}> does not close <{tag}>, which opens on line {inner.line}"
        return error.lineno, problem, f"close that with </{tag}>, or end its opening tag with />"
    if message in _SYNTAX:
        return error.lineno, *_SYNTAX[message]
    if (comment := xml.find("<!--", xml.rfind("-->", 0, at) + 1, at)) >= 0:
        problem = f"the comment that starts here runs into -- on line {error.lineno}"
        return xml.count("\n", 0, comment) + 1, problem, "close it with -->, and keep -- and other comments out of it"
    here = text[max(0, error.offset - 200) : error.offset + 200].strip()
    for pattern, problem, remedy in _SLIPS:
        if re.search(pattern, here):
            return error.lineno, f"{problem}: {short(here)}", remedy
    problem = f"the XML breaks off at column {error.offset + 1}: {short(here)}"
    return error.lineno, problem, "look here and just before for a missing >, = or quotation mark"
