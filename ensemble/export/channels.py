"""The MIDI channel that each voice keeps, for MIDI files and MusicXML alike.

The ports are laid end to end, so channel 16 here is the first channel of the second port.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import chain, count, islice

from ensemble.config.controls import BEND_CENTRE, swell_control
from ensemble.config.model import Ensemble, MidiSettings, Voice
from ensemble.config.sounds import midi_sound
from ensemble.score import Note, Part, Score

CHANNELS = 16
#: General MIDI's percussion channel.
DRUMS = 9


def pitched_channels(settings: MidiSettings) -> list[int]:
    """The channels of a port that pitched notes may have."""
    return [channel for channel in range(CHANNELS) if channel != DRUMS or not settings.general]


def plan(score: Score, ensemble: Ensemble, *, stated: bool = True) -> list[int | None]:
    """A channel for each voice, or None for a silent one that is left without.

    With `stated`, a voice has the file's channel where General MIDI allows it. One port is worth some sharing, since
    many players know of no second.
    """
    pool = pitched_channels(ensemble.midi)
    drums = {index for index, one in enumerate(ensemble.instruments) if one.unpitched is not None}
    homes: dict[int, int | None] = {}
    for index, (voice, part) in enumerate(zip(ensemble.voices, score.parts, strict=True)):
        used = {voice.instrument(note.instrument) for note in _played(part)} if drums else set()
        if used and used <= drums and ensemble.midi.general:
            homes[index] = DRUMS
        elif stated and voice.channel and (voice.channel - 1 in pool or not any(_played(part))):
            homes[index] = voice.channel - 1
    waiting = [voice for voice in range(len(ensemble.voices)) if voice not in homes]
    taken = set(homes.values())
    excess = len(waiting) - len(set(pool) - taken)
    hosts = _hosts(score, ensemble, [*homes], waiting, excess, exact=True) if excess > 0 else {}
    if len(hosts) < excess:
        alone = [voice for voice in waiting if voice not in hosts]
        loose = _hosts(score, ensemble, [*homes], alone, excess - len(hosts), exact=False)
        if len(hosts) + len(loose) == excess:
            hosts |= loose
    every = (port * CHANNELS + channel for port in count() for channel in pool)
    free = (channel for channel in every if channel not in taken)
    for index in waiting:
        homes[index] = homes.get(hosts[index]) if index in hosts else next(free)
    return [homes[voice] for voice in range(len(ensemble.voices))]


def _played(part: Part) -> Iterator[Note]:
    return (note for note in (() if part.combined else part.notes) if note.kind in ("note", "grace"))


def _hosts(
    score: Score, ensemble: Ensemble, placed: list[int], waiting: list[int], wanted: int, exact: bool
) -> dict[int, int]:
    """For up to `wanted` waiting voices, the least busy first, a like voice before it whose channel it can share.

    Voices are alike if they need the same programs, bends and controls, and for `exact` the same volume and pan.
    A voice without notes needs no channel, and has -1.
    """
    order, voices = [*placed, *waiting], ensemble.voices
    sounds = [(patch, mix * exact, struck < 0) for patch, mix, struck in map(midi_sound, ensemble.instruments)]
    # Most voices differ in their first note already, which spares reading the rest.
    openings = {
        index: (sounds[voices[index].instrument(note.instrument)], _controls(voices[index], part, ensemble))
        for index, part in enumerate(score.parts)
        for note in islice(_played(part), 1)
    }

    @cache
    def notes(index: int) -> list[Note]:
        return list(_played(score.parts[index]))

    @cache
    def course(index: int) -> Hashable:
        if any(slur.is_glissando for slur in score.parts[index].slurs):
            # Its bends are no other voice's.
            return index
        return _course(voices[index], notes(index), sounds, ensemble.temperament.name != "equal")

    earlier: dict[Hashable, list[int]] = {}
    candidates = {}
    for index in filter(openings.__contains__, order):
        alike = earlier.setdefault(openings[index], [])
        if alike and index not in placed:
            candidates[index] = alike[::-1]
        alike.append(index)
    pairs = (
        (index, host)
        for index in sorted(candidates, key=lambda index: (len(notes(index)), index))
        for host in islice((one for one in candidates[index] if course(one) == course(index)), 1)
    )
    return dict(islice(chain(((index, -1) for index in waiting if index not in openings), pairs), wanted))


def _course(voice: Voice, notes: list[Note], sounds: Sequence[Hashable], tempered: bool) -> Hashable:
    """None for a voice that keeps its sound and tuning. Otherwise those of each note, with its time."""
    used = {index: sounds[voice.instrument(index)] for index in {note.instrument for note in notes}}
    tempered = tempered or any(note.pitch and note.pitch.cents for note in notes)
    if len(set(used.values())) == 1 and not tempered:
        return None
    return tuple((used[note.instrument], tempered and note.pitch, note.onset, note.duration) for note in notes)


def _controls(voice: Voice, part: Part, ensemble: Ensemble) -> Hashable:
    """The controls that follow a contour whatever the notes are, each with all that shapes it."""
    found = []
    for control in voice.controls:
        kind, contour, offset, factor, number, _ = control
        segments = part.segments.get(contour.name, ())
        unbent = kind == "bend" and not segments and abs(offset + factor * contour.default - BEND_CENTRE) < 0.5
        if kind != "velocity" and control is not swell_control(voice) and not unbent:
            shape = (contour.default, segments, contour is ensemble.tempo, contour is voice.velocity and part.loudness)
            found.append((kind, number, offset, factor, shape))
    return frozenset(found)
