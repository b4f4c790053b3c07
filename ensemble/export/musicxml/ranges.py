"""Slurs, ties, tuplets, wavy lines and lyrics: what one note can be given only by looking at others."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ensemble.diagnostics import Report
from ensemble.engrave.places import Ends, Place
from ensemble.engrave.tuplets import Tuplet, group_tuplets, outer_first
from ensemble.export.musicxml.marks import sound_attributes
from ensemble.export.musicxml.markup import element, wrapped
from ensemble.score import Mark, Note, Score, Syllable
from ensemble.score.lines import Chord, Line

#: MusicXML tells this many ranges of one kind apart.
NUMBERS = 16


@dataclass(slots=True)
class Extra:
    """Elements for one note, by the place that they take in it."""

    ties: str = ""
    notations: str = ""
    #: The outermost starts first, and stops last.
    tuplet_starts: tuple[str, ...] = ()
    tuplet_stops: tuple[str, ...] = ()
    ornaments: str = ""
    lyrics: str = ""


#: By the `id` of the note, since equal notes may differ in what reaches them.
Extras = defaultdict[int, Extra]


def _note(lines: Sequence[Line], place: Place) -> Note:
    return lines[place.line].chords[place.chord][place.note]


def add_ties(extras: Extras, lines: Sequence[Line], ends: Ends) -> None:
    ties = ends.ties
    for start, stop in ties.items():
        if stop:
            extra = extras[id(_note(lines, stop))]
            extra.ties += '<tie type="stop"/>' * (_note(lines, start).tie and not lines[start.line].cue)
            extra.notations += '<tied type="stop"/>'
    for start, stop in ties.items():
        note = _note(lines, start)
        extra = extras[id(note)]
        sign = next((mark for mark in note.marks if mark.kind == "tie"), None) or Mark("tie")
        looks = {"above": ' orientation="over"', "below": ' orientation="under"', "": ""}[sign.look.side] + _line(sign)
        extra.ties += '<tie type="start"/>' * bool(stop and note.tie and note.kind != "cue")
        extra.notations += f'<tied type="{"start" if stop else "let-ring"}"{looks}/>'


def _line(mark: Mark) -> str:
    return ' line-type="dashed"' if mark.level or mark.look.dashed else ""


def add_slurs(extras: Extras, lines: Sequence[Line], ends: Ends, score: Score, report: Report) -> None:
    """Lines are written one after another in each bar, so only one line may use a number again within a bar."""
    last: list[tuple[int, Place | None]] = []
    for slur, start, stop in sorted(ends.slurs, key=lambda placed: _note(lines, placed[1]).onset):
        opening, name = slur.opening, "glissando" if slur.is_glissando else "slur"
        if opening.look.hidden:
            continue
        first, final = _note(lines, start), _note(lines, stop)
        onset = first.onset - first.closing
        usable = (
            number
            for number, (free, before) in enumerate(last)
            if free <= onset or (before and before.line == start.line == stop.line and before <= start)
        )
        number = next(usable, len(last))
        if number == NUMBERS:
            problem = f"more than {NUMBERS} slurs are open here, and this one is left out"
            report.warning(score.file_of(first.id), first.line, problem, "end some of them sooner")
            continue
        last[number : number + 1] = [(score.bar_at(final.onset).end, stop if stop.line == start.line else None)]
        looks = f' placement="{opening.look.side}"' if opening.look.side and name == "slur" else ""
        looks += _line(opening)
        extras[id(first)].notations += f'<{name} type="start" number="{number + 1}"{looks}/>'
        extras[id(final)].notations += f'<{name} type="stop" number="{number + 1}"/>'


def add_tuplets(extras: Extras, chords: Sequence[Chord], score: Score) -> None:
    """Readers need every tuplet marked, so one that the source prints no number for is marked without a number."""
    for depth, tuplet in outer_first(group_tuplets(chords, score.divisions, score.bar_starts)):
        inside = chords[tuplet.first : tuplet.last + 1]
        nested = depth > 1 or bool(tuplet.inner)
        number = f' number="{min(depth, NUMBERS)}"' * nested
        looks = _tuplet_looks(tuplet, inside)
        start = f'<tuplet type="start"{number}{looks}'
        first, last = extras[id(inside[0][0])], extras[id(inside[-1][0])]
        first.tuplet_starts += (f"{start}>{_own_ratio(tuplet)}</tuplet>" if nested else f"{start}/>",)
        last.tuplet_stops = (f'<tuplet type="stop"{number}/>', *last.tuplet_stops)


def _own_ratio(tuplet: Tuplet) -> str:
    """A note's `time-modification` is the product of all its tuplets, and so is not the number to draw."""
    portions = zip(("tuplet-actual", "tuplet-normal"), tuplet.ratio, strict=True)
    return "".join(wrapped(name, element("tuplet-number", number)) for name, number in portions)


def _tuplet_looks(tuplet: Tuplet, chords: Sequence[Chord]) -> str:
    if not (opening := tuplet.opening) or opening.look.hidden:
        return ' bracket="no" show-number="none"'
    joined = len(chords) == 1 or (chords[0][0].glyph.beams and chords[-1][0].glyph.beams)
    bracket = opening.look.bracket or tuplet.inner or not joined
    curved = ' line-shape="curved"' if opening.look.bracket == "curved" else ""
    side = f' placement="{opening.look.side}"' if opening.look.side else ""
    return f' bracket="{"yes" if bracket else "no"}"{curved}{side}'


def add_wavy_lines(extras: Extras, line: Line) -> None:
    """A wavy line ends with the last note that continues it."""
    reached: Note | None = None
    for note in (note for chord in line.chords for note in chord if note.marks):
        for mark in note.marks:
            if mark.kind in ("wavy-line", "wavy-continue"):
                if reached and (mark.kind == "wavy-line" or reached.end < note.onset):
                    extras[id(reached)].ornaments += '<wavy-line type="stop"/>'
                    reached = None
                if reached is None or mark.sound:
                    end = "continue" if reached else "start"
                    extras[id(note)].ornaments += f'<wavy-line type="{end}"{sound_attributes(mark)}/>'
                reached = note
    if reached:
        extras[id(reached)].ornaments += '<wavy-line type="stop"/>'


def add_lyrics(extras: Extras, line: Line) -> None:
    verses: dict[int, list[tuple[Note, Syllable]]] = {}
    for note in (note for chord in line.chords for note in chord if note.lyrics):
        for syllable in note.lyrics:
            verses.setdefault(syllable.verse, []).append((note, syllable))
    for verse, sung in sorted(verses.items()):
        in_word = extending = False
        for (note, syllable), following in zip(sung, [*(syllable for _, syllable in sung[1:]), None], strict=True):
            goes_on = following is not None and not following.text and not following.hyphen
            if syllable.text:
                position = (("single", "begin"), ("end", "middle"))[in_word][syllable.hyphen]
                in_word, extending = syllable.hyphen, syllable.extend
                extender = "" if not extending else '<extend type="start"/>' if goes_on else "<extend/>"
                text = f"<syllabic>{position}</syllabic>{element('text', syllable.text)}{extender}"
                extras[id(note)].lyrics += f'<lyric number="{verse}">{text}</lyric>'
            elif extending and not goes_on:
                extending = False
                extras[id(note)].lyrics += f'<lyric number="{verse}"><extend type="stop"/></lyric>'
