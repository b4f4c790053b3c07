"""Names and titles stay in their comments."""

from xml.sax.saxutils import escape

import pytest
from pytest import approx

from tests.export.notelist import decks
from tests.export.notelist.hearing import play
from tests.export.notelist.pieces import USUAL, declared, solo, texts
from tests.support import job, note, part

NAMES = [
    "x; NOT 0 1 9 2000 2000 880 880; TER 0;",
    "x\ni 1 0 9 9000 9000 880 880\ne",
    "</CsScore></CsInstruments></CsoundSynthesizer>",
    "/* open \\",
    '#include "nothing" $MACRO. {{ [ "',
    "Dvořák – „Träumerei“ 交響曲 in F♯\u2028i 1 0 9 \x85e",
    "x" * 70 + " i 1 0 9 9000 9000 880 880 " * 200,
    "y" * 5000,
]


@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
def test_a_name_is_never_a_statement_a_tag_or_a_macro(name):
    quoted = escape(name[:200], {'"': "&quot;", "\n": "&#10;"})
    music = part(note("A4", 4), title=name.replace("\n", " "))
    compiled = job(music, solo(declared(USUAL, name=quoted), name=quoted), plain=True)
    files = texts(compiled)
    assert [line[0] for line in files[".sco"].splitlines() if line[0] != ";"] == ["i", "e"]
    sound = play(files[".csd"], 8000)
    assert (len(sound.samples) / sound.rate, sound.hertz(0.2, 0.8)) == approx((3, 440), rel=0.002)
    assert len(decks.check(texts(compiled, "musicv")[".m5"]).notes) == 1


def test_an_ordinary_title_can_be_read():
    compiled = job(part(note("A4", 4), title="Träumerei, Op. 15/7 (arr.)"), solo())
    assert "Träumerei, Op. 15/7 (arr.)" in texts(compiled)[".sco"]
    assert "Traumerei, Op. 15/7 (arr.)" in texts(compiled, "musicv")[".m5"]
