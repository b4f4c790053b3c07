"""Most notes of a score are written exactly like an earlier one. Only the first of each is parsed and read."""

import re

#: An attribute of ours: on a note's first element its number, and on each later, empty one the same after "=".
COPY = "ensemble-copy"
#: They would only keep equal notes from being recognised as such.
_POSITIONS = re.compile(r""" (?:default|relative|bezier)-[xy]2?=(?:"[-\d.]*"|'[-\d.]*')""")
_COMMENT = re.compile(r"<!--.*?-->|<!--.*", re.DOTALL)


def without_copies(text: str) -> str:
    """The XML with an empty element for each note that has come before. Every line keeps its number."""
    if "<![CDATA[" in text or "<?" in text or COPY in text:
        return text
    if "<!--" in text and any("note" in comment for comment in _COMMENT.findall(text)):
        return text
    *pieces, last = text.split("</note>")
    known: dict[str, str] = {}
    kept: list[str] = []
    for piece in pieces:
        start = max(piece.rfind("<note "), piece.rfind("<note>"))
        if start < 0:
            kept += (piece, "</note>")
        elif copy := known.get(note := _POSITIONS.sub("", piece[start + len("<note") :])):
            kept += (piece[:start], copy)
        else:
            kept += (piece[:start], f'<note {COPY}="{len(known)}"', note, "</note>")
            known[note] = f'<note {COPY}="={len(known)}"/>' + "\n" * note.count("\n")
    return "".join([*kept, last])
