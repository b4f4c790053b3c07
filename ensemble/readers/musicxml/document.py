"""From a file's bytes to its score element. Nothing is fetched, and no entity is expanded."""

import re
from pathlib import Path

from lxml import etree

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers import sizes
from ensemble.readers.musicxml.copies import without_copies
from ensemble.readers.musicxml.source import Element, line_of, shown
from ensemble.readers.recognising import PROLOG, SCORE_ROOTS
from ensemble.text import decode, printable, without_fences

_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.:-]{1,40})")
_REFERENCE = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|&(?:(#?[\w.:-]{1,80});)?", re.DOTALL)
_ODD_REFERENCE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)")
_CONTROLS = bytes(code for code in range(32) if chr(code) not in "\t\n\r")
_AGAIN = "export the file again"


def unpacked(data: bytes, file: str, report: Report) -> tuple[str, str]:
    """The score's text, and what messages call it. For a compressed file that is the member inside it."""
    if data.startswith(b"PK"):
        data, file = _score_inside(data, file, report)
    return _text(data), file


def _text(data: bytes) -> str:
    declared = _ENCODING.match(data)
    return decode(data, declared[1].decode() if declared else None)


def _score_inside(data: bytes, file: str, report: Report) -> tuple[bytes, str]:
    from ensemble.readers.archives import Archive

    archive = Archive(Path(file), report, data)
    members = {member.relative_to(file).as_posix(): member for member in archive.members}
    named: list[str] = []
    if container := members.get("META-INF/container.xml"):
        root = _tree(_text(archive.read(container, 100_000)), str(container), report)
        named = [Path(one.get("full-path", "")).as_posix() for one in root.iter("rootfile")][:1]
    # Some programs write no container, or spell the name in it in another encoding than the archive's.
    likely = [name for name in members if re.fullmatch(r"(?!META-INF/|__MACOSX/).*\.(music)?xml", name, re.IGNORECASE)]
    name = next((name for name in named if name in members), likely[0] if len(likely) == 1 else None)
    if name is None:
        problem = "this archive has no META-INF/container.xml that names a score inside it"
        report.fatal(file, 0, problem, f"{_AGAIN} as MusicXML")
    return archive.read(members[name]), str(members[name])


def parse(text: str, file: str, report: Report) -> Element:
    root = _tree(text, file, report)
    if root.tag not in SCORE_ROOTS:
        problem = f"this is not a MusicXML score: its outermost element is <{shown(str(root.tag))}>"
        remedy = "give the scores that it lists" if root.tag == "opus" else "give a file that has <score-partwise>"
        report.fatal(file, line_of(root), problem, remedy)
    return root


def _tree(text: str, file: str, report: Report) -> Element:
    text = text if text[:1] == "<" else without_fences(text)
    found = re.match(PROLOG, text)
    prolog = found[0] if found else ""
    # The parser never sees a DOCTYPE. Its lines stay, so that messages count as an editor does.
    text = "\n" * prolog.count("\n") + text[len(prolog) :]
    if not text.lstrip().startswith("<") or text.lstrip().startswith("<!"):
        problem = "the file does not start with an XML element" if text.strip() else "the file holds no score"
        report.fatal(file, prolog.count("\n") + 1, problem, f"{_AGAIN} as MusicXML")
    if len(text) > 4 * limits.SCORE_ELEMENTS:
        sizes.check(text.count("<") - text.count("</"), limits.SCORE_ELEMENTS, "elements", file, 1, report)
    if "&" in text and _ODD_REFERENCE.search(text):
        text = _without_entities(text, prolog, file, report)
    # Some programs copy control characters from a title or a text, which XML forbids.
    data = without_copies(text).encode("utf-8", "replace").translate(None, _CONTROLS)
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        report.fatal(file, error.lineno or 1, *_syntax_fault(error, text))
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def _without_entities(text: str, prolog: str, file: str, report: Report) -> str:
    """MusicXML's own DTD names the accented letters as HTML does. What a file defines for itself is left out."""
    from html.entities import name2codepoint

    own = set(re.findall(r"<!ENTITY\s+([^\s%]+)", prolog))
    line, counted = 1, 0

    def plain(found: re.Match[str]) -> str:
        nonlocal line, counted
        name = found[1]
        if found[0] == "&":
            return "&amp;"
        if not name or name in ("amp", "lt", "gt", "quot", "apos"):
            return found[0]
        if name[0] == "#":
            return (
                "" if re.fullmatch(r"#0*([0-8]|1[124-9]|2\d|3[01])|#x0*([0-8bcef]|1[\da-f])", name, re.I) else found[0]
            )
        if name in name2codepoint and name not in own:
            return f"&#{name2codepoint[name]};"
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        report.warning(file, line, f"the entity &{shown(name)}; is not expanded, and is left out", "write its text out")
        return ""

    return _REFERENCE.sub(plain, text)


def _syntax_fault(error: etree.XMLSyntaxError, text: str) -> tuple[str, str]:
    cause = printable(re.sub(r", (line \d+, column \d+|use XML_PARSE_HUGE option)", "", error.msg or ""))[:160].strip()
    if not re.search(r"</[\w:]*score-\w+wise\s*>", text) and (error.lineno or 0) >= text.rstrip().count("\n"):
        return "the file ends in the middle of the score, so it has been cut short", f"get it again, or {_AGAIN}"
    if found := re.search(r"tag mismatch: (\S+) line (\d+) and (\S+)", cause):
        cause = f"</{found[3]}> does not close <{found[1]}>, which opens on line {found[2]}"
    return f"the XML is not well formed: {cause}", f"correct it here, or {_AGAIN}"
