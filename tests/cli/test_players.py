"""--for, and the keyword that stands for it."""

from pathlib import Path

import pytest

import ensemble
from tests.cli.files import BROKEN, contents, players, put
from tests.support import SAMPLES


def test_init_needs_no_parts_with_for_and_writes_the_same_file_with_them(cli):
    put("a.msd")
    assert cli("init -o a.xml --for", "wind quintet") == (0, "wrote a.xml\n", "")
    assert cli("init a.msd --for", "wind quintet") == (0, Path("a.xml").read_text(), "")
    assert cli("check a.xml") == (0, "a.xml: no problems\n", "")
    assert ensemble.load("a.xml").voices == ("Flute", "Oboe", "Clarinet", "Horn", "Bassoon")


def test_init_still_reports_the_problems_of_parts_that_it_is_given(cli):
    put("a.msd", BROKEN)
    assert cli("init a.msd --for piano")[:2] == (1, "")


def test_for_may_be_repeated(cli):
    assert cli("init --for oboe --for oboe").out == cli("init --for", "2 oboes").out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("convert absent.msd --for obo", 'did you mean "oboe"?'),
        ("init absent.msd --for obo", 'did you mean "oboe"?'),
        ("convert absent.msd --for=", "no players"),
        ("init", "--for"),
        ("compile a.xml a.msd --for piano", "init, convert and preview"),
        ("compile a.xml a.msd --continuo", "init, convert and preview"),
    ],
)
def test_bad_players_are_bad_usage_before_any_file_is_read(cli, words, said):
    status, out, err = cli(words)
    assert (status, out) == (2, "")
    assert said in err


def test_players_that_make_no_sense_are_the_callers_error():
    score, band = ensemble.read(put("a.msd")), ensemble.load(put("a.xml", players("A", "B")))
    with pytest.raises(TypeError, match="not both"):
        ensemble.compile(score, band, players="piano")
    with pytest.raises(TypeError, match="one text"):
        ensemble.compile(score, players=["flute", "cello"])
    for text in ("", "piano sextet"):
        with pytest.raises(ValueError, match=r"piano|no players"):
            ensemble.compile(score, players=text)


@pytest.mark.parametrize("text", ["wind quintet", "piano quintet", "soprano, harp, timpani", "9 violins, 9 horns"])
def test_every_format_is_written_without_a_warning(cli, text):
    put("a.msd")
    assert cli("convert a.msd --strict --to midi,musicxml,csound,musicv,guido,musedata,native --for", text).status == 0


def test_convert_for_is_init_for_followed_by_compile(cli):
    put("a.msd")
    cli("init -o a.xml --for flute+bassoon")
    assert cli("compile a.xml a.msd --strict").status == 0
    assert cli("convert a.msd -o converted --for flute+bassoon --strict").status == 0
    ensemble.compile(ensemble.read("a.msd"), players="flute+bassoon").export("called")
    assert contents() == contents("converted") == contents("called")


def test_convert_with_continuo_plays_the_file_that_init_writes_with_it(cli):
    sample = str(SAMPLES / "sarabande.krn")
    assert cli("init --continuo -o a.xml", sample).status == 0
    assert cli("compile a.xml --to midi,musicxml -o compiled", sample).status == 0
    assert cli("convert --continuo --to midi,musicxml -o converted", sample).status == 0
    assert contents("compiled") == contents("converted")
    assert ensemble.load("a.xml").voices == ("Violino", "Basso continuo", "Harpsichord")


def test_init_for_players_with_continuo_needs_no_parts(cli):
    assert cli("init --for flute --for cello --continuo -o a.xml").status == 0
    assert ensemble.load("a.xml").voices == ("Flute", "Cello", "Harpsichord")
