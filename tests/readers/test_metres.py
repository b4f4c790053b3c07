"""Bars that do not fit their metre."""

import random

import pytest

from ensemble.diagnostics import Report
from tests.support import movement, note, part, read


def bars(sketch, metre="4/4", name="Flauto"):
    """Each number is a bar of so many quarters. A "=" is a double bar, and an "F" a fermata."""
    records = []
    for word in sketch.split():
        if word == "=":
            records[-1] = "mdouble"
        else:
            records += [*[note("C5", 4, "F" * ("F" in word))] * int(word.strip("F")), "|"]
    return part(records, attributes=f"Q:4 T:{metre}", name=name)


def warnings(music):
    report = Report()
    read(music, report)
    return [(found.line, found.message.partition(";")[0]) for found in report.diagnostics]


def test_a_long_and_a_short_bar_are_reported_where_they_end():
    assert warnings(bars("3 4 3 2 3", "3/4")) == [
        (22, "bar 2 lasts 4 quarters, but a bar of 3/4 has 3"),
        (29, "bar 4 lasts 2 quarters, but a bar of 3/4 has 3"),
    ]


@pytest.mark.parametrize(
    ("sketch", "metre"),
    [
        ("1 4 4 3", "4/4"),
        ("4 4 3 1 4", "4/4"),
        ("4 2 = 1 4 4", "4/4"),
        ("4 7F 4", "4/4"),
        ("4 4 8", "4/4"),
        ("8 8 8 8", "0/0"),
        ("4 4 4 4", "12/8"),
        ("4 5 6 4", "11/0"),
    ],
)
def test_upbeats_split_bars_cadenzas_and_old_metres_are_no_fault(sketch, metre):
    assert warnings(bars(sketch, metre)) == []


@pytest.mark.parametrize("sketch", ["4 3 = 4 4", "4 3 = 4 2 4"])
def test_a_short_bar_that_ends_a_section_is_a_fault_if_no_upbeat_completes_it(sketch):
    assert warnings(bars(sketch))[0][1].startswith("bar 2 lasts 3")


def test_a_double_bar_length_is_a_hemiola_in_all_parts_and_a_lost_bar_line_in_one():
    assert warnings(movement(*[bars("3 6 3", "3/4")] * 2)) == []
    assert len(warnings(bars("3 6 3", "3/4"))) == 1


def test_a_bar_that_is_wrong_in_every_part_is_reported_once():
    assert len(warnings(movement(*[bars("4 5 4")] * 3))) == 1


def test_of_two_parts_that_disagree_the_one_that_breaks_the_metre_is_blamed():
    ((line, message),) = warnings(movement(bars("4 5 4"), bars("4 4 4", name="Oboe")))
    assert (line, message) == (24, 'bar 2 lasts 5 quarters, but 4 in "Oboe"')
    both = warnings(movement(bars("4 5 4 4 4"), bars("4 4 4 3 4", name="Oboe")))
    assert [message[:13] for _, message in both] == ["bar 2 lasts 5", "bar 4 lasts 3"]


@pytest.mark.parametrize("seed", range(30))
def test_a_note_too_many_or_too_few_is_always_found(seed):
    chance = random.Random(seed)
    beats = chance.randint(2, 6)
    lengths, wrong = [beats] * 8, chance.randint(1, 6)
    lengths[wrong] += chance.choice((-1, 1))
    ((_, message),) = warnings(bars(" ".join(map(str, lengths)), f"{beats}/4"))
    assert message.startswith(f"bar {wrong + 1} lasts {lengths[wrong]} ")
