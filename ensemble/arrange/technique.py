"""Which of its instruments a voice is on: pizzicato and arco, and the words that the ensemble file ties to one."""

import re
from typing import NamedTuple

from ensemble.arrange.model import Arrangement, Player, Strand
from ensemble.config.model import Ensemble, Voice
from ensemble.score.words import read_words
from ensemble.text import plain_words

_ONE_NOTE = 2


class Change(NamedTuple):
    time: int
    #: An index into `Ensemble.instruments`.
    instrument: int
    #: The line of a pizzicato mark that the voice has no instrument for, else 0.
    unmet: int = 0


def instrument_changes(arrangement: Arrangement, player: Player) -> list[tuple[int, int]]:
    """Each tick at which the player takes up another instrument, and that instrument. The first is at 0."""
    at_time = {0: player.voice.instruments[0]}
    for strand in player.strands:
        for change in strand_changes(arrangement.ensemble, player.voice, strand):
            if change.time < strand.end:
                at_time[max(change.time, strand.start)] = change.instrument
    changes: list[tuple[int, int]] = []
    for time, instrument in sorted(at_time.items()):
        if not changes or changes[-1][1] != instrument:
            changes.append((time, instrument))
    return changes


def strand_changes(ensemble: Ensemble, voice: Voice, strand: Strand) -> list[Change]:
    """The instruments of one strand in order from tick 0, whatever its span."""
    base = voice.instruments[0] if strand.instrument is None else strand.instrument
    own = [base, *voice.instruments]
    plucked = next((index for index in own if ensemble.instruments[index].technique == "pizzicato"), None)
    triggers = [(plain_words(word), index) for index in own for word in ensemble.instruments[index].words]
    changes = [Change(0, base)]
    bowed, pizzicato = base, False
    for time, order, line, event in sorted(_events(strand)):
        if order == _ONE_NOTE:
            changes.append(Change(time, bowed, line) if plucked is None else Change(time, plucked))
            continue
        technique = read_words(event).technique
        named = _named(plain_words(event), triggers, base) if triggers else None
        if named is not None and technique != "pizzicato":
            bowed = named
        if technique:
            pizzicato = technique == "pizzicato"
        if named is not None and technique == "pizzicato":
            plucked = named
        if named is not None or technique or not event:
            if pizzicato and plucked is None:
                changes.append(Change(time, bowed, line))
            else:
                changes.append(Change(time, plucked if pizzicato and plucked is not None else bowed))
    return changes


def _events(strand: Strand) -> list[tuple[int, int, int, str]]:
    """Time, order at that time, line and words. One plucked note is followed by an event without words at its end."""
    events = [
        (found.time, 1, found.line, found.text)
        for found in strand.directions
        if found.kind in ("words", "heading") and found.text
    ]
    for note in [note for note in strand.part.notes if note.technique and strand.has_track(note.track)]:
        if note.technique == "pizzicato":
            events += [(note.onset, _ONE_NOTE, note.line, ""), (max(note.end, note.onset + 1), 0, note.line, "")]
        else:
            events.append((note.onset, 1, note.line, "pizz" if note.technique == "pizzicato-on" else "arco"))
    return events


def _named(phrase: str, triggers: list[tuple[str, int]], base: int) -> int | None:
    """The instrument of the longest word that `phrase` has. "senza sord." undoes "con sord." without being listed."""
    found = [(len(word), index) for word, index in triggers if word and re.search(rf"\b{re.escape(word)}", phrase)]
    undone = re.search(r"\b(?:senza|via|ohne|sans|without) (\w{3,4})", phrase)
    if undone and not any(undone[0] in word for word, _ in triggers):
        return base if any(re.search(rf"\b{undone[1]}", word) for word, _ in triggers) else None
    if found:
        return max(found)[1]
    return base if re.fullmatch(r"ord(in|inario)?|nat(urale)?|normale?|modo ordinario", phrase) else None
