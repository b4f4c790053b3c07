"""A user's own orchestra, from an .orc or a .csd file."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ensemble.diagnostics import EnsembleError, Report
from ensemble.export.csound.includes import Includes, Passage, uncommented
from ensemble.export.csound.options import kept_options
from ensemble.export.csound.own_score import kept_tables
from ensemble.export.notelist.statements import Statements
from ensemble.text import decode, read_bytes

_INSTRUMENTS = re.compile(r"^[ \t]*instr\b(.*)", re.MULTILINE)
_TABLE = re.compile(r"(?:^[ \t]*f|\bftgen\w*\b(?::i)?[ \t]*\(?)[ \t]*(\d{1,6})\b(?=\.?0*[\s,])", re.MULTILINE)


class Orchestra(NamedTuple):
    code: str
    #: The sections of a .csd besides its orchestra and its score: options, embedded files.
    sections: str = "<CsOptions>\n-d\n</CsOptions>"
    #: What a score must hold for the orchestra to play.
    tables: str = ""

    @property
    def last_table(self) -> int:
        """The highest table whose number it writes out."""
        return max(map(int, _TABLE.findall(uncommented(f"{self.code}\n{self.tables}"))), default=0)


def own_orchestra(path: Path, listed: Statements, report: Report) -> Orchestra:
    """The file with all that it includes, so that the result plays from any folder."""
    ensemble = listed.performance.ensemble
    if not os.path.exists(path):
        remedy = "give its path from the ensemble file's folder, or leave out orchestra to get the starter"
        report.fatal(ensemble.file, ensemble.note_list.line, f"the orchestra {path} does not exist", remedy)
    text = decode(read_bytes(path, report))
    includes = _includes(path, text, report)
    if code := _section(text, "CsInstruments"):
        options, score = _section(text, "CsOptions"), _section(text, "CsScore")
        rest = text.replace(code.whole, "").replace(score.whole if score else "", "")
        if options:
            kept = kept_options(Passage(path, options.line, options.body), report)
            rest = rest.replace(options.whole, options.whole.replace(f">{options.body}<", f">{kept}<"))
        sections = _section(rest, "CsoundSynthesi[sz]er")
        ours = {instrument.id for instrument in (*ensemble.note_list.instruments, *listed.instruments)}
        orchestra = Orchestra(
            _expanded(includes, path, code.line, code.body),
            sections.body.strip() if sections else "",
            kept_tables(Passage(path, score.line, score.body), includes, ours, report) if score else "",
        )
    else:
        orchestra = Orchestra(_expanded(includes, path, 1, text))
    report.stop_on_error()
    if tag := re.search(r"^[ \t]*(</?Cs\w+)", orchestra.code, re.MULTILINE):
        problem = f"the tag {tag[1]}> stands in the orchestra's code"
        report.fatal(str(path), 0, problem, "put the code between <CsInstruments> and </CsInstruments>, or use no tags")
    _check_instruments(path, orchestra.code, listed, report)
    return orchestra


def needed_files(path: Path) -> tuple[Path, ...]:
    """Where the files are, or would be, that the orchestra includes or reads. Its faults are left for an export."""
    report = Report()
    try:
        text = decode(read_bytes(path, report))
    except EnsembleError:
        return ()
    includes = _includes(path, text, report)
    bodies = [section.body for tag in ("CsInstruments", "CsScore") if (section := _section(text, tag))]
    with suppress(EnsembleError):
        includes.find_data("\n".join(_expanded(includes, path, 1, body) for body in bodies or [text]))
    return tuple(includes.places)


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


def _includes(path: Path, text: str, report: Report) -> Includes:
    options = _section(text, "CsOptions")
    return Includes(path, options.body if options else "", report)


def _expanded(includes: Includes, path: Path, line: int, text: str) -> str:
    return "".join(passage.text for passage in includes.follow(Passage(path, line, text)))


def _check_instruments(path: Path, code: str, listed: Statements, report: Report) -> None:
    code = uncommented(code)
    names = " ".join(_INSTRUMENTS.findall(code))
    if "$" in names or "#include" in code:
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
