import random
from fractions import Fraction
from itertools import pairwise

import pytest

from ensemble.engrave.rhythm import Span, spell, spell_bar, spell_voice
from ensemble.score import NOTE_VALUES, Bar, Glyph, Mark, Metre, Note, Pitch, Syllable

SHORT = {"whole": "w", "half": "h", "quarter": "q", "eighth": "e", "16th": "s", "32nd": "t", "64th": "x", "": "_"}


def spelled(metre, divisions, durations, rest=False, shortest=None):
    """Tied values joined by ~, with a tuplet in brackets."""
    times = [sum(durations[:count]) for count in range(len(durations) + 1)]
    spans = tuple(Span(start, end, rest) for start, end in pairwise(times))
    return " ".join(
        "~".join("(" * one.opens + SHORT[one.value] + "." * one.dots + ")" * one.closes for one in values)
        for values in spell_bar(spans, Metre(*metre), divisions, shortest)
    )


@pytest.mark.parametrize(
    ("metre", "divisions", "durations", "expected"),
    [
        ((4, 4), 8, [4, 6, 2], "e e~s s"),
        ((4, 4), 8, [8, 12, 12], "q q~e q."),
        ((4, 4), 2, [2, 4, 2], "q h q"),
        ((4, 4), 2, [1, 2, 1, 1, 3], "e q e e q."),
        ((4, 4), 2, [3, 2, 3], "q. e~e q."),
        ((3, 4), 2, [3, 3], "q. e~q"),
        ((3, 4), 1, [1, 2], "q h"),
        ((6, 8), 2, [4, 2], "q.~e q"),
        ((6, 8), 2, [2, 1, 3], "q e q."),
        ((9, 8), 2, [9], "h.~q."),
        ((5, 4), 1, [5], "h.~h"),
    ],
)
def test_a_note_is_cut_where_it_would_hide_the_beat(metre, divisions, durations, expected):
    assert spelled(metre, divisions, durations) == expected


@pytest.mark.parametrize(
    ("metre", "durations", "expected"),
    [
        ((4, 4), [5, 3], "h~e e~q"),
        ((4, 4), [2, 4, 2], "q q~q q"),
        ((3, 4), [4, 2], "q~q q"),
        ((6, 8), [3, 2, 1], "q. q e"),
    ],
)
def test_a_rest_never_crosses_a_stronger_beat_than_it_starts_on(metre, durations, expected):
    assert spelled(metre, 2, durations, rest=True) == expected


@pytest.mark.parametrize(
    ("metre", "divisions", "durations", "expected"),
    [
        ((4, 4), 3, [2, 2, 2, 1, 1, 1, 3], "(q q q) (e e e) q"),
        ((2, 4), 3, [4, 1, 1], "q~(e e e)"),
        ((3, 4), 3, [2, 2, 2, 3], "(q q q) q"),
        ((2, 4), 5, [1, 1, 1, 1, 1, 5], "(s s s s s) q"),
        ((2, 4), 12, [1, 1, 1, 9, 12], "(t t t) e. q"),
    ],
)
def test_a_tuplet_fills_the_smallest_span_that_holds_it(metre, divisions, durations, expected):
    assert spelled(metre, divisions, durations) == expected


def test_what_is_below_the_shortest_value_is_left_undrawn():
    assert spelled((2, 4), 16, [17, 15], rest=True, shortest="16th") == "q~_ _~_~s~e"
    assert [value.value for value in spell(0, 17, Metre(2, 4), 16, shortest="16th")] == ["quarter", ""]


def test_a_note_is_not_lost_for_being_below_the_shortest_value():
    assert [value.value for value in spell(0, 1, Metre(2, 4), 16, shortest="16th")] == ["64th"]


def test_a_shortest_value_below_all_that_we_write_limits_nothing():
    assert spelled((2, 4), 16, [17], shortest="1024th") == "q~x"


def test_any_rhythm_is_spelled_to_its_exact_length():
    chance = random.Random(8)
    for _ in range(400):
        metre = Metre(
            *chance.choice([(2, 2), (3, 2), (2, 4), (3, 4), (4, 4), (5, 4), (6, 8), (7, 8), (12, 8), (9, 16)])
        )
        divisions = 4 * chance.choice([1, 2, 3, 4, 5, 6, 7, 12])
        length = int(metre.quarters * divisions)
        times = [0, *sorted(chance.sample(range(1, length), min(length - 1, chance.randrange(7)))), length]
        spans = tuple(Span(start, end, chance.random() < 0.3) for start, end in pairwise(times))
        for span, values in zip(spans, spell_bar(spans, metre, divisions), strict=True):
            assert sum(value.duration for value in values) == span.end - span.start
            for value in values:
                actual, normal = value.tuplet or (1, 1)
                drawn = NOTE_VALUES[value.value] * Fraction(2 + value.dots, 2) * normal / actual
                assert drawn * divisions == value.duration, (metre, divisions, spans)


def bars(count):
    return [Bar(4 * index, 4 * index + 4, index + 1, "", Metre(4, 4), 0, False) for index in range(count)]


def test_a_note_over_a_bar_line_keeps_its_start_and_its_end():
    marks = (Mark("accent"), Mark("slur-stop", "1"))
    note = Note(3, 3, 1, "note", Pitch(0, 0, 4), glyph=Glyph("half", 1), marks=marks, lyrics=(Syllable(1, "la"),))
    first, second = spell_voice([note], bars(2), 1)
    assert (first.glyph.value, first.tie, second.glyph.value, second.tie) == ("quarter", True, "half", False)
    assert [mark.kind for mark in first.marks] == ["tie", "accent"]
    assert [mark.kind for mark in second.marks] == ["slur-stop"]
    assert (first.lyrics, second.lyrics) == (note.lyrics, ())


def test_a_rest_that_fills_its_bar_has_no_value():
    rests = spell_voice([Note(2, 10, 1, "rest")], bars(3), 1)
    assert [(rest.onset, rest.glyph.value, rest.tie) for rest in rests] == [
        (2, "half", False),
        (4, "", False),
        (8, "", False),
    ]
