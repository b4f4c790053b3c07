"""Csound: the bare note list, and the same with an orchestra, in a file that plays as it stands."""

from ensemble.diagnostics import Report
from ensemble.export.csound.orchestra import Orchestra, own_orchestra
from ensemble.export.csound.starter import starter
from ensemble.export.csound.tables import Tables
from ensemble.export.job import Job
from ensemble.export.notelist.following import note_lost_turns
from ensemble.export.notelist.formats import CSOUND, heading, note_lines, number, with_bars
from ensemble.export.notelist.statements import Statements, last_field, statements

#: Seconds after the last note, for releases and a room to die away.
TAIL = 2.0


def render(job: Job) -> dict[str, bytes]:
    return {
        ending: text.encode() for ending, text in texts(statements(job.performance, job.report), job.report).items()
    }


def texts(listed: Statements, report: Report) -> dict[str, str]:
    """The .sco and the .csd. Only the .csd has the fields and tables that the starter adds."""
    path = listed.performance.ensemble.note_list.orchestra
    orchestra = own_orchestra(path, listed, report) if path else None
    tables = Tables(listed, orchestra.last_table if orchestra else 0, report)
    lengths = {instrument.id: last_field(instrument) for instrument in listed.instruments}
    notes = note_lines(CSOUND, tables.linked_fields(), lengths)
    bare = played = _score(listed, tables, notes, {})
    if orchestra:
        note_lost_turns(listed, report)
    else:
        code, legend, endings = starter(listed, tables, report)
        orchestra = Orchestra(code)
        if legend:
            played = _score(listed, tables, list(map(str.__add__, notes, endings)), legend)
    # Csound sees a tag only on a line of its own.
    lines = (
        "<CsoundSynthesizer>",
        orchestra.sections,
        "<CsInstruments>",
        orchestra.code.strip("\n"),
        "</CsInstruments>",
        "<CsScore>",
        f"{orchestra.tables}f 0 {number(listed.seconds + TAIL)}",
        played,
        "</CsScore>",
        "</CsoundSynthesizer>\n",
    )
    return {".sco": f"{bare}\n", ".csd": "\n".join(lines)}


def _score(listed: Statements, tables: Tables, notes: list[str], added: dict[int, dict[int, str]]) -> str:
    body = with_bars(CSOUND, notes, listed.bar_labels())
    return "\n".join([*heading(CSOUND, listed, added), *tables.lines(), *body, CSOUND.end])
