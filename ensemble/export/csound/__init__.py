"""Csound: the bare note list, and the same with an orchestra, in a file that plays as it stands."""

from ensemble.diagnostics import Report
from ensemble.export.csound.orchestra import Orchestra, own_orchestra
from ensemble.export.csound.starter import starter
from ensemble.export.job import Job
from ensemble.export.notelist.formats import CSOUND, heading, note_lines, number, with_bars
from ensemble.export.notelist.statements import Statements, last_field, statements

#: Seconds after the last note, for releases and a room to die away.
TAIL = 2.0


def render(job: Job) -> dict[str, bytes]:
    listed = statements(job.performance, job.report)
    score = score_text(listed)
    return {".sco": f"{score}{CSOUND.end}\n".encode(), ".csd": unified(listed, score, job.report).encode()}


def score_text(listed: Statements) -> str:
    """The legend and the notes, without the statement that ends a score."""
    lengths = {instrument.id: last_field(instrument) for instrument in listed.instruments}
    notes = note_lines(CSOUND, listed.fields, lengths)
    return "\n".join([*heading(CSOUND, listed, {}), *with_bars(CSOUND, notes, listed.bar_labels()), ""])


def unified(listed: Statements, score: str, report: Report) -> str:
    """The .csd file. Csound sees a tag only on a line of its own."""
    path = listed.performance.ensemble.note_list.orchestra
    orchestra = own_orchestra(path, listed, report) if path else Orchestra(starter(listed, report))
    lines = (
        "<CsoundSynthesizer>",
        orchestra.sections,
        "<CsInstruments>",
        orchestra.code.strip("\n"),
        "</CsInstruments>",
        "<CsScore>",
        f"{orchestra.tables}f 0 {number(listed.seconds + TAIL)}",
        score + CSOUND.end,
        "</CsScore>",
        "</CsoundSynthesizer>\n",
    )
    return "\n".join(lines)
