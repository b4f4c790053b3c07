"""One sequence as text. Octave, duration, staff and stem are written only when they change."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from ensemble.export.guido.marks import chord_marks, head_marks, tremolo_style
from ensemble.export.guido.ranges import Ranges
from ensemble.export.guido.signs import Rank, Sign
from ensemble.export.guido.tags import tag
from ensemble.score import NOTE_VALUES, USUAL, Mark, Note, Pitch, Score
from ensemble.score.lines import Chord
from ensemble.score.pitch import LETTERS
from ensemble.score.tremolos import own_tuplet

_STEMS = {"up": "\\stemsUp", "down": "\\stemsDown", "": "\\stemsAuto"}
_STEMLESS = ("whole", "breve")


@dataclass(slots=True)
class Plan:
    """All that goes into one sequence. Staves are numbered within the part."""

    title: str
    staff: int
    chords: Sequence[Chord] = ()
    ranges: Ranges = field(default_factory=Ranges)
    signs: list[Sign] = field(default_factory=list)
    #: How far each rest moves out of another voice's way, in half spaces, by its index.
    rests: dict[int, float] = field(default_factory=dict)


class Printer:
    def __init__(self, plan: Plan, staves_above: int, score: Score, sung: bool, bar_breaks: bool) -> None:
        self.plan, self.staves_above, self.divisions, self.sung = plan, staves_above, score.divisions, sung
        self.spread = score.spread
        self.bar_end = "\n " if bar_breaks else ""
        self.signs = sorted(plan.signs, key=lambda sign: sign[:2])[::-1]
        self.words: list[str] = []
        #: The tags that are to enclose the next event.
        self.pending: list[str] = []
        self.time = self.staff = 0
        self.octave: int | None = None
        self.duration = self.stem = ""

    def text(self, length: int) -> str:
        self.move_to(self.plan.staff)
        for index, chord in enumerate(self.plan.chords):
            note = chord[0]
            if note.onset > self.time or (self.signs and self.signs[-1].time <= note.onset):
                self.advance(note.onset, Rank.CLOSING_GRACE if note.closing else Rank.NOTE)
            if note.kind == "arpeggio":
                continue
            if self.spread(note.id) and not any(mark.kind == "arpeggio" for one in chord for mark in one.marks):
                chord = (note._replace(marks=(*note.marks, Mark("arpeggio"))), *chord[1:])
            if index in self.plan.ranges.tremolos:
                chord = self.alternating(index, chord)
            if index - 1 not in self.plan.ranges.tremolos:
                self.chord(index, chord)
            self.time = max(self.time, chord[0].end)
        self.advance(max(length, self.time), Rank.NOTE)
        self.words += self.pending
        return f"[ {' '.join(self.words).rstrip()} ]"

    def alternating(self, index: int, chord: Chord) -> Chord:
        """A chord that lasts for itself and the next, with the marks and ranges of both, under a tremolo's tag."""
        other, ranges = self.plan.chords[index + 1], self.plan.ranges
        names = [f"{_name(note.pitch)}{note.pitch.octave - 3}" for note in other if note.pitch]
        pitch = names[0] if len(names) == 1 else f"{{{','.join(names)}}}"
        self.pending.append(tag("trem", style=tremolo_style(ranges.tremolos[index]), pitch=pitch))
        ranges.opening[index] += ranges.opening.pop(index + 1, [])
        ranges.closing[index] += ranges.closing.pop(index + 1, [])
        glyph, duration = chord[0].glyph._replace(tuplet=own_tuplet(chord)), other[0].end - chord[0].onset
        head, *rest = (note._replace(duration=duration) for note in chord)
        return (head._replace(glyph=glyph, marks=(*head.marks, *other[0].marks)), *rest)

    def advance(self, time: int, rank: Rank) -> None:
        """Write the signs that come before this place, with empty time between them."""
        while self.signs and self.signs[-1][:2] < (time, rank):
            sign = self.signs.pop()
            if sign.rank == Rank.WEDGE_END and sign.time > self.time:
                # The engine ends a wedge where its last event begins, so the last one is made short.
                gap = sign.time - self.time
                self.words += [self.empty(share * gap, 4 * self.divisions) for share in (3, 1)]
                self.time = sign.time
            self.fill(sign.time)
            if sign.rank == Rank.BAR_LINE:
                if sign.time == self.time:
                    self.words.append(sign.text + self.bar_end)
            else:
                if sign.rank > Rank.RANGE_END:
                    self.move_to(self.plan.staff)
                (self.pending if sign.encloses else self.words).append(sign.text)
        self.fill(time)

    def fill(self, time: int) -> None:
        if time > self.time:
            self.words.append(self.empty(time - self.time, self.divisions))
            self.time = time

    def empty(self, ticks: int, divisions: int) -> str:
        return self.with_pending("empty" + self.changed(_duration(ticks, divisions, "", 0, None)[0]))

    def with_pending(self, event: str) -> str:
        tags, self.pending = self.pending, []
        return _enclosed(event, tags)

    def move_to(self, staff: int) -> None:
        if staff != self.staff:
            self.staff = staff
            self.words.append(tag("staff", self.staves_above + staff))

    def changed(self, duration: str) -> str:
        if duration == self.duration:
            return ""
        self.duration = duration
        return duration

    def chord(self, index: int, chord: Chord) -> None:
        first, ranges, words = chord[0], self.plan.ranges, self.words
        glyph = first.glyph
        self.move_to(first.staff)
        if first.pitch and glyph.stem != self.stem and glyph.value not in _STEMLESS:
            self.stem = glyph.stem
            words.append(_STEMS[glyph.stem])
        value = glyph.value or ("whole" if first.kind == "rest" else "eighth" if first.kind == "grace" else "")
        duration, drawn = _duration(first.duration, self.divisions, value, glyph.dots, glyph.tuplet)
        heads = [self.head(note, duration, index, member) for member, note in enumerate(chord)]
        text = heads[0] if len(heads) == 1 else f"{{{', '.join(heads)}}}"
        if drawn:
            text = f"{drawn}({text})"
        if self.pending:
            text = self.with_pending(text)
        if len(chord) > 1 or first.marks or first.lyrics:
            before, around, after = chord_marks(chord, self.sung)
            words += before
            text = " ".join([_enclosed(text, around), *after])
        if index in ranges.opening:
            words += ranges.opening[index]
        words.append(text)
        if index in ranges.closing:
            words += ranges.closing[index]

    def head(self, note: Note, duration: str, index: int, member: int) -> str:
        pitch = note.pitch
        text = _name(pitch) if pitch else "empty" if note.kind == "space" else "_"
        if pitch and pitch.octave != self.octave:
            self.octave = pitch.octave
            text += str(pitch.octave - 3)
        text += self.changed(duration)
        formed = note.look != USUAL or note.glyph.colour or note.glyph.style or index in self.plan.rests
        if note.marks or formed or (pitch and pitch.cents):
            text = _enclosed(text, head_marks(note, self.plan.rests.get(index)))
        tie = self.plan.ranges.ties.get((index, member))
        return f"{tie[0]}{text}{tie[1]}" if tie else text


