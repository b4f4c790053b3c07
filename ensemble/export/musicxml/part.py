"""The `part` element: each bar's voices, with the signs that stand between their notes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from ensemble.engrave.accidentals import printed_keys
from ensemble.export.musicxml.directions import Sign
from ensemble.export.musicxml.markup import escaped
from ensemble.export.musicxml.notes import chord_xml, place
from ensemble.export.musicxml.players import Cast, Sound
from ensemble.export.musicxml.signs import attributes_xml, barlines, figures_xml, inner_barline
from ensemble.export.musicxml.voices import Voice, Voiced
from ensemble.score import Attributes, Bar, Figures, Interval, Note, Part, Pitch, Score
from ensemble.score.signs import merged, middle_line, usual_clef


@dataclass(slots=True)
class _Between:
    """What one bar has besides its notes, each by time."""

    changes: list[tuple[int, str]] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    figures: list[tuple[Figures, Figures | None]] = field(default_factory=list)
    #: It follows the signs, because Verovio reads nothing in the bar after it.
    long_rest: str = ""


@dataclass(frozen=True, eq=False)
class PartWriter:
    part: Part
    score: Score
    voiced: Voiced
    cast: Cast
    #: Whether it is a player's part, and not one of a score.
    alone: bool
    top: bool
    for_verovio: bool
    #: The indexes of the bars to write. The first of them restates all that is in force.
    span: range
    #: Whether it goes on from another movement, whose transposition and staves must not outlive that.
    follows: bool = False
    #: For Verovio: what the id of each of its notes begins with. The note's own id and its onset follow.
    label: str = ""
    #: Each seat's latest instrument, which its rests name too. MuseScore takes a rest without one for a change of
    #: instrument, and after 256 changes it has no channel left for the lower parts.
    held: dict[int, Sound] = field(default_factory=dict)
    #: For Verovio: the octaves of the last end of an ottava that has been written on each staff.
    shifted: dict[int, int] = field(default_factory=dict)

    def measures(self, signs: Iterable[Sign]) -> Iterator[str]:
        bars = self.score.bars
        between = self._between(signs)
        lines = list(barlines(self.part, bars, self.top))
        rests = self._long_rests(between, lines) if self.alone else {}
        breaks = {line.time for line in self.part.barlines if line.look.new_system} | {*self.score.movements[1:]}
        breaks |= {0} if self.follows else set()
        unnumbered = 0
        for index in self.span:
            bar, voices, (left, right) = bars[index], self.voiced.bars[index], lines[index]
            unnumbered += bar.implicit and index > 0
            number = f"X{unnumbered}" if bar.implicit and index else escaped(f"{bar.number}{bar.suffix}")
            implicit = ' implicit="yes"' if bar.implicit else ""
            named = f' id="bar{index}"' if self.for_verovio else ""
            yield f'    <measure number="{number}"{implicit}{named}>\n'
            yield _row('<print new-system="yes"/>' * (bar.start in breaks)) + _row(left)
            inside = between.get(index) or _Between()
            if index in rests:
                style = f"<measure-style><multiple-rest>{rests[index]}</multiple-rest></measure-style>"
                inside.long_rest = _row(f"<attributes>{style}</attributes>")
            yield from self._voices(bar, voices, inside)
            yield f"{_row(right)}    </measure>\n"

    def _between(self, signs: Iterable[Sign]) -> dict[int, _Between]:
        part, score = self.part, self.score
        found: dict[int, _Between] = {}

        def at(time: int, closing: bool = False) -> _Between:
            return found.setdefault(score.bar_index(time - closing), _Between())

        clefs = tuple((staff, usual_clef(staff)) for staff in range(1, part.staves + 1))
        start = score.bars[self.span[0]].start
        changes = {start: [Attributes(0, 0, None, score.bars[0].metre, clefs, Interval() if self.follows else None)]}
        for change in part.attributes:
            changes.setdefault(max(change.time, start), []).append(change)
        keys = {max(time, start): key for time, key in printed_keys(part).items()}
        for time, together in changes.items():
            change = merged(together)._replace(key=keys.get(time))
            opening = (score.divisions, part.players, self.follows) if time == start else ()
            if (time < score.length or opening) and (text := attributes_xml(change, part, *opening)):
                at(time).changes.append((time, text))
        for line in part.barlines:
            if line.time < score.length and score.bar_at(line.time).start != line.time:
                at(line.time).changes.append((line.time, inner_barline(line)))
                at(line.time).changes.sort(key=lambda change: change[0])
        for sign in sorted(signs, key=lambda sign: (sign.time, not sign.closing)):
            at(sign.time, sign.closing).signs.append(sign._replace(staff=1) if sign.staff > part.staves else sign)
        figures = [stack for stack in part.figures if not stack.look.hidden]
        for stack in zip(figures, [*figures[1:], None], strict=False):
            at(stack[0].time).figures.append(stack)
        return found

    def _long_rests(self, between: dict[int, _Between], lines: Sequence[tuple[str, str]]) -> dict[int, int]:
        """The length of each multi-bar rest by its first bar. Anything that a player must see ends one."""
        forced = {line.time for line in self.part.barlines if line.look.ends_rest} | {*self.score.movements}
        runs: dict[int, int] = {}
        first = None
        for index, (bar, voices) in enumerate(zip(self.score.bars, self.voiced.bars, strict=True)):
            inside = between.get(index) or _Between()
            times = {time for time, _ in inside.changes} | {sign.time for sign in inside.signs if sign.types}
            notes = [chord[0] for voice in voices for chord in voice.chords]
            counted = not any(note.pitch or note.marks or note.look.hidden for note in notes)
            if bar.offset or inside.figures or times - {bar.start} or not counted:
                first = None
                continue
            if first is None or times or lines[index][0] or lines[index - 1][1] or bar.start in forced:
                first = index
            runs[first] = index - first + 1
        return {first: length for first, length in runs.items() if length > 1}

    def _voices(self, bar: Bar, voices: list[Voice], inside: _Between) -> Iterator[str]:
        """The signs go into the first voice, octave shifts into their staff's, and figures into the lowest staff's."""
        tops = {voice.staff: voice for voice in reversed(voices)}
        bass = tops[voices[-1].staff]
        staves = self.part.staves > 1
        for voice in voices:
            first = voice is voices[0]
            if not first:
                yield _backup(bar.end - bar.start)
            changes = inside.changes[::-1] if first else []
            homes = ((one, voices[0] if one.octaves is None else tops.get(one.staff, bass)) for one in inside.signs)
            signs = [one for one, home in homes if home is voice][::-1]
            figures = inside.figures[::-1] if voice is bass else []
            for chord, beams in zip(voice.chords, voice.beams, strict=True):
                note = chord[0]
                onset, end = note.onset, note.onset + note.duration
                while changes and changes[-1][0] <= onset:
                    yield _row(changes.pop()[1])
                while signs and (signs[-1].time <= onset or signs[-1].time < end):
                    yield self._sign(signs[-1], signs.pop().time - onset)
                if inside.long_rest and first and onset == bar.start:
                    yield inside.long_rest
                stacks = []
                while figures and figures[-1][0].time < end and note.duration:
                    stacks.append(figures.pop())
                if stacks:
                    yield _row(figures_xml(stacks, note, plain=self.for_verovio))
                if note.kind == "arpeggio":
                    continue
                if note.pitch:
                    self.held[voice.seat] = self.cast.playing(voice.seat, note)
                yield chord_xml(
                    chord,
                    beams,
                    voice.number,
                    voice.seat,
                    self.cast,
                    self.held.get(voice.seat) or self.cast.resting(voice.seat),
                    self.voiced.extras,
                    staves=staves,
                    rest="" if note.pitch else self._rest(note, bar, len(voices) > 1),
                    rolled=bool(self.score.arpeggios and self.score.spread(note.id)),
                    for_verovio=self.for_verovio,
                    label=self.label,
                    lift=partial(self._lift, voice.staff) if self.shifted else None,
                )
                while changes and changes[-1][0] < end:
                    time, text = changes.pop()
                    yield f"{_backup(end - time)}{_row(text)}"
                    yield _row(f"<forward><duration>{end - time}</duration></forward>")
            yield from (_row(text) for _, text in reversed(changes))
            yield from (self._sign(sign, 0) for sign in reversed(signs))

    def _sign(self, sign: Sign, offset: int) -> str:
        if self.for_verovio and sign.octaves is not None:
            self.shifted[sign.staff] = sign.octaves
        return sign.xml(offset, self.part.staves > 1)

    def _lift(self, staff: int, note: Note) -> int:
        """Verovio shifts what comes between an ottava's ends in the file, and not in time. This makes up for that."""
        over = (one for one in self.part.spanners if one.octaves and one.start.staff == note.staff)
        meant = next((one.octaves for one in over if one.start.time <= note.onset - note.closing < one.stop.time), 0)
        return self.shifted.get(staff, 0) - meant

    def _rest(self, note: Note, bar: Bar, crowded: bool) -> str:
        """Where there are several voices, the source's height moves a rest clear of the others."""
        measure = ' measure="yes"' if not note.glyph.value and note.duration == bar.end - bar.start else ""
        height = note.look.height if crowded else None
        if height is None:
            return f"<rest{measure}/>"
        octave, step = divmod(middle_line(self.part.clef_at(note.staff, note.onset)) + 4 - round(height / 5), 7)
        return f"<rest{measure}>{place(Pitch(step, 0, octave))}</rest>"


def _row(text: str) -> str:
    return text and f"      {text}\n"


def _backup(duration: int) -> str:
    return f"      <backup><duration>{duration}</duration></backup>\n"
