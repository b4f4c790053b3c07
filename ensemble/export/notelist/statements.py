"""The two-layer mapping: each note, through its instrument's links, becomes statements for note-list instruments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ensemble.config.model import Contour, Instrument, InstrumentLink, NoteListInstrument, ParameterLink, Voice
from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.instruments import drum
from ensemble.perform.model import Notes, Performance

Indexes = NDArray[np.intp]

#: The columns that every statement has. Parameter n is column n - 1, as it is Csound's field pn.
INSTRUMENT, START, DURATION = range(3)
#: Seconds. To Csound a duration of 0 is no note, and one below 0 never ends.
SHORTEST = 1e-4
#: The share of full scale that one note has at f, unless the piece is too loud for that.
_FORTE = 0.27
#: Over the usual peak of notes that sound together. A ceiling takes the rare peak that is higher.
_HEADROOM = 1.85
#: Statements times the fields of the longest. A symphony has half a million.
MOST_FIELDS = 50_000_000


class Listing(Protocol):
    """Rows that each stand for a note of a performance."""

    @property
    def performance(self) -> Performance: ...

    @property
    def note(self) -> Indexes: ...


class Feed(NamedTuple):
    """One instrument link, as one voice plays through it."""

    voice: Voice
    #: The voice's index in the ensemble.
    player: int
    instrument: Instrument
    link: InstrumentLink
    #: For each link to a contour, by parameter id, the contour that it names for this voice.
    contours: dict[int, Contour]

    def mover(self, link: ParameterLink) -> Contour | None:
        """The contour that a field depends on. A pitch has the bend in it, unless another field passes that."""
        bent = is_pitch(link) and self.voice.bend not in self.contours.values()
        return self.voice.bend if bent else self.contours.get(link.id)

    def field(self, link: ParameterLink, values: Floats, hertz: Floats) -> Floats:
        """A pitch or contour field, for these `values` of its mover and notes of these `hertz`."""
        if is_pitch(link):
            return UNITS[link.unit](hertz * np.exp2(values / 1200))
        return self.contours[link.id].exported(values)


@dataclass(frozen=True, eq=False)
class Statements:
    """Note statements in order of time, then note, then link."""

    performance: Performance
    #: A row for each statement, with 0 in fields that nothing feeds. A table's field has the value at the onset.
    fields: Floats
    #: For each row, its index in the performance's notes and in `feeds`.
    note: Indexes
    feed: Indexes
    feeds: tuple[Feed, ...]
    #: The note-list instruments that have a statement, by id.
    instruments: tuple[NoteListInstrument, ...]

    @property
    def seconds(self) -> float:
        """When the last statement ends, or the last rest."""
        return float((self.fields[:, START] + self.fields[:, DURATION]).max(initial=self.performance.seconds))

    @cached_property
    def hertz(self) -> Floats:
        """For each row, the pitch of its note."""
        return pitches(self.performance.notes)[self.note]

    def rows(self, instrument: NoteListInstrument) -> Indexes:
        return np.flatnonzero(self.fields[:, INSTRUMENT] == instrument.id)

    @cached_property
    def by_feed(self) -> list[tuple[Feed, Indexes]]:
        """Each feed with its rows."""
        order = self.feed.argsort(kind="stable")
        rows = np.split(order, self.feed[order].searchsorted(np.arange(len(self.feeds))))[1:]
        return list(zip(self.feeds, rows, strict=True))

    def feeds_of(self, instrument: NoteListInstrument) -> list[Feed]:
        return [feed for feed in self.feeds if feed.link.instrument.id == instrument.id]

    def place(self, row: int) -> tuple[str, int, int]:
        """The file, line and bar of a statement's note."""
        note = self.performance.notes[self.note[row]]
        return self.performance.score.files[note["part"]], int(note["line"]), int(note["bar"])

    def bar_labels(self) -> dict[int, str]:
        """By row, the bar that begins there. A bar that is played again is named again."""
        bars, clock = self.performance.bars, self.performance.clock
        if not bars:
            return {}
        starts = clock.seconds([played.start for played in bars])
        within = np.searchsorted(starts[1:], self.fields[:, START] + SHORTEST / 2)
        firsts = np.flatnonzero(np.diff(within, prepend=-1))
        return {
            first: f"bar {bars[index].bar.number}{bars[index].bar.suffix}"
            for first, index in zip(firsts.tolist(), within[firsts].tolist(), strict=True)
        }


