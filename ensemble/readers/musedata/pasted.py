"""Undoing what web pages and mail do to MuseData. Every line stays on its line."""

import re
from collections import Counter
from itertools import islice, pairwise

from ensemble import limits
from ensemble.text import ODD_SPACE, plain_spaces, without_fences, without_margin

_BAR = r"m(?:easure|dotted|double|heavy\d)"
#: An odd space among the columns of a record, or in place of every blank of a long line. One in a title, a comment, a
#: direction's words or a lyric may be meant.
_MISPLACED = (
    rf"(?m)^[ \t>]*+(?:\$[^\nD]*|(?:{_BAR}|/|WK#|Group(?=.memb)|\w+:(?=.part)|[PS](?=.C\d)).*|(?=\*).{{0,23}}"
    rf"|(?=[gc]?[A-G][#f]*\d|i?rest|back|f\d).{{0,42}}|(?=[-\d\s]{{1,40}}$)[-\d ]*"
    rf"|(?=[^ \n]*+$)(?:\S++\xa0){{2}}\S++)?{ODD_SPACE}"
)
#: A record that begins in column 1, and what stands before it. An indented note may be part of a chord.
_ANCHOR = re.compile(
    rf"(?m)^(?:([ \t>]*+)(?:\$ .*[KQ]:|{_BAR}(?: +\d+| *$)|Group memberships?:)|[A-G][#f]*\d  +\d)",
)
_MOVED_END = re.compile(r"/(?<=[ \t>]/)END")
#: An end record, with the separators and the comments that follow it.
_END = re.compile(r"\n[ \t>]*+(?:/END.*|/eof.*|END *)\n(?:[ \t>]*+(?:[/@].*)?\n){0,100}")
#: Within so many characters a part shows its margin. Files in other formats are not searched to their end.
_HEAD = 8000


def unpasted(text: str) -> str:
    """The text without odd spaces, code fences, indentation or the marks of a quotation."""
    text = without_fences(plain_spaces(text, _MISPLACED))
    first = _ANCHOR.search(text, 0, _HEAD)
    if not ((first and first[1]) or _MOVED_END.search(text)) or text.count("\n") > limits.LINES:
        return text
    ends = (found.end() for found in islice(_END.finditer(text), limits.VOICES))
    parts, margin = [], ""
    # Parts that were pasted one by one may each have a margin of their own.
    for start, end in pairwise([0, *ends, len(text)]):
        if margins := Counter(_ANCHOR.findall(text, start, end)):
            margin = margins.most_common(1)[0][0]
        parts.append(without_margin(text[start:end], margin))
    return "".join(parts)
