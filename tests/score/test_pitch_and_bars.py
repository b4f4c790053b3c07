import pytest

from ensemble.diagnostics import Report
from ensemble.export.musedata.file import write_text
from ensemble.score import Interval, Pitch, key_alter
from tests.support import note, part, read


@pytest.mark.parametrize(
    ("base40", "steps", "semitones"),
    [(23, 4, 7), (-23, -4, -7), (-6, -1, -2), (-40, -7, -12), (-11, -2, -3), (11, 2, 3)],
)
def test_base_40_names_spelled_intervals(base40, steps, semitones):
    score = read(part(note("C4", 4), attributes=f"Q:4 X:{base40}"))
    assert score.parts[0].attributes[0].transposition == (steps, semitones)
    assert f"X:{base40}" in write_text(score, Report())


def test_transposing_keeps_the_spelling():
    assert str(Pitch(3, 1, 4).transposed(Interval(-1, -2))) == "E4"
    assert str(Pitch(6, 0, 3).transposed(Interval(4, 7))) == "F#4"


def test_semitones_are_spelled_towards_the_simpler_key():
    assert Interval.from_semitones(1, key=0) == (1, 1)  # C to D flat, not C sharp
    assert Interval.from_semitones(1, key=-3) == (0, 1)  # E flat to E, not F flat
    assert Interval.from_semitones(-12, key=7) == (-7, -12)


def test_key_signatures_alter_letters_in_the_order_of_fifths():
    assert [key_alter(2, step) for step in range(7)] == [1, 0, 0, 1, 0, 0, 0]
    assert [key_alter(-3, step) for step in range(7)] == [0, 0, -1, 0, 0, -1, -1]


def test_a_pickup_is_bar_0_and_a_split_bar_keeps_its_number():
    score = read(
        part(
            note("C4", 4), "measure 1", note("C4", 12), "mheavy2         :|", note("C4", 4), "measure 2", note("C4", 16)
        )
    )
    assert [(bar.number, bar.offset, bar.implicit) for bar in score.bars] == [
        (0, 12, True),
        (1, 0, False),
        (1, 12, True),
        (2, 0, False),
    ]


def test_bars_without_numbers_are_counted():
    score = read(part(note("C4", 16), "measure", note("C4", 16), "measure", note("C4", 16)))
    assert [bar.number for bar in score.bars] == [1, 2, 3]
