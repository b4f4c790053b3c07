"""Which of its instruments a voice is on: those that its part states, pizzicato, and words that call for one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Generic, TypeVar

from ensemble.arrange.cutting import bowing_word, latest
from ensemble.config.casting import usual_instrument
from ensemble.config.model import Ensemble, Voice
from ensemble.config.sounds import is_called, kind_played
from ensemble.instruments import is_pizzicato, stated_kind
from ensemble.interpret.words import instrument_called
from ensemble.score import Direction, Mark, Note, Part, Score, Slip, StatedInstrument
from ensemble.score.editing import with_added
from ensemble.text import plain_words

#: The marks that ask a string player to pluck one note: with a snap, or with the left hand.
_PLUCKING = ("snap-pizzicato", "stopped")
#: A note with one of these has its length already.
_TOUCHES = ("staccato", "staccatissimo", "spiccato", "detached-legato", "tenuto")

_Value = TypeVar("_Value")


def with_instruments(
    part: Part, score: Score, ensemble: Ensemble, voice: Voice, lines: Mapping[int, int] | None = None
) -> Part:
    """The part with each note on its instrument. For a player who has no strings, pizzicato becomes staccato.

    `lines` are its `pluckings`, where its own words cannot tell them.
    """
    (origin,), usual = part.origins, voice.instruments[0]
    base = voice.instrument(origin.instrument)
    own = [base, *voice.instruments]
    plucked = next((index for index in own if ensemble.instruments[index].technique == "pizzicato"), None)
    lines = pluckings(part, score, snaps=plucked is not None) if lines is None else lines
    if part.instruments:
        part = _as_stated(part, ensemble, voice)
    words = [(plain_words(word), index) for index in own for word in ensemble.instruments[index].words]
    calls = [
        (found, called)
        for found in (part.directions if words else ())
        if found.kind in ("words", "heading") and (called := instrument_called(found.text, words, base)) is not None
    ]
    if not lines and not calls and base == usual:
        return part
    bowing = _Changes[int](base, [(*one[:2], at) for one, at in calls if one.meaning.technique != "pizzicato"], score)
    plucking = _Changes(plucked, [(*one[:2], at) for one, at in calls if one.meaning.technique == "pizzicato"], score)
    kind = kind_played(ensemble.instruments[base])
    notes, slips = list(part.notes), {}
    for index, note in enumerate(part.notes):
        line = lines.get(note.id)
        if not note.pitch or note.drum or not (line is not None or calls or base != usual):
            continue
        instrument = bowing.at(note) if note.instrument is None else note.instrument
        if line is not None and (called := plucking.at(note)) is not None:
            instrument = called
        elif line is not None and note.kind == "note" and origin.foreign and not kind.pizzicato:
            if kind.timbre != "plucked" and not (
                note.tie or note.chord or any(one.kind in _TOUCHES for one in note.marks)
            ):
                note = note._replace(marks=(*note.marks, Mark("staccato")))
        elif line is not None and note.kind == "note":
            problem = f'"{voice.name}" has no pizzicato instrument, and plays this passage on its usual one'
            remedy = 'list the voice in an instrument with technique="pizzicato"'
            slips[line, note.onset] = Slip("instrument", note.onset, score.file_of(note.id), line, problem, remedy)
        notes[index] = note._replace(instrument=None if instrument == usual else instrument)
    return replace(part, notes=tuple(notes), slips=(*part.slips, *slips.values()))


def pluckings(part: Part, score: Score, *, snaps: bool) -> dict[int, int]:
    """The line that asks for it, by the id of each note that is plucked. `snaps` counts the marks that do so too."""
    cued = [note for note in part.notes if note.technique]
    single = {note.onset: note.line for note in cued if note.technique == "pizzicato"}
    if snaps:
        single |= {note.onset: note.line for note in part.marked for mark in note.marks if mark.kind in _PLUCKING}
    said = [(*one[:2], str(one.meaning.technique)) for one in part.directions if one.kind in ("words", "heading")]
    said += [
        (note.onset, note.line, note.technique.removesuffix("-on")) for note in cued if note.technique != "pizzicato"
    ]
    events = [(time, line, line if way == "pizzicato" else None) for time, line, way in said if way]
    plucking = {index for index, one in enumerate(part.instruments) if is_pizzicato(one)}
    if plucking and (stated := [note for note in part.notes if note.pitch and (note.instrument or 0) in plucking]):
        # A part that puts its notes on a pizzicato instrument says more exactly than its words which they are.
        events, single = [], single | {note.onset: note.line for note in stated}
    if not events and not single:
        return {}
    changes = _Changes[int | None](None, events, score)
    lines = ((note, single.get(note.onset, changes.at(note))) for note in part.notes if note.pitch)
    return {note.id: line for note, line in lines if line is not None}


class _Changes(Generic[_Value]):
    """A value that `events` set, each a time, a line and the value. It holds along the path of play."""

    def __init__(self, opening: _Value, events: Sequence[tuple[int, int, _Value]], score: Score) -> None:
        self._times, self._values = [0], [opening]
        landings = [(time, -1, opening) for time in score.path.detours] if events else []
        for time, line, value in sorted([*events, *landings], key=lambda event: event[:2]):
            if line < 0:
                value = self._values[max(bisect_left(self._times, score.path.detours[time]) - 1, 0)]
            self._times.append(time)
            self._values.append(value)

    def at(self, note: Note) -> _Value:
        return self._values[bisect_right(self._times, note.onset - note.closing) - 1]


def _as_stated(part: Part, ensemble: Ensemble, voice: Voice) -> Part:
    """The part with the ensemble's instruments in place of its own."""
    own = {index: _counterpart(one, part, ensemble, voice) for index, one in enumerate(part.instruments)}
    notes = (
        note if (index := own.get(note.instrument or 0)) == note.instrument else note._replace(instrument=index)
        for note in part.notes
    )
    return replace(part, notes=tuple(notes))


