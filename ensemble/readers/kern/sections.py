"""Bar lines, and the labelled sections with their endings and their order of play."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ensemble.diagnostics import Report
from ensemble.readers import sizes
from ensemble.readers.kern import tables
from ensemble.readers.kern.timing import Moment
from ensemble.score import Barline
from ensemble.text import nearest, printable

_BAR = re.compile(r"(=+)([0-9]{1,6}[a-z]?)?(.*)", re.DOTALL)
_LIST = re.compile(r"\*>([^\[]*)\[(.*)\]")
_ENDING = re.compile(r"(.*?)([1-9])")
_MOST_SECTIONS = 1000
_LONGEST_ENDING = 4


def add_barline(lines: dict[int, Barline], token: str, time: int, line: int) -> None:
    """Two at one time are one, with the signs of both."""
    found = _BAR.fullmatch(token)
    assert found is not None
    strokes = re.sub(r"[^-|!:.'`]", "", found[3])
    ends, starts = bool(re.match(r":+[|!]|:$", strokes)), bool(re.search(r"[|!]:+$", strokes))
    style = tables.BAR_STYLES.get(strokes.replace(":", ""), "regular")
    if ends or starts:
        style = "heavy-heavy" if ends and starts else "light-heavy" if ends else "heavy-light"
    elif len(found[1]) > 1 and style != "none":
        style = "light-heavy"
    old = lines.get(time) or Barline(time, line)
    lines[time] = old._replace(
        style=old.style if style == "regular" or (style == "none" and (time in lines or not time)) else style,
        number=found[2] or old.number,
        repeat_start=old.repeat_start or starts,
        repeat_end=old.repeat_end or ends,
        fermata_above=old.fermata_above or ";" in found[3],
    )


class Sections:
    """Those of one segment, which runs from tick `start` to `end`."""

    def __init__(self, moments: list[Moment], start: int, end: int, file: str, report: Report) -> None:
        self._start, self._file, self._report = start, file, report
        self._lists: dict[str, tuple[int, str]] = {}
        labels: list[tuple[str, int]] = []
        for row, time, _ in moments:
            token = next((token for token in row.tokens if token.startswith("*>")), "")
            if found := _LIST.fullmatch(token):
                self._lists.setdefault(found[1], (row.line, found[2]))
            elif "[" in token:
                report.warning(file, row.line, "this expansion list has no end, and is passed over", "close it with ]")
            elif token:
                labels.append((token[2:].strip(), time))
        self._spans = [(name, time, until) for (name, time), (_, until) in pairwise([*labels, ("", end)])]

    def order(self) -> list[tuple[int, int]]:
        """The ticks that the unnamed expansion list plays, after what stands before the first label."""
        if "" not in self._lists:
            return []
        line, listed = self._lists[""]
        names = [name.strip() for name in listed.split(",") if name.strip()]
        sizes.check(len(names), _MOST_SECTIONS, "sections in its expansion list", self._file, line, self._report)
        spans = {name: (start, end) for name, start, end in reversed(self._spans)}
        for name in (name for name in names if name not in spans):
            close = nearest(name, spans)
            problem = f'no section is labelled "{printable(name)}", so the repeat signs give the order of play'
            remedy = f'did you mean "{printable(close)}"?' if close else "label the section, or take it off the list"
            self._report.warning(self._file, line, problem, remedy)
            return []
        for name, start, end in self._spans if names else ():
            if start < end and (name not in names or spans[name] != (start, end)):
                why = "has the label of an earlier one" if name in names else "is not in this list"
                problem = f'the section "{printable(name)}" {why}, and is never played'
                self._report.warning(self._file, line, problem, "give it a label of its own, and list that")
        order = [(self._start, self._spans[0][1]), *(spans[name] for name in names)] if names else []
        return [(start, end) for start, end in order if start < end]

    def mark_endings(self, lines: dict[int, Barline]) -> None:
        for endings in self._endings():
            if not (endings[0][1] in lines and lines[endings[0][1]].repeat_end):
                continue
            for number, (start, end) in enumerate(endings, 1):
                returns = end in lines and lines[end].repeat_end
                inside = sorted(time for time in lines if start < time <= end)
                if not returns and (len(inside) > _LONGEST_ENDING or end not in lines):
                    end = inside[0] if inside else end  # a last ending's label may cover all the music after it
                if start in lines and end in lines:
                    lines[start] = lines[start]._replace(ending_start=(number,))
                    lines[end] = lines[end]._replace(ending_stop=(number,), ending_open=not returns)

    def _endings(self) -> Iterator[list[tuple[int, int]]]:
        """Sections labelled 1 and 2, or A1 and A2 after A."""
        for at, (name, _, _) in enumerate(self._spans):
            found = _ENDING.fullmatch(name)
            if found and found[2] == "1" and (not found[1] or (at and self._spans[at - 1][0] == found[1])):
                following = enumerate(self._spans[at : at + 9], 1)
                endings = [(start, end) for number, (label, start, end) in following if label == f"{found[1]}{number}"]
                if len(endings) > 1 and all(start < end for start, end in endings):
                    yield endings
