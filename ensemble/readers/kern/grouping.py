"""What joins the notes of one track in one bar: beams and tuplets."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from ensemble.readers.kern.tokens import Token
from ensemble.score import Beam, Mark, Note
from ensemble.score.notes import FLAGS


@dataclass(slots=True)
class Event:
    """A rest, a note or a chord."""

    notes: list[Note]
    token: Token
    #: Whether a tuplet that begins here shows its number.
    numbered: bool = True

    @property
    def flags(self) -> int:
        return FLAGS.get(self.notes[0].glyph.value, 0) if self.notes[0].pitch else 0

    def draw(self, **changes: object) -> None:
        self.notes = [note._replace(glyph=note.glyph._replace(**changes)) for note in self.notes]  # type: ignore[arg-type]

    def mark(self, mark: Mark) -> None:
        self.notes[0] = self.notes[0]._replace(marks=(*self.notes[0].marks, mark))


def join_beams(events: list[Event]) -> None:
    """Grace notes are beamed apart. A file may mark every beam, or only the outer one."""
    for timed in (True, False):
        for group in _beamed([event for event in events if bool(event.notes[0].duration) == timed]):
            deepest = max(depth for _, depth in group)
            joins = [
                min(event.flags, following.flags, depth if deepest > 1 else event.flags)
                for (event, depth), (following, _) in pairwise(group)
            ]
            for (event, _), before, after in zip(group, [0, *joins], [*joins, 0], strict=True):
                hook = event.token.hook or ("backward hook" if before else "forward hook")
                beams = tuple(_beam(level < before, level < after, hook) for level in range(event.flags))
                head = event.notes[0]
                event.notes[0] = head._replace(glyph=head.glyph._replace(beams=beams))


def _beam(before: bool, after: bool, hook: Beam) -> Beam:
    return "continue" if before and after else "end" if before else "begin" if after else hook


def _beamed(events: list[Event]) -> Iterator[list[tuple[Event, int]]]:
    """The notes under each outer beam, with the number of beams that are open after each."""
    group: list[tuple[Event, int]] = []
    depth = 0
    for event in events:
        inside, depth = depth > 0, max(depth + event.token.beams, 0)
        if (inside or depth) and event.flags:
            group.append((event, depth))
        if not depth or event is events[-1] or (event.notes[0].pitch and not event.flags):
            yield from [group] * (len(group) > 1)
            group = []


def number_tuplets(events: list[Event], divisions: int) -> None:
    """Kern states only lengths, so a tuplet ends as soon as it fills a plain value. Two under one beam may be a six."""
    groups = list(_tuplets([event for event in events if event.notes[0].duration], divisions))
    for group, following in zip(groups, [*groups[1:], []], strict=False):
        if _is_sextuplet(group + following):
            group += following
            following.clear()
            for event in group:
                event.draw(tuplet=(6, 4))
        if (
            group
            and group[0].numbered
            and any(event.notes[0].pitch and not event.notes[0].look.hidden for event in group)
        ):
            group[0].mark(Mark("tuplet-start"))
            group[-1].mark(Mark("tuplet-stop"))


def _tuplets(events: list[Event], divisions: int) -> Iterator[list[Event]]:
    group: list[Event] = []
    for event in events:
        note = event.notes[0]
        if group and (group[-1].notes[0].end, group[0].notes[0].glyph.tuplet) != (note.onset, note.glyph.tuplet):
            group = []
        if note.glyph.tuplet:
            group.append(event)
            unit = Fraction(note.end - group[0].notes[0].onset, divisions * note.glyph.tuplet[1])
            if len(group) > 1 and unit.numerator.bit_count() == unit.denominator.bit_count() == 1:
                yield group
                group = []


def _is_sextuplet(events: list[Event]) -> bool:
    glyphs = [event.notes[0].glyph for event in events]
    alike = len(events) == 6 and all(event.flags == events[0].flags > 1 for event in events)
    return alike and glyphs[0].tuplet == (3, 2) and all(glyph.beams[:2] == ("continue",) * 2 for glyph in glyphs[1:5])