def _counterpart(stated: StatedInstrument, part: Part, ensemble: Ensemble, voice: Voice) -> int | None:
    """The voice's further instrument of that name, kind or program. The part's usual one is the voice's usual one."""
    usual = usual_instrument(part)
    if usual is None or stated == usual or is_pizzicato(stated) or part.origins[0].instrument is not None:
        return None
    own = {index: ensemble.instruments[index] for index in voice.instruments}
    found = [index for index, one in own.items() if is_called(one, stated.name) and stated.name != usual.name]
    if (kind := stated_kind(stated)) and kind != stated_kind(usual):
        found += [index for index, one in own.items() if is_called(one, kind.name)]
        found += [index for index, one in own.items() if (one.program, one.unpitched) == (kind.program, kind.unpitched)]
    # Where two have one name, the stated program tells them apart.
    best = min(found, key=lambda index: own[index].program != stated.program, default=None)
    return None if best == voice.instruments[0] else best


def with_calls(part: Part, score: Score, ensemble: Ensemble, voice: Voice, starts: Sequence[int]) -> Part:
    """The part with words for each change that comes with new music at one of the `starts`, unless it has them."""
    return with_added(part, _calls(part, score, ensemble, voice, starts)) if starts else part


def _calls(part: Part, score: Score, ensemble: Ensemble, voice: Voice, starts: Sequence[int]) -> Iterator[Direction]:
    notes = sorted((note for note in part.notes if note.pitch), key=lambda note: note.onset)
    onsets = [note.onset for note in notes]
    bowings = [found for found in part.directions if found.meaning.technique]

    def instrument(index: int | None) -> int:
        return voice.instrument(None if index is None else notes[index].instrument)

    for index, start in {bisect_left(onsets, start): start for start in sorted(starts, reverse=True)}.items():
        if index == len(notes):
            continue
        time, staff = onsets[index], notes[index].staff
        said = latest(bowings, score, time)
        if said and said.time >= start:
            continue
        previous = score.path.latest(onsets[:index], time)
        before, after = ensemble.instruments[instrument(previous)], ensemble.instruments[instrument(index)]
        if after is not before and after.technique:
            yield bowing_word(time, after.line, staff, plucked=True)
        elif not after.technique and (before.technique or (said and said.meaning.technique == "pizzicato")):
            yield bowing_word(time, after.line, staff, plucked=False)
        if (
            after is not before
            and not after.technique
            and (not before.technique or notes[index].instrument is not None)
        ):
            yield Direction(time, after.line, "words", after.name, above=True, staff=staff)
