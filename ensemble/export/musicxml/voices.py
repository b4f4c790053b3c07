"""A printed part's lines as MusicXML voices, bar by bar."""

from bisect import bisect_left
from collections import defaultdict
from itertools import count
from typing import NamedTuple

from ensemble.diagnostics import Report
from ensemble.engrave import Printed
from ensemble.engrave.bars import Bars, by_bar, drawn, filled, unite
from ensemble.engrave.beams import Beams, mend_beams
from ensemble.engrave.places import find_ends
from ensemble.engrave.repeaters import with_repeaters
from ensemble.export.musicxml.ranges import (
    Extra,
    Extras,
    add_lyrics,
    add_slurs,
    add_ties,
    add_tremolos,
    add_tuplets,
    add_wavy_lines,
)
from ensemble.score import Note, Part, Score
from ensemble.score.lines import Chord, Line, split_voices

#: MuseScore has this many voices on a staff, and drops the notes of a further one.
_VOICES = 4


class Voice(NamedTuple):
    """One voice in one bar, which its chords fill."""

    number: int
    #: An index into `Printed.seats`.
    seat: int
    staff: int
    chords: list[Chord]
    beams: list[Beams]


class Voiced(NamedTuple):
    #: For each bar, its voices from the top staff down. Every staff has at least one.
    bars: list[list[Voice]]
    extras: Extras
    #: The notes whose `id`s `extras` uses, which must outlive it.
    lines: list[Line]


def voice_part(
    part: Part, printed: Printed, score: Score, shortest: str | None, report: Report, *, repeaters: bool
) -> Voiced:
    """`repeaters` are for a page. A file keeps every note, since many programs take a repeater for one long note."""
    lines = [drawn(line, score, shortest) for line in split_voices(part)]
    lines = [with_repeaters(line, part) for line in lines] if repeaters else lines
    extras: Extras = defaultdict(Extra)
    ends = find_ends(part, lines)
    add_ties(extras, lines, ends)
    add_slurs(extras, lines, ends, score, report)
    for line in lines:
        add_tremolos(extras, line)
        add_wavy_lines(extras, line)
        add_lyrics(extras, line)
    barred = [by_bar(line.chords, score) for line in lines]
    if part.players > 1:
        for lower, line in enumerate(lines):
            for upper in range(max(lower - part.players, 0), lower):
                if (lines[upper].staff, lines[upper].cue) == (line.staff, line.cue):
                    unite(barred[upper], barred[lower])
    homes = [(line.staff, printed.seat_of(line)) for line in lines]
    _add_silent_bars(part, score, barred, homes, {number for number, line in enumerate(lines) if line.cue})
    _rehouse(barred, homes)
    bars: list[list[Voice]] = [[] for _ in score.bars]
    for number, (staff, seat), own in sorted(
        zip(_numbers(printed, homes), homes, barred, strict=True), key=lambda row: row[1][0]
    ):
        full = {index: filled(own[index], score.bars[index], staff, score.divisions) for index in sorted(own)}
        chords = [chord for inside in full.values() for chord in inside]
        add_tuplets(extras, chords, score)
        beams, done = mend_beams(chords), 0
        for index, inside in full.items():
            bars[index].append(Voice(number, seat, staff, inside, beams[done : done + len(inside)]))
            done += len(inside)
    if printed.owners:
        bars = [_one_bar_rest(voices) for voices in bars]
    return Voiced(bars, extras, lines)


def check_voices(voiced: Voiced, printed: Printed, score: Score, file: str, report: Report) -> None:
    """Warn if the part has more players, or more lines in one bar, than the ensemble file gives it voices."""
    if printed.settings is None or printed.settings.voices is None:
        return
    most, number, seats = 0, 0, set()
    for bar, voices in zip(score.bars, voiced.bars, strict=True):
        playing = [voice.seat for voice in voices if any(chord[0].kind == "note" for chord in voice.chords)]
        seats.update(playing)
        if (needed := max(len(playing), len(seats))) > most:
            most, number = needed, bar.number
    if most > printed.settings.voices:
        problem = f'part "{printed.settings.name}" has {most} voices by bar {number}, and all are written'
        remedy = f"raise its <voices> from {printed.settings.voices} to {most}, or leave that out"
        report.warning(file, printed.settings.line, problem, remedy)


def _one_bar_rest(voices: list[Voice]) -> list[Voice]:
    """Voices that all rest for the bar share one rest on their staff."""

    def silent(voice: Voice) -> bool:
        return [(chord[0].kind, chord[0].marks) for chord in voice.chords] == [("rest", ())]

    sounding = {voice.staff for voice in voices if not silent(voice)}
    first = {voice.staff: voice for voice in reversed(voices)}
    return [voice for voice in voices if voice.staff in sounding or voice is first[voice.staff]]


def _add_silent_bars(
    part: Part, score: Score, barred: list[Bars], homes: list[tuple[int, int]], cues: set[int]
) -> None:
    """A staff with no line in a bar gets a rest. It is invisible if the part has anything else in that bar."""
    for staff in range(1, part.staves + 1):
        own = [bars for line, bars in enumerate(barred) if homes[line][0] == staff and line not in cues]
        if not own:
            own = [{}]
            barred += own
            homes.append((staff, 0))
        silent = set(range(len(score.bars))).difference(*own)
        onsets = sorted(note.onset for note in part.notes if note.duration) if silent else []
        for index in silent:
            bar = score.bars[index]
            used = bisect_left(onsets, bar.start) < bisect_left(onsets, bar.end)
            own[0][index] = [(Note(bar.start, bar.end - bar.start, 0, "space" if used else "rest", staff=staff),)]


def _rehouse(barred: list[Bars], homes: list[tuple[int, int]]) -> None:
    """Move a bar to a free voice of the staff that it is on, if its line belongs to another or is one too many.

    Readers give each voice one staff, and do not keep its rests clear of the others' anywhere else.
    """
    lines: dict[int, list[int]] = {}
    for line, (staff, _) in enumerate(homes):
        lines.setdefault(staff, []).append(line)
    for line, (home, seat) in enumerate(homes.copy()):
        extra = line not in lines[home][:_VOICES]
        for index, chords in list(barred[line].items()) if extra or len(lines) > 1 else ():
            staff, *others = {note.staff for chord in chords for note in chord}
            beamed_across = chords[0][0].glyph.beamed_back or chords[-1][0].glyph.beamed_on
            if others or beamed_across or (staff == home and not extra):
                continue
            there = lines[staff]
            free = (other for other in there[:_VOICES] if homes[other][1] == seat and index not in barred[other])
            target = next(free, len(homes))
            if target == len(homes):
                if len(there) >= _VOICES:
                    continue
                there.append(target)
                barred.append({})
                homes.append((staff, seat))
            barred[target][index] = barred[line].pop(index)
            if not any(index in barred[other] for other in lines[home]):
                barred[line][index] = []


def _numbers(printed: Printed, homes: list[tuple[int, int]]) -> list[int]:
    """A seat's first line has the voice number that the ensemble gives it, and the others take what is left."""
    stated: dict[int, int] = {}
    for index, (_, seat) in enumerate(homes):
        wanted = printed.seats[seat].voice.staff_voice
        if wanted and wanted not in stated.values():
            stated[index] = wanted
    free = (number for number in count(1) if number not in stated.values())
    return [stated.get(index) or next(free) for index in range(len(homes))]