def last_field(instrument: NoteListInstrument) -> int:
    """The number of fields in a statement for it."""
    return max((parameter.id for parameter in instrument.parameters), default=DURATION + 1)


def statements(performance: Performance, report: Report) -> Statements:
    """Every note through every link of its instrument."""
    file = performance.ensemble.file
    groups = list(_groups(performance))
    feeds = tuple(feed for feed, _ in groups)
    if len(performance.notes) and not feeds:
        remedy = "give each <instrument> a <noteList> that names a note-list instrument"
        report.warning(file, 0, "the note list is empty, because no instrument that plays has a link", remedy)
    instruments = {feed.link.instrument.id: feed.link.instrument for feed in feeds}
    sizes = [len(notes) for _, notes in groups]
    width = max(map(last_field, instruments.values()), default=DURATION + 1)
    if sum(sizes) * width > MOST_FIELDS:
        problem = f"the note list would have {sum(sizes):,} statements of up to {width:,} fields"
        report.fatal(file, 0, problem, f"keep it under {MOST_FIELDS:,} fields, with fewer links or lower parameter ids")
    fields, note = np.zeros((sum(sizes), width)), np.zeros(sum(sizes), np.intp)
    row = 0
    for feed, indexes in groups:
        block, notes = fields[row : row + len(indexes)], performance.notes[indexes]
        note[row : row + len(indexes)] = indexes
        row += len(indexes)
        block[:, INSTRUMENT] = feed.link.instrument.id
        block[:, START], block[:, DURATION] = _times(feed.link, notes, file, report)
        _fill(block, _Source(performance, feed, notes), report)
    report.stop_on_error()
    order = np.lexsort((note, fields[:, START]))
    feed_of_row = np.repeat(np.arange(len(feeds)), sizes)
    used = tuple(instruments[number] for number in sorted(instruments))
    return Statements(performance, fields[order], note[order], feed_of_row[order], feeds, used)


def _groups(performance: Performance) -> Iterator[tuple[Feed, Indexes]]:
    """Each feed with the notes that go through it, the links of one instrument in their order."""
    notes, ensemble = performance.notes, performance.ensemble
    pairs = notes["voice"].astype(np.int64) * len(ensemble.instruments) + notes["instrument"]
    order = np.argsort(pairs, kind="stable")
    for indexes in np.split(order, np.flatnonzero(np.diff(pairs[order], prepend=-1)))[1:]:
        player, played = divmod(int(pairs[indexes[0]]), len(ensemble.instruments))
        voice, instrument = performance.ensemble.voices[player], ensemble.instruments[played]
        for link in (_within_reach(link, voice, ensemble.tempo) for link in instrument.links):
            contours = {
                source.id: voice.contour(source.reference) or ensemble.tempo
                for source in link.parameters
                if source.kind == "contour"
            }
            yield Feed(voice, player, instrument, link, contours), indexes


def _within_reach(link: InstrumentLink, voice: Voice, tempo: Contour) -> InstrumentLink:
    """The link, with a constant in place of each contour that only the instrument's other voices have."""
    parameters = tuple(
        replace(one, kind="constant")
        if one.kind == "contour" and one.reference != tempo.name and not voice.contour(one.reference)
        else one
        for one in link.parameters
    )
    return link._replace(parameters=parameters)


def _times(link: InstrumentLink, notes: Notes, file: str, report: Report) -> tuple[Floats, Floats]:
    """Starts and durations. Nothing can sound before 0, so what would is held back until then."""
    start = np.maximum(notes["onset_seconds"] + link.delay, 0.0)
    duration = notes["end_seconds"] - start if link.duration is None else np.full(len(notes), link.duration)
    if link.delay > 0 and (duration <= 0).any():
        bar = notes["bar"][np.argmax(duration <= 0)]
        problem = f"the link's delay of {link.delay:g} s outlasts a note in bar {bar}, whose statement is left mute"
        report.warning(file, link.line, problem, "shorten the delay, or give the link a duration")
    return start, np.maximum(duration, SHORTEST)


