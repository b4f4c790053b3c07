"""Slurs, ties and lines, each as one object with two ends."""

import random

import pytest

from tests.support import direction, note, part, read


def first_part(*records, **more):
    return read(part(*records, **more)).parts[0]


def ends(own, pairs):
    pitches = {one.id: str(one.pitch) for one in own.notes}
    return sorted((pitches[pair.first], pitches.get(pair.last)) for pair in pairs)


def test_the_three_faults_of_slurs_are_told_apart():
    own = first_part(*(note("C5", 2, marks) for marks in ("(", "(", ")", ")", "[")), note("C5", 6))
    assert [(slur.start, slur.end) for slur in own.slurs] == [(0, 4)]
    problems = ["starts while it is already open", "ends but was never started", "is never closed"]
    assert [slip.problem for slip in own.slips] == [f"this slur {problem}, and is left out" for problem in problems]


def test_slurs_with_one_number_in_two_lines_do_not_mix_and_one_may_change_lines():
    both = first_part(note("C5", 8, "("), note("D5", 8, ")"), "back  16", note("E4", 4, "("), note("F4", 12, ")"))
    assert (ends(both, both.slurs), both.slips) == ([("C5", "D5"), ("E4", "F4")], ())
    across = first_part(note("C5", 8, track=1), note("D5", 8, ")", track=1), "back  16", note("E4", 16, "(", track=2))
    assert ends(across, across.slurs) == [("E4", "D5")]


def test_a_tie_that_leads_nowhere_has_no_end():
    own = first_part(note("C5", 4, tie=True), note("C5", 4, tie=True), note("D5", 8))
    assert [(tie.first, tie.last) for tie in own.ties] == [(own.notes[0].id, own.notes[1].id), (own.notes[1].id, 0)]


def test_a_tie_before_the_endings_leads_into_each():
    own = first_part(
        note("C5", 16, tie=True), "| start-end1", note("C5", 16), "| :| stop-end1 start-end2", note("C5", 16)
    )
    assert [(tie.last, tie.over_jump) for tie in own.ties] == [(own.notes[1].id, False), (own.notes[2].id, True)]


def test_a_wedge_without_an_end_closes_with_its_bar_and_an_end_alone_is_a_slip():
    own = first_part(
        direction("F", value=0), note("C5", 8), direction("E", value=0), note("C5", 8), "|", note("C5", 16)
    )
    assert [(one.kind, one.start.time, one.stop.time) for one in own.spanners] == [("crescendo", 8, 16)]
    assert [slip.problem.partition(",")[0] for slip in own.slips] == [
        "this wedge ends but was never started",
        "this wedge is never closed",
    ]


@pytest.mark.parametrize("seed", range(60))
def test_each_end_is_in_one_pair_or_is_a_slip(seed):
    chance = random.Random(seed)
    records = []
    for _ in range(24):
        signs = [
            direction(code, value=chance.choice((0, 15))) for code in chance.sample("EFHJPQ", chance.randint(0, 2))
        ]
        records += [*signs, note("C5", 4, "".join(chance.sample("()[]", chance.randint(0, 2))))]
    own = first_part(records, attributes="Q:4 T:24/4")
    marks = sum(len(one.marks) for one in own.notes)
    assert 2 * len(own.slurs) + sum(slip.topic == "slur" for slip in own.slips) == marks
    assert all(slur.start < slur.end for slur in own.slurs)
    lines = sum(record.startswith("*") for record in records)
    assert sum(1 + one.closed for one in own.spanners) + len(own.directions) == lines
    assert all(one.start.time <= one.stop.time for one in own.spanners)
