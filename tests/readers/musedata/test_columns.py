"""A field that is typed a column off is reported with its line, and read rightly where there is one way to."""

import re

import pytest

from ensemble.diagnostics import EnsembleError, Report
from ensemble.readers.musedata import read_text
from tests.support import direction, messages, note, part

#: The line of the record under test, after a header, the attributes and one note.
LINE = 15
#: Brackets enclose the field that is moved, and take up no column.
FIELDS = [
    "G5    «16»        w",
    "G5     «4»        q     d",
    "G5    «12-»       h.    d        -",
    "rest  «16»",
    "irest «12»",
    "gD5    «5»        s     u",
    "G5     4        «q»     d",
    "G5     6        «q.»    d",
    "G5     4        q «n»   d",
    "G#5    4        q «#»   d",
    "G5     4        q     «d»",
    "G5     2        e     d  «[»     (",
    "G5     1        s     d  «[[»    p           la",
    "back   «4»",
    "*      «2»        G       p",
    "*               D «+»     dolce",
    "measure «12»",
    "f2     «2»        6 4",
]
ONE_WAY = [
    ("G5    12«-»       h.    d        -", 1),
    ("G5     6        q«.»    d", 1),
    ("G5     4      «2» q     d", 1),
    ("G5     4      2 «q»     d", 1),
    ("G5     2        e  3  «d»", 1),
    ("G5     4        q     d«2»", 1),
    ("G5     4        q     d        «(p»", -1),
    ("G5     4        q     d                    «foot-»", -1),
    ("G5     4        q     d                    «O»", -1),
    ("«rest»   4        q", 1),
    (" «E5»             q     d", -1),
    (" «E5»             q     d", 1),
    ("*               «DH»      cresc.", -1),
    ("*               «DH»      cresc.", 1),
    ("*               «G»       p", -1),
    ("*               D       «poco a poco»", -1),
    ("*               E    «15»", 1),
    (" E5    «4»        q     d", -1),
    ("f2              «#6 4»", -1),
    ("f«2»              6 4", 1),
    ("«measure 12»", 1),
    ("«*               G       p»", 1),
]
CASES = [*((field, step) for field in FIELDS for step in (-1, 1)), *ONE_WAY]


def typed(template, step=0, *, alone=True):
    """The record with its field moved by `step`, `alone` or with all that follows."""
    before, field, after = re.split("[«»]", template)
    if step > 0:
        return f"{before} {field}{after[alone:]}"
    return f"{before[:-1]}{field}{' ' * alone}{after}" if step else before + field + after


def reading(*records):
    report = Report()
    (found,) = read_text(part(note("C5", 4), *records, note("C5", 4)), "test.msd", report).parts
    return found, messages(report)


@pytest.mark.parametrize("alone", [True, False], ids=["alone", "with the rest"])
@pytest.mark.parametrize(("template", "step"), CASES)
def test_a_field_that_is_a_column_off_is_read_as_if_it_were_not_with_a_warning(template, step, alone):
    right, said = reading(typed(template))
    assert said == []
    found, (warning,) = reading(typed(template, step, alone=alone))
    assert found == right
    assert warning.startswith(f"test.msd:{LINE}: warning: ")
    assert f"a column too far {'right' if step > 0 else 'left'}" in warning


def test_the_warning_names_the_field_and_its_column():
    assert reading("G5     16       w")[1] == [
        f'test.msd:{LINE}: warning: "16" stands a column too far right, and is read as if it began in column 7; '
        "move it there"
    ]


@pytest.mark.parametrize("record", ["G5     16       w", "G5 16", "G5    16  x"])
def test_a_slip_that_recurs_is_reported_each_time(record):
    assert [said.split(":")[1] for said in reading(record, record)[1]] == [str(LINE), str(LINE + 1)]


def test_an_indented_note_may_be_one_of_a_chord_and_is_refused():
    with pytest.raises(EnsembleError, match=rf"test.msd:{LINE}: error: .* more than one way"):
        reading(" " + note("E5", 4))


@pytest.mark.parametrize(("record", "length"), [("G5 16", 24), ("G5      16      w", 24), ("back     4", 4)])
def test_a_duration_that_is_further_off_is_read_whole_with_a_warning(record, length):
    found, (warning,) = reading(record)
    assert (found.length, "in column 8" in warning) == (length, True)


def test_a_digit_that_may_be_either_of_two_fields_is_reported():
    (warning,) = reading("*               D     2 dolce")[1]
    assert "may be misread" in warning


def test_a_stray_digit_becomes_no_tuplet_that_the_duration_denies():
    found, (warning,) = reading("G#5    2        e 3   d")
    assert (found.notes[1].glyph.tuplet, "column 19" in warning) == (None, True)


def test_a_late_accidental_that_reads_as_a_tuplet_is_reported():
    (warning,) = reading("G#5    2        e  S  d")[1]
    assert "move it to column 19" in warning


def test_a_level_that_is_the_track_of_the_note_before_is_reported():
    early = "G5     4     2  q     d"
    assert reading(early)[1] == []
    (warning,) = reading(note("F5", 4, track=2), early)[1]
    assert warning.startswith(f"test.msd:{LINE + 1}: warning: the 2 in column 14")


def test_a_late_pitch_under_a_beam_is_reported():
    (warning,) = reading(note("F5", 2, beams="["), note(" G5", 2, beams="]"))[1]
    assert warning.startswith(f"test.msd:{LINE + 1}: warning: this note joins a chord")


def test_figures_that_touch_are_apart_since_none_is_above_19():
    found, _ = reading("f3              11 64+")
    assert [figure.number for figure in found.figures[0].figures] == [11, 6, 4]


def test_a_third_staff_is_no_late_spread_in_a_part_that_has_one():
    found, said = reading("$  S:3", direction("E", value=15, staff=3))
    assert (found.directions[0].value, found.directions[0].staff, said) == (15, 3, [])


def test_a_suggestion_finds_the_mark_of_a_record_that_was_moved():
    found, _ = reading("G5     4        q     d       (.", "P C32:u")
    assert [(mark.kind, mark.look.side) for mark in found.notes[1].marks] == [("slur-start", "below"), ("staccato", "")]


def test_a_misspelt_bar_line_keeps_its_repeat():
    found, (warning,) = reading("mheave2 2       :|")
    assert (found.barlines[0].style, found.barlines[0].repeat_end) == ("light-heavy", True)
    assert "is read as mheavy2" in warning


def test_the_placeholder_for_a_deleted_record_is_nothing():
    assert reading("deleted") == reading("")


@pytest.mark.parametrize(("record", "flags"), [("$A K:2", ("A", "")), ("$AbK:2", ("A", "b")), ("$1K:2", ("1", ""))])
def test_a_level_before_the_attributes_is_no_attribute(record, flags):
    found, said = reading(record)
    change = found.attributes[1]
    assert (change.key.fifths, (change.level, change.footnote), said) == (2, flags, [])
