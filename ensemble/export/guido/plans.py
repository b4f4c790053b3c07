"""A part's sequences: one for each voice and subvoice, with each sign given to those that are to write it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ensemble.export.guido.ranges import Ranges
from ensemble.export.guido.sequence import Plan
from ensemble.export.guido.signs import Change, Group, Rank, Sign
from ensemble.score import Part
from ensemble.score.lines import Line


class Staff:
    """The sequences whose home is one staff."""

    def __init__(self, number: int, title: str, plans: list[Plan]) -> None:
        self.number, self.title = number, title
        self.plans = plans
        # The engine draws a staff only while some sequence is on it.
        if all(any(chord[0].staff != number for chord in plan.chords) for plan in plans):
            self.plans.append(Plan(f"{title}: staff {number}", number))
        self.onsets = [[chord[0].onset for chord in plan.chords] for plan in self.plans]

    def stops_at(self, index: int, time: int) -> bool:
        """Whether a sequence is between two notes at `time`, so that a tag can stand there."""
        before = bisect_left(self.onsets[index], time) - 1
        return before < 0 or self.plans[index].chords[before][0].end <= time

    def host(self, signs: Sequence[Sign]) -> Plan:
        """The first sequence that stops for all the signs. If none does, one without notes is added."""
        for index, plan in enumerate(self.plans):
            if all(self.stops_at(index, sign.time) for sign in signs) and not self.crushes(index, signs):
                return plan
        self.plans.append(Plan(f"{self.title}: signs that fall within a note", self.number))
        self.onsets.append([])
        return self.plans[-1]

    def crushes(self, index: int, signs: Sequence[Sign]) -> bool:
        """Whether the signs are a wedge over a single note, to which the engine gives no length."""
        if signs[-1].rank != Rank.WEDGE_END:
            return False
        last = bisect_left(self.onsets[index], signs[-1].time) - 1
        note = self.plans[index].chords[last][0] if last >= 0 else None
        return note is not None and (note.onset, note.end) == (signs[0].time, signs[-1].time)

    def give_all(self, sign: Sign) -> None:
        for index, plan in enumerate(self.plans):
            if self.stops_at(index, sign.time):
                plan.signs.append(sign)


def plan_part(
    part: Part,
    lines: Sequence[Line],
    ranges: Sequence[Ranges],
    changes: Sequence[Change],
    directions: Iterable[Group],
    breaks: Sequence[int],
    smart: bool,
) -> list[Plan]:
    name = part.label or "Part"
    plans = [
        Plan(
            f"{name}: track {line.track}, subtrack {line.layer}" + ", cue notes" * line.cue,
            line.staff,
            line.chords,
            its,
        )
        for line, its in zip(lines, ranges, strict=True)
    ]
    _part_rests(part, plans)
    staves = [
        Staff(number, name, [plan for plan in plans if plan.staff == number]) for number in range(1, part.staves + 1)
    ]
    for number, signs in directions:
        staves[min(max(number, 1), len(staves)) - 1].host(signs).signs.extend(signs)
    for staff in staves:
        own = [change for change in changes if change.staff == staff.number]
        _give_changes(staff, _awaited(own, part, staff.number) if smart else own, breaks, smart)
    return [plan for staff in staves for plan in staff.plans]


def _give_changes(staff: Staff, changes: Sequence[Change], breaks: Sequence[int], smart: bool) -> None:
    for change in changes:
        staff.host([change.sign])  # first, so that a sequence that it adds gets the opening clef too
    for change in changes:
        if smart:
            staff.host([change.sign]).signs.append(change.sign)
        else:
            staff.give_all(change.sign)
    holding: dict[str, str] = {}
    waiting = list(changes)[::-1]
    for time in breaks:
        while waiting and waiting[-1].sign.time <= time:
            change = waiting.pop()
            holding[change.kind] = change.sign.text
        # After a forced break the engine takes the clef and key from each sequence, which may not know them.
        staff.give_all(Sign(time, Rank.BREAK, f"\\newSystem {holding['clef']} {holding.get('key', '')}".rstrip()))


def _awaited(changes: Sequence[Change], part: Part, staff: int) -> list[Change]:
    """Each change held back until a note or rest is printed on the staff. One that no note waits for is dropped."""
    onsets = sorted({0, *(note.onset for note in part.notes if note.staff == staff and note.kind != "space")})
    due: dict[tuple[int, str], Change] = {}
    for change in changes:
        after = bisect_left(onsets, change.sign.time)
        if after < len(onsets):
            sign = (
                change.sign
                if onsets[after] == change.sign.time
                else Sign(onsets[after], Rank.ATTRIBUTE, change.sign.text)
            )
            due[sign.time, change.kind] = change._replace(sign=sign)
    return list(due.values())


def _part_rests(part: Part, plans: Sequence[Plan]) -> None:
    """Where voices share a staff for a bar, move the rests of the first up and those of the others down."""
    if len(plans) < 2:
        return
    barlines = [line.time for line in part.barlines]
    sharing: defaultdict[tuple[int, int], dict[int, None]] = defaultdict(dict)
    for at, plan in enumerate(plans):
        for note, *_ in plan.chords:
            sharing[note.staff, bisect_right(barlines, note.onset)][at] = None
    for at, plan in enumerate(plans):
        for index, (note, *_) in enumerate(plan.chords):
            if not note.pitch and note.kind != "space":
                first, *others = sharing[note.staff, bisect_right(barlines, note.onset)]
                if others:
                    plan.rests[index] = 4.0 if at == first else -4.0