class _Source(NamedTuple):
    """What the fields of one feed are drawn from."""

    performance: Performance
    feed: Feed
    notes: Notes

    def value(self, link: ParameterLink) -> Floats | float:
        if link.kind == "constant":
            return link.value
        if link.kind == "attribute" and not is_pitch(link):
            return _ATTRIBUTES[link.reference](self)
        contour = self.feed.mover(link)
        values = (
            self.performance.values(self.notes, self.feed.player, contour.name, link.moment) if contour else np.zeros(1)
        )
        if is_pitch(link) and link.moment == "release":
            values = values + self.notes["glide"]
        return self.feed.field(link, values, pitches(self.notes))


def pitches(notes: Notes) -> Floats:
    """The hertz of each note. A drum's key is no pitch, so it has that of the drum."""
    hertz: Floats = notes["frequency"]
    if (drums := notes["drum"]).any():
        hertz = hertz.copy()
        hertz[drums] = [drum(key).hertz for key in notes["key"][drums].tolist()]
    return hertz


def _fill(block: Floats, source: _Source, report: Report) -> None:
    for link in source.feed.link.parameters:
        with np.errstate(all="ignore"):
            block[:, link.id - 1] = source.value(link)
        if not (np.abs(block[:, link.id - 1]) < 1e15).all():
            problem = (
                f"parameter {link.id} of instrument '{source.feed.instrument.name}' gets a value too large to write"
            )
            file = source.performance.ensemble.file
            report.error(file, link.line, problem, "check its value, or the bounds and export range of its contour")


def _key(hertz: Floats) -> Floats:
    """Rounded to a hundredth of a cent, so that a C is not a B and 99.999 cents of the octave below."""
    key: Floats = np.round(69 + 12 * np.log2(hertz / 440), 4)
    return key


def _pch(hertz: Floats) -> Floats:
    key = _key(hertz)
    return key // 12 + 3 + key % 12 / 100


def is_pitch(link: ParameterLink) -> bool:
    return link.kind == "attribute" and link.reference.endswith(" Pitch")


#: From hertz. Middle C is key 60, and 8 in both of Csound's octave notations.
UNITS: dict[str, Callable[[Floats], Floats]] = {
    "hertz": lambda hertz: hertz,
    "key": _key,
    "pch": _pch,
    "oct": lambda hertz: _key(hertz) / 12 + 3,
}
_ATTRIBUTES: dict[str, Callable[[_Source], Floats | float]] = {
    "Accent": lambda source: source.notes["accent"],
    "Key Number": lambda source: source.notes["key"],
    "Pan": lambda source: position(source.feed.instrument),
    "Voice": lambda source: source.feed.voice.id,
    "Slurred": lambda source: source.notes["slurred"],
}


def position(instrument: Instrument) -> float:
    """From 0 at the left to 1 at the right, as Csound's pan2 takes it. What is behind is mirrored to the front."""
    degrees = instrument.pan if abs(instrument.pan) <= 90 else np.copysign(180, instrument.pan) - instrument.pan
    return float(0.5 + degrees / 180)


def full_scale(starts: Floats, ends: Floats, levels: Floats) -> float:
    """The share of full scale for a level of 1, which is forte, so that these notes do not clip.

    Unisons add by amplitude and other notes nearer to by power, so the peak is judged from the mean of the two.
    """
    ends = ends - SHORTEST / 2
    powers = np.maximum(sounding(starts, ends, levels**2), 0.0)
    loudest = np.sqrt((sounding(starts, ends, levels) * np.sqrt(powers)).max(initial=0.0))
    return float(f"{1 / max(_HEADROOM * loudest, 1 / _FORTE):.3g}")


def sounding(starts: NDArray[Any], ends: NDArray[Any], weights: Floats) -> Floats:
    """At each of the `starts`, which are in order, the sum of the weights of what has begun and not ended."""
    by_end = np.argsort(ends, kind="stable")
    begun, ended = np.append(0.0, np.cumsum(weights)), np.append(0.0, np.cumsum(weights[by_end]))
    sums: Floats = (
        begun[np.searchsorted(starts, starts, "right")] - ended[np.searchsorted(ends[by_end], starts, "right")]
    )
    return sums
