"""A user's own orchestra, from an .orc or a .csd file."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.export.notelist.statements import Statements
from ensemble.text import decode, read_bytes

#: Strings come first, so that a semicolon in one starts no comment.
_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*")|;.*|//.*|/\*[\s\S]*?(?:\*/|\Z)')
_INCLUDE = re.compile(r'^[ \t]*#include[ \t]+"([^"\n\0]+)"', re.MULTILINE)
_INSTRUMENTS = re.compile(r"^[ \t]*instr\b(.*)", re.MULTILINE)
_STATEMENT = re.compile(r"^[ \t]*(?:#define[^#]*#[^#]*#|[a-z#{}].*(?:\n[ \t]*[-\d.\[$\"].*)*)", re.MULTILINE)
_MOST_INCLUDES = 1000


class Orchestra(NamedTuple):
    code: str
    #: The sections of a .csd besides its orchestra and its score: options, embedded files.
    sections: str = "<CsOptions>\n-d\n</CsOptions>"
    #: What a score must hold for the orchestra to play.
    tables: str = ""


def own_orchestra(path: Path, listed: Statements, report: Report) -> Orchestra:
    """The file with all that it includes, so that the result plays from any folder."""
    ensemble = listed.performance.ensemble
    if not os.path.exists(path):
        remedy = "give its path from the ensemble file's folder, or leave out orchestra to get the starter"
        report.fatal(ensemble.file, ensemble.note_list.line, f"the orchestra {path} does not exist", remedy)
    text, includes = decode(read_bytes(path, report)), _Includes(report)
    if code := _section(text, "CsInstruments"):
        score = _section(text, "CsScore")
        rest = text.replace(code.whole, "").replace(score.whole if score else "", "")
        sections = _section(rest, "CsoundSynthesi[sz]er")
        tables = _tables(path, score, listed, report) if score else ""
        orchestra = Orchestra(
            includes.expand(code.body, path, code.line),
            sections.body.strip() if sections else "",
            includes.expand(tables, path, score.line) if score else "",
        )
    else:
        orchestra = Orchestra(includes.expand(text, path, 1))
    if tag := re.search(r"^[ \t]*(</?Cs\w+)", orchestra.code, re.MULTILINE):
        problem = f"the tag {tag[1]}> stands in the orchestra's code"
        report.fatal(str(path), 0, problem, "put the code between <CsInstruments> and </CsInstruments>, or use no tags")
    _check_instruments(path, orchestra.code, listed, report)
    return orchestra


class _Section(NamedTuple):
    whole: str
    body: str
    line: int


def _section(text: str, tag: str) -> _Section | None:
    opening = re.search(rf"^[ \t]*<{tag}\b[^>\n]*>", text, re.MULTILINE)
    closing = opening and re.compile(rf"</{tag}>").search(text, opening.end())
    if not opening or not closing:
        return None
    line = text.count("\n", 0, opening.end()) + 1
    return _Section(text[opening.start() : closing.end()], text[opening.end() : closing.start()], line)


def _uncommented(text: str) -> str:
    """The text with blanks for its comments, so that all else keeps its place."""
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)


class _Includes:
    """Replaces each #include by the file that it names, within bounds that end a loop of them."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.count = self.size = 0

    def expand(self, text: str, path: Path, line: int, depth: int = 0) -> str:
        pieces, done = [], 0
        for found in _INCLUDE.finditer(_uncommented(text)):
            pieces.append(text[done : found.start()])
            line += pieces[-1].count("\n")
            done, included = found.end(), path.parent / found[1]
            if not os.path.isfile(included):
                problem = f"the included file {found[1]} is not beside this one, and is left for Csound to find"
                self.report.warning(str(path), line, problem, "move it there, or add its folder to INCDIR")
                pieces.append(found[0])
                continue
            inner = decode(read_bytes(included, self.report))
            self.count, self.size = self.count + 1, self.size + len(inner)
            if depth > 100 or self.count > _MOST_INCLUDES or self.size > limits.FILE_BYTES:
                problem = "the orchestra's #include lines go round in a circle or bring in too much"
                self.report.fatal(str(path), line, problem, "include each file once")
            pieces.append(self.expand(inner, included, 1, depth + 1) + "\n")
        return "".join(pieces) + text[done:]


def _tables(path: Path, score: _Section, listed: Statements, report: Report) -> str:
    """The function tables and macros of a .csd's score. Its notes give way to ours."""
    declared = listed.performance.ensemble.note_list.instruments
    ours = {str(instrument.id) for instrument in (*declared, *listed.instruments)}
    text, kept = _uncommented(score.body), []
    for found in _STATEMENT.finditer(text):
        statement = found[0].strip()
        if re.match(r"#|f(?!\s*0\s)", statement):
            kept.append(statement)
        elif (note := re.match(r'i\s*-?(\d+|"[^"\n]*")', statement)) and note[1] not in ours:
            ours.add(note[1])
            report.warning(
                str(path),
                score.line + text.count("\n", 0, found.start()),
                f"this score starts instrument {note[1]}, and only its function tables are kept",
                f"if it is an effect, start it in the orchestra with: schedule {note[1]}, 0, -1",
            )
    return "".join(f"{statement}\n" for statement in kept)


def _check_instruments(path: Path, code: str, listed: Statements, report: Report) -> None:
    code = _uncommented(code)
    names = " ".join(_INSTRUMENTS.findall(code))
    if "$" in names or _INCLUDE.search(code):
        return  # Only Csound can tell what a macro, or a file that is not at hand, defines.
    defined = {number.lstrip("0") for number in re.findall(r"\b\d+\b", names)}
    for instrument in listed.instruments:
        if str(instrument.id) not in defined:
            report.warning(
                listed.performance.ensemble.file,
                instrument.line,
                f"the orchestra {path.name} has no instr {instrument.id}, so '{instrument.name}' is mute",
                "add the instrument to it, or give the note-list instrument an id that it has",
            )
