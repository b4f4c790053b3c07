"""What the tracks hold besides channel events: the conductor's signs, names and lyrics."""

from collections.abc import Iterator, Sequence
from math import gcd

from mido import Message, MetaMessage

from ensemble.export.job import Job
from ensemble.export.midi.timing import Grid, tempo_events
from ensemble.perform.model import PlayedBar
from ensemble.score import Metre
from ensemble.text import printable

#: By the number of sharps, from seven flats.
_MAJOR = ("Cb", "Gb", "Db", "Ab", "Eb", "Bb", "F", "C", "G", "D", "A", "E", "B", "F#", "C#")
_MINOR = ("Abm", "Ebm", "Bbm", "Fm", "Cm", "Gm", "Dm", "Am", "Em", "Bm", "F#m", "C#m", "G#m", "D#m", "A#m")
_GENERAL_MIDI_ON = (0x7E, 0x7F, 0x09, 0x01)
_CLOCKS_A_WHOLE_NOTE = 96
_SHORTEST_UNIT = 64
#: Musical signs in words, since one of them would take a whole file out of Latin-1.
_SIGNS = str.maketrans(
    {
        "\U0001d15d": "whole", "\U0001d15e": "half", "♩": "quarter", "♪": "eighth", "\U0001d161": "16th",
        "\U0001d16d": ".", "♯": "#", "♭": "b", "‿": "_",
    }
)  # fmt: skip


def meta_events(job: Job, grid: Grid, tracks: Sequence[int]) -> list[list[MetaMessage | Message]]:
    """For each track its messages in order, with `time` as the tick from the start."""
    found = [list(_conductor(job, grid))]
    instruments = job.ensemble.instruments
    sung = set()
    for voice, track, lyrics in zip(job.ensemble.voices, tracks, job.performance.lyrics, strict=True):
        if track == len(found):
            found.append([MetaMessage("track_name", name=_text(voice.track or voice.name))])
            names = (_text(instruments[index].name) for index in voice.instruments[:1])
            found[track] += (MetaMessage("instrument_name", name=name) for name in names if name)
        for time, text in lyrics:
            if (track, time, text) not in sung:
                sung.add((track, time, text))
                # Players join the syllables as they are, so a word has to bring the blank that ends it.
                syllable = _text(text) + ("" if text.endswith("-") else " ")
                found[track].append(MetaMessage("lyrics", text=syllable, time=grid.tick(time)))
    return [sorted(messages, key=lambda message: message.time) for messages in found]


def _text(text: str) -> str:
    return printable(text).translate(_SIGNS)


def _conductor(job: Job, grid: Grid) -> Iterator[MetaMessage | Message]:
    performance, score, ensemble = job.performance, job.score, job.ensemble
    yield MetaMessage("track_name", name=_text(score.title))
    if score.rights:
        yield MetaMessage("copyright", text=_text(score.rights))
    if score.composer:
        yield MetaMessage("text", text=_text(score.composer))
    # The reset would make a synthesizer ignore the choice of bank, and could undo an MPE zone.
    banks = any(instrument.bank for instrument in ensemble.instruments)
    if ensemble.midi.general and not banks and ensemble.midi.mode != "MPE":
        yield Message("sysex", data=_GENERAL_MIDI_ON)
    for tick, (beats, unit) in _metres(performance.bars, score.divisions, grid).items():
        click = _CLOCKS_A_WHOLE_NOTE * (3 if beats > 3 and beats % 3 == 0 and unit >= 4 else 1) // unit
        yield MetaMessage("time_signature", numerator=beats, denominator=unit, clocks_per_click=click, time=tick)
    for tick, sharps in {grid.tick(time): sharps for time, sharps in performance.keys}.items():
        names = _MINOR if ensemble.key_signature == (sharps, True) else _MAJOR
        yield MetaMessage(
            "key_signature", key=names[7 + (sharps if abs(sharps) <= 7 else (sharps + 5) % 12 - 5)], time=tick
        )
    for time, text in performance.markers:
        yield MetaMessage("marker", text=_text(text), time=grid.tick(time))
    for tick, tempo in tempo_events(job, grid):
        yield MetaMessage("set_tempo", tempo=tempo, time=tick)


def _metres(bars: Sequence[PlayedBar], divisions: int, grid: Grid) -> dict[int, tuple[int, int]]:
    """Time signatures by tick. MIDI has no bar lines, so a bar of another length than its metre's gets its own."""
    signatures: dict[int, tuple[int, int]] = {}
    previous = None
    whole = 4 * grid.quarter
    for start, length, metre in _whole_bars(bars, divisions, grid):
        if (length, metre) == previous:
            continue
        regular = length * metre.unit == whole * metre.beats
        exact = _signature(length, whole, metre.unit if regular else max(metre.unit, 4))
        signature = exact or _signature(metre.beats, metre.unit, metre.unit) or (4, 4)
        if not signatures or previous is None or signature != next(reversed(signatures.values())):
            signatures[start] = signature
        # Sequencers start a bar at a time signature, which puts them right after one that none can measure.
        previous = (length, metre) if exact else None
    return signatures


def _whole_bars(bars: Sequence[PlayedBar], divisions: int, grid: Grid) -> list[tuple[int, int, Metre]]:
    """The start, length and metre of each bar, with the halves of a split bar joined and a short last one filled."""
    found: list[tuple[int, int, Metre]] = []
    room = 0
    for played in bars:
        bar, start = played.bar, grid.tick(played.start)
        end, written = grid.tick(played.end), bar.end - bar.start
        if found and bar.offset and written <= room and bar.metre == found[-1][2]:
            start, room = found.pop()[0], room - written
        else:
            room = 4 * bar.metre.beats * divisions // bar.metre.unit - written
        if end > start:
            found.append((start, end - start, bar.metre))
    if found:
        start, length, metre = found[-1]
        found[-1] = (start, max(length, 4 * grid.quarter * metre.beats // metre.unit), metre)
    return found


def _signature(length: int, whole: int, unit: int) -> tuple[int, int] | None:
    """`length / whole` of a whole note as beats of `unit` or a shorter note, if MIDI can say that."""
    least = whole // gcd(length, whole)
    unit = max(least, unit if unit & (unit - 1) == 0 else 1)
    beats = length * unit // whole
    return (beats, unit) if _SHORTEST_UNIT % unit == 0 and unit % least == 0 and 1 <= beats <= 255 else None
