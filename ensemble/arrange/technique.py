"""Which of its instruments a voice is on: those that its part states, pizzicato, and words that call for one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ensemble.arrange.cutting import bowing_word, latest
from ensemble.config.casting import usual_instrument
from ensemble.config.model import Ensemble, Voice
from ensemble.config.sounds import is_called
from ensemble.instruments import by_program, is_pizzicato, stated_kind
from ensemble.interpret.words import instrument_called
from ensemble.score import Direction, Note, Part, Score, Slip, StatedInstrument
from ensemble.score.editing import with_added
from ensemble.text import plain_words

#: The marks that ask a string player to pluck one note: with a snap, or with the left hand.
_PLUCKING = ("snap-pizzicato", "stopped")


class _State(NamedTuple):
    """From `time` on. The instruments are indexes into the ensemble's."""

    time: int
    bowed: int
    plucked: int | None
    #: The line of the "pizz." that is in force, or 0.
    pizzicato: int = 0


def with_instruments(part: Part, score: Score, ensemble: Ensemble, voice: Voice) -> Part:
    """The part with each note on its instrument."""
    stated = part.origins[0].instrument
    base = voice.instruments[0] if stated is None else stated
    cued = [note for note in part.notes if note.technique]
    states = _states(part, cued, score, ensemble, [base, *voice.instruments])
    single = {note.onset: note for note in cued if note.technique == "pizzicato"}
    if states[0].plucked is not None:
        source = score.parts[part.origins[0].position] if not part.divided else part
        single |= {note.onset: note for note in source.marked for mark in note.marks if mark.kind in _PLUCKING}
    if part.instruments:
        part, plucked_notes = _as_stated(part, ensemble, voice)
        if plucked_notes:
            # A part that puts its notes on a pizzicato instrument says more exactly than its words which they are.
            states = [state._replace(pizzicato=0) for state in states]
            single |= {note.onset: note for note in plucked_notes}
    if len(states) == 1 and base == voice.instruments[0] and not single:
        return part
    times = [state.time for state in states]
    usual = [state.bowed == voice.instruments[0] and not state.pizzicato for state in states]
    notes, slips = list(part.notes), {}
    for index, note in enumerate(part.notes):
        at = bisect_right(times, note.onset - note.closing) - 1
        if note.pitch and (not usual[at] or note.onset in single) and not note.drum:
            _, instrument, plucked, line = states[at]
            instrument = instrument if note.instrument is None else note.instrument
            line = single[note.onset].line if note.onset in single else line
            if line and plucked is None and note.kind == "note":
                problem = f'"{voice.name}" has no pizzicato instrument, and plays this passage on its usual one'
                remedy = 'list the voice in an instrument with technique="pizzicato"'
                slips[line, note.onset] = Slip("instrument", note.onset, part.file, line, problem, remedy)
            instrument = plucked if line and plucked is not None else instrument
            notes[index] = note._replace(instrument=None if instrument == voice.instruments[0] else instrument)
    return replace(part, notes=tuple(notes), slips=(*part.slips, *slips.values()))


def _as_stated(part: Part, ensemble: Ensemble, voice: Voice) -> tuple[Part, list[Note]]:
    """The part with the ensemble's instruments in place of its own, and the notes that it states as plucked."""
    plucking = {index for index, one in enumerate(part.instruments) if is_pizzicato(one)}
    plucked = [note for note in part.notes if note.pitch and (note.instrument or 0) in plucking] if plucking else []
    own = {index: _counterpart(one, part, ensemble, voice) for index, one in enumerate(part.instruments)}
    notes = (
        note if (index := own.get(note.instrument or 0)) == note.instrument else note._replace(instrument=index)
        for note in part.notes
    )
    return replace(part, notes=tuple(notes)), plucked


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


def _states(part: Part, cued: list[Note], score: Score, ensemble: Ensemble, own: Sequence[int]) -> list[_State]:
    """`cued` are the notes that state a technique, and `own` the voice's instruments, after the one to start on."""
    plucked = next((index for index in own if ensemble.instruments[index].technique == "pizzicato"), None)
    calls = [(plain_words(word), index) for index in own for word in ensemble.instruments[index].words]
    events = [
        (
            found.time,
            found.line,
            found.meaning.technique,
            instrument_called(found.text, calls, own[0]) if calls else None,
        )
        for found in part.directions
        if found.kind in ("words", "heading")
    ]
    events += [
        (note.onset, note.line, "pizzicato" if note.technique == "pizzicato-on" else "arco", None)
        for note in cued
        if note.technique != "pizzicato"
    ]
    events = [event for event in events if event[2] or event[3] is not None]
    states = [_State(0, own[0], plucked)]
    landings = [(time, -1, "", None) for time in score.path.detours] if events else []
    for time, line, technique, called in sorted([*events, *landings], key=lambda event: event[:2]):
        if line < 0:
            left = bisect_left(states, score.path.detours[time], key=lambda state: state.time)
            states.append(states[max(left - 1, 0)]._replace(time=time))
            continue
        state = states[-1]._replace(time=time)
        if called is not None:
            state = state._replace(plucked=called) if technique == "pizzicato" else state._replace(bowed=called)
        states.append(state._replace(pizzicato=line * (technique == "pizzicato")) if technique else state)
    return states


def with_calls(part: Part, score: Score, ensemble: Ensemble, voice: Voice, starts: Sequence[int]) -> Part:
    """The part with words for each change that comes with new music at one of the `starts`, unless it has them."""
    return with_added(part, _calls(part, score, ensemble, voice, starts)) if starts else part


def _calls(part: Part, score: Score, ensemble: Ensemble, voice: Voice, starts: Sequence[int]) -> Iterator[Direction]:
    notes = sorted((note for note in part.notes if note.pitch), key=lambda note: note.onset)
    onsets = [note.onset for note in notes]
    bowings = [found for found in part.directions if found.meaning.technique]

    def instrument(index: int | None) -> int:
        own = None if index is None else notes[index].instrument
        return voice.instruments[0] if own is None else own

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


def playable(part: Part, ensemble: Ensemble, voice: Voice) -> Part:
    """The part without "pizz." and "arco", if the ensemble has given it to instruments without strings."""
    families = (by_program(ensemble.instruments[index].program).family for index in voice.instruments)
    if not voice.sources or any(family in ("Strings", "Plucked") for family in families):
        return part
    kept = tuple(found for found in part.directions if not (found.meaning.technique and found.meaning.bare))
    return replace(part, directions=kept)
