"""The notes whose loudness or pitch does something that their two ends do not tell."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ensemble.config.model import Contour, ParameterLink
from ensemble.config.sounds import timbre_of
from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.notelist.curves import Conversion, Traces, field_of, trace, with_glides
from ensemble.export.notelist.glides import gliding
from ensemble.export.notelist.roles import Roles
from ensemble.export.notelist.statements import Feed, Indexes, Statements, is_pitch
from ensemble.instruments import Timbre

#: The timbres whose notes cannot swell.
STRUCK: tuple[Timbre, ...] = ("keyboard", "plucked", "drum")
#: The least that is worth a table, as a share of the value: half a decibel, and two cents.
_LOUDER, _HIGHER = 0.06, 0.00116
#: The least that is worth a word: cents of a bend, and a share of all that any other contour spans.
_CENTS, _SHARE = 2.0, 0.04


class Shapes(NamedTuple):
    """The amplitude with f as 1, and the hertz, of the statements for which a starter needs more than two ends."""

    levels: Traces
    hertz: Traces


def shapes(listed: Statements, found: list[Roles], ratios: bool) -> Shapes:
    """For a starter that moves between two ends by equal `ratios`, or else by equal steps."""
    by_id = {one.instrument.id: one for one in found}
    levels: list[Traces] = []
    hertz: list[Traces] = []
    for feed, rows in listed.by_feed:
        one = by_id[feed.link.instrument.id]
        if one.level and not _struck_once(feed, one.timbre):
            levels += _followed(listed, feed, rows, one.level.onset, one.levels, False, ratios)
        if pitch := one.bend or one.pitch:
            bent = Traces.joined(_followed(listed, feed, rows, pitch.onset, one.hertz, True, ratios))
            hertz.append(_glided(bent, listed, feed, rows, one) if one.pitch else bent)
    return Shapes(Traces.joined(levels), Traces.joined(hertz))


def _glided(traces: Traces, listed: Statements, feed: Feed, rows: Indexes, one: Roles) -> Traces:
    """A glissando leads on from the hertz that the starter reads at the onset, which have the bend of that moment."""
    bend = feed.voice.bend if feed.voice.bend in map(feed.mover, feed.link.parameters) else None
    performance = listed.performance

    def convert(cents: Floats, rows: Indexes) -> Floats:
        if bend:
            cents = cents - performance.values(performance.notes[listed.note[rows]], feed.player, bend.name, "onset")
        hertz: Floats = one.hertz(listed.fields[rows])[:, 0] * np.exp2(cents / 1200)
        return hertz

    return with_glides(traces, listed, feed.player, rows, bend, convert)


def _struck_once(feed: Feed, timbre: Timbre) -> bool:
    """A struck sound, or one of a fixed length, keeps its first loudness, unless its link asks for more than that."""
    struck = timbre in STRUCK or feed.link.duration is not None
    return struck and all(link.moment == "onset" for link in _links_to(feed, feed.voice.velocity))


def _links_to(feed: Feed, contour: Contour) -> list[ParameterLink]:
    return [link for link in feed.link.parameters if feed.mover(link) is contour]


def _followed(
    listed: Statements,
    feed: Feed,
    rows: Indexes,
    field: int,
    read: Callable[[Floats], Floats],
    pitch: bool,
    ratios: bool,
) -> Iterator[Traces]:
    """What the starter would `read` at each moment, if the contour of `field` went on feeding it."""
    link = next(link for link in feed.link.parameters if link.id == field)
    if contour := feed.mover(link):
        traces = trace(listed, feed.player, rows, contour, _reading(listed, feed, link, read), pitch)
        spans = traces.of_statements(listed)
        ends = np.zeros((len(listed.fields), 2))
        ends[spans.row] = read(listed.fields[spans.row])
        audible = spans.misses(ends, ratios) > (_HIGHER if pitch else _LOUDER) * np.abs(spans.values).mean(axis=1)
        yield traces.take(np.bincount(spans.row, audible, len(ends))[traces.row] > 0)


def _reading(listed: Statements, feed: Feed, link: ParameterLink, read: Callable[[Floats], Floats]) -> Conversion:
    def convert(values: Floats, rows: Indexes) -> Floats:
        fields = listed.fields[rows]
        fields[:, link.id - 1] = field_of(listed, feed, link)(values, rows)
        return read(fields)[:, 0]

    return convert


def note_lost_turns(listed: Statements, report: Report) -> None:
    """Tell the owner of an orchestra of each contour that turns inside a note, where no link passes its table."""
    told = set()
    for feed, rows in listed.by_feed:
        tabled = any(is_pitch(link) and link.moment == "curve" for link in feed.link.parameters)
        for row in () if tabled else gliding(listed, rows).tolist():
            fact = f"instr {feed.link.instrument.id} gets at most the ends of this glissando"
            report.note(*listed.place(row)[:2], fact, 'to hear it all, add a parameter "Frequency Curve"')
        for contour in dict.fromkeys(filter(None, map(feed.mover, feed.link.parameters))):
            links, subject = _links_to(feed, contour), (feed.link.instrument.id, contour.name)
            stroke = contour is feed.voice.velocity and _struck_once(feed, timbre_of(feed.instrument))
            if subject in told or stroke or any(link.moment == "curve" for link in links):
                continue
            if len(turning := _turning(listed, feed, rows, contour)):
                told.add(subject)
                file, line, _ = listed.place(turning[0])
                fact = f"{contour.name} is no straight line in this note, and instr {subject[0]} gets at most its ends"
                name = "Frequency" if is_pitch(links[0]) else contour.name
                remedy = f'to hear it all, add a parameter "{name} Curve", or a link with <moment>CURVE</moment>'
                report.note(file, line, fact, remedy)


def _turning(listed: Statements, feed: Feed, rows: Indexes, contour: Contour) -> Indexes:
    """The rows where neither equal steps nor equal ratios lead from the value at the onset to that at the release."""
    traces = trace(listed, feed.player, rows, contour, lambda values, _: values, False)
    rows = traces.rows
    notes = listed.performance.notes[listed.note[rows]]
    spans = traces.during(rows, notes["onset_seconds"], notes["end_seconds"] - notes["onset_seconds"])
    values = listed.performance.values
    ends = np.column_stack(
        (values(notes, feed.player, contour.name, "onset"), values(notes, feed.player, contour.name, "release"))
    )
    curve = listed.performance.curve(feed.player, contour.name)
    least = _CENTS if contour is feed.voice.bend else _SHARE * np.ptp(np.append(curve.first, curve.last))
    steps, ratios = (np.bincount(spans.row, spans.misses(ends, way) > least, len(rows)) > 0 for way in (False, True))
    return rows[steps & ratios & (least > 0)]
