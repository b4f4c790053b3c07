"""An instrument for each drum that a note names: the voice's own, or else one that is added for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from ensemble.config.model import Ensemble, Instrument, InstrumentLink, NoteListInstrument, Voice
from ensemble.config.sounds import is_called, timbre_of
from ensemble.instruments import Timbre, drum
from ensemble.score import Origin, Part, Score


def with_drums(ensemble: Ensemble, origins: Mapping[int, Sequence[Origin]], score: Score) -> Ensemble:
    """The ensemble, with each drum that a voice must strike and lacks. It stands where the voice's instrument does."""
    struck = [part.drums for part in score.parts]
    if not any(struck):
        return ensemble
    instruments, voices = list(ensemble.instruments), []
    starters: dict[tuple[int, Timbre], NoteListInstrument] = {}
    for voice in ensemble.voices:
        for origin in origins[voice.id]:
            keys, base = struck[origin.position], voice.instrument(origin.instrument)
            for key in keys:
                if _player(key, len(keys), base, voice, instruments) is None:
                    number = max(one.id for one in instruments) + 1
                    voice = replace(voice, instruments=(*voice.instruments, len(instruments)))
                    instruments.append(_added(number, key, instruments[base], ensemble, starters))
        voices.append(voice)
    return replace(ensemble, instruments=tuple(instruments), voices=tuple(voices))


def on_drums(part: Part, source: Part, ensemble: Ensemble, voice: Voice) -> Part:
    """The part, which is taken from `source`, with each of its drum notes on that drum's instrument."""
    if not (keys := source.drums):
        return part
    base = voice.instrument(part.origins[0].instrument)
    players = {key: _player(key, len(keys), base, voice, ensemble.instruments) for key in keys}
    notes = (
        note._replace(
            drum=ensemble.instruments[index].unpitched or note.drum,
            instrument=None if index == voice.instruments[0] else index,
        )
        if (index := players.get(note.drum)) is not None
        else note
        for note in part.notes
    )
    return replace(part, notes=tuple(notes))


def _player(key: int, drums: int, base: int, voice: Voice, instruments: Sequence[Instrument]) -> int | None:
    """A part for one drum can be given to any other. One for several `drums` needs each, by its name or its key."""
    own = [index for index in (base, *voice.instruments) if instruments[index].unpitched is not None]
    if drums == 1 and base in own:
        return base
    named = [index for index in own if is_called(instruments[index], drum(key).name)]
    return next(iter(named or [index for index in own if instruments[index].unpitched == key]), None)


def _added(
    number: int, key: int, base: Instrument, ensemble: Ensemble, starters: dict[tuple[int, Timbre], NoteListInstrument]
) -> Instrument:
    """A starter orchestra gets a further instrument with the same fields. An orchestra of the user's cannot."""
    name, timbre, _ = drum(key)

    def struck(link: InstrumentLink) -> InstrumentLink:
        declared = link.instrument
        if ensemble.note_list.orchestra or (declared.timbre or timbre_of(base)) == timbre:
            return link
        if (declared.id, timbre) not in starters:
            taken = {one.id for one in (*ensemble.note_list.instruments, *starters.values())}
            free = next(free for free in count(1) if free not in taken)
            starters[declared.id, timbre] = declared._replace(id=free, name=timbre.title(), timbre=timbre)
        return link._replace(instrument=starters[declared.id, timbre])

    kit = base if base.unpitched is not None else replace(base, bank=0, program=1)
    links = tuple(map(struck, base.links))
    return replace(kit, id=number, name=name, technique="", words=(), unpitched=key, links=links)
