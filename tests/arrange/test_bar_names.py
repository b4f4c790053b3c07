"""Bar numbers that start again."""

import pytest

import ensemble
from ensemble.cli import main
from tests.perform.players import solo
from tests.support import job, messages, note, part

#: Bars 1 to 3 on C, D and E, and then bars 1 to 4 on F, G, A and B.
MUSIC = part(
    note("C4", 16),
    *([f"measure {number}", note(f"{letter}4", 16)] for number, letter in zip("231234", "DEFGAB", strict=True)),
)


def letters(done):
    return "".join("C.D.EF.G.A.B"[key - 60] for key in done.performance.notes["key"])


@pytest.mark.parametrize(
    ("bars", "expected", "warnings"),
    [
        ((2, 2), "D", 1),
        ((1, 3), "CDE", 2),
        (("2@1", "2@1"), "D", 0),
        (("2@2", "2@2"), "G", 0),
        (("2@2", 3), "GA", 0),
        (("3@1", "1@2"), "EF", 0),
        (("3@1", 4), "EFGAB", 0),
        ((4, 4), "B", 0),
    ],
)
def test_an_excerpt_takes_the_first_bar_of_a_number_unless_it_names_another(bars, expected, warnings):
    done = job(MUSIC, bars=bars)
    assert (letters(done), len(messages(done.report))) == (expected, warnings)


def spanned(start, end):
    source = f'name="Solo"><source part="1" startTime="{start}" endTime="{end}"/></voice>'
    return job(MUSIC, solo().replace('name="Solo"/>', source))


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [("m2@2", "m4", "GA"), ("m3@1", "m2@2b2", "EFG"), ("m2@1", "m4@1", "DE"), ("m1@2", "end", "FGAB")],
)
def test_a_time_names_a_later_bar_with_an_at_sign(start, end, expected):
    done = spanned(start, end)
    assert (letters(done), messages(done.report)) == (expected, [])


def test_a_time_that_fits_two_bars_takes_the_first_and_says_how_to_name_the_other():
    done = spanned("m3", "end")
    (warning,) = messages(done.report)
    assert letters(done) == "EFGAB" and warning.startswith("test.xml:2: warning") and "m3@2" in warning


def test_a_numbering_that_the_score_lacks_is_an_error():
    with pytest.raises(ensemble.EnsembleError, match=r'no bar "m1@3".* counted only 2 times'):
        spanned("m1@3", "end")


def test_the_halves_of_a_bar_and_lettered_bars_do_not_start_the_numbers_again():
    halves = [note("C4", 16), "measure 2", note("D4", 12), "mdouble 2", note("E4", 4)]
    endings = ["measure 3a", note("F4", 16), "measure 3b", note("G4", 16)]
    done = job(part(halves, endings), bars=(2, 3))
    assert (letters(done), messages(done.report)) == ("DEFG", [])


def test_the_command_and_the_function_take_the_same_names(tmp_path):
    (path := tmp_path / "twice.msd").write_text(MUSIC)
    assert ensemble.compile(ensemble.read(path), bars=("1@2", "2@2")).notes()["key"].tolist() == [65, 67]
    assert main(["convert", str(path), "--bars", "3@1-1@2", "--strict", "-o", str(tmp_path)]) == 0
    assert main(["convert", str(path), "--bars", "1@2-3@1", "-o", str(tmp_path)]) == 2
