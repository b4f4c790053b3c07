import re
from fractions import Fraction

import pytest

from ensemble.export import render
from tests.export.guido.test_guido import BEAMED, PIANO, guido
from tests.export.musicxml import test_tuplets
from tests.support import FULL, corpus, counts, direction, job, movements, note, part

#: The engine's remarks on what it has understood: a format for one note, and one sign that two parts both ask for.
HARMLESS = ("range without range tag", "Another SystemTag")


def quarters(result):
    assert "error" not in result
    assert not [line for line in result["complaints"] if not any(text in line for text in HARMLESS)]
    return 4 * Fraction(result["length"]["num"], result["length"]["denom"])


@pytest.mark.parametrize("share", range(4))
def test_the_engine_parses_every_movement_and_finds_its_length(engine, share):
    """The engine only tells a length after layout, which is slow, so that is done for all with ENSEMBLE_FULL=1."""
    names = movements()[share::4] or movements()
    texts = [render(job(corpus(name)), "guido")[".gmn"].decode() for name in names]
    for name, text, result in zip(names, texts, engine(texts), strict=True):
        assert result.get("voices") == len(re.findall(r"(?m)^\[ ", text)), (name, result)
    every = 1 if FULL else 9
    for name, result in zip(names[::every], engine(texts[::every], "--pages"), strict=True):
        assert quarters(result) == Fraction(counts()[name]["quarters"]), name


def test_the_engine_fills_in_the_octaves_and_durations_that_we_leave_out(engine):
    chord = [note("C5", 6), note(" E4", 6)]
    text = guido(part(chord, note("G4", 6), note("rest", 2), "gA4    6", note("B4", 2)))
    short, full = r"{c2/4., e1} g _/8 \grace( a ) b", r"{c2/4., e1/4.} g1/4. _/8 \grace( a1/8 ) b1/8"
    texts = [text, text.replace(short, full), text.replace(short, full.replace("g1", "g2"))]
    ours, spelled_out, other = (result["svg"] for result in engine(texts, "--pages", "--svg"))
    assert ours == spelled_out != other


def test_the_engine_takes_every_option(engine):
    music = part(BEAMED, "|", "$  K:2 T:3/4 C2:13", "gD5    5", note("C4", 12, staff=2), attributes=PIANO)
    texts = [
        guido(music, beams=beams, smart=flag, bar_breaks=flag, track_comments=not flag)
        for beams in ("none", "auto", "single", "multiple")
        for flag in (False, True)
    ]
    assert [quarters(result) for result in engine(texts, "--pages")] == [7] * 8


def test_the_engine_knows_the_tag_for_every_mark(engine):
    marks = [*"tcrkwMT>AV._=i,vno0QSFEG+1R", "t~", "5:4", "ppppp", "mf", "Zp", "tb", "Mh"]
    bars = [[note("C5", 8, mark), note(" E5", 8), note("rest", 8, mark), "|"] for mark in marks]
    signs = [direction(kind, "A") for kind in "ABCR"] + [direction(kind) for kind in "PV"]
    music = part(*bars, signs, note("C5", 16), direction("Q"), direction("W"), "mheavy2         F")
    assert quarters(engine([guido(music)], "--pages")[0]) == 4 * len(marks) + 4


@pytest.mark.parametrize("text", ['"> c/1 ] }', "back\\\\", "(* 100% *)", "[1/0] $x"])
def test_text_stays_text(engine, text):
    music = part(
        direction("D", text), note("C5", 16, text=text), name=text, title=text, attributes=f"Q:4 T:4/4 D:{text}"
    )
    (result,) = engine([guido(music)], "--pages", "--svg")
    assert (quarters(result), result["voices"]) == (4, 1)
    assert text.replace("\\\\", "\\")[-4:] in result["svg"]


def test_nested_tuplets_keep_their_length_and_their_own_numbers(engine):
    texts = [render(job(test_tuplets.music(case)), "guido")[".gmn"].decode() for case in test_tuplets.CASES]
    assert [quarters(result) for result in engine(texts, "--pages")] == [4] * len(texts)
    five = texts[list(test_tuplets.CASES).index("five-in-three")]
    assert re.findall(r'\\tuplet<"-?(\d+)', five) == ["3", "5"]