def _enclosed(text: str, tags: list[str]) -> str:
    return "".join(f"{name}(" for name in tags) + text + ")" * len(tags)


@lru_cache(maxsize=256)
def _name(pitch: Pitch) -> str:
    return LETTERS[pitch.step].lower() + ("#" * pitch.alter or "&" * -pitch.alter)


@lru_cache(maxsize=1024)
def _duration(ticks: int, divisions: int, value: str, dots: int, tuplet: tuple[int, int] | None) -> tuple[str, str]:
    """The duration as it follows a note's name, and the tag that draws it if the engine would draw it otherwise."""
    length = Fraction(ticks, 4 * divisions)
    if not value:
        return _fraction(length), ""
    dots = min(dots, 3)
    plain = NOTE_VALUES[value] / 4
    scale = Fraction(tuplet[1], tuplet[0]) if tuplet else Fraction(1)
    if not ticks:
        return _fraction(plain) + "." * dots, ""
    # The engine reads a tuplet from the duration's denominator, as the next lower power of two.
    usual = Fraction(1, 2) < scale <= 1 and scale.numerator.bit_count() == 1
    if usual and plain * scale * (2 - Fraction(1, 2**dots)) == length:
        return _fraction(plain * scale) + "." * dots, ""
    return _fraction(length), tag("dispDur", plain.numerator, plain.denominator, dots)


def _fraction(length: Fraction) -> str:
    return f"/{length.denominator}" if length.numerator == 1 else f"*{length.numerator}/{length.denominator}"
