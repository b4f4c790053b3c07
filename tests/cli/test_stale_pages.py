"""Our own pages go when a score gets shorter, and nobody else's."""

import shutil
import subprocess
from pathlib import Path

import pytest
from lxml import etree

import ensemble
from ensemble.api import steps, writing
from tests.cli.files import contents, players, put, tune
from tests.support import module, note, part, program

LONG = ("-1.svg", "-2.svg", "-3.svg")


@pytest.fixture
def engrave(cli, monkeypatch):
    """Run a command whose output has these endings."""

    def run(*endings, words="convert a.msd", page=b"<svg></svg>"):
        monkeypatch.setattr(steps, "render", lambda *_: dict.fromkeys(endings, page))
        return cli(words)

    put("a.msd", tune())
    return run


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (LONG, LONG[:2]),
        (LONG, [".svg"]),
        ([".svg"], LONG),
        ([".svg", "-part1-1.svg", "-part1-2.svg", "-part2.svg"], [".svg", "-part1.svg"]),
    ],
)
def test_only_the_new_pages_are_left(engrave, before, after):
    engrave(*before)
    assert engrave(*after).err == ""
    assert set(contents()) == {f"a{ending}" for ending in after}


def test_pages_of_a_kind_that_is_not_written_again_stay(engrave):
    engrave(*LONG, "-part1.svg")
    engrave(".mid", ".pdf", "-part1.pdf")
    assert set(LONG) < {name[1:] for name in contents()}
    engrave(".svg")
    assert set(contents()) == {"a.svg", "a-part1.svg", "a.mid", "a.pdf", "a-part1.pdf"}


def test_a_file_that_is_not_our_page_as_we_wrote_it_stays(engrave):
    engrave("-5.svg", words=f"convert {put('b.msd')}")
    engrave(".svg", words=f"convert {put('a-6.msd')}")
    engrave(*LONG, "-7.svg")
    out = Path("out")
    put("out/a-2.svg", (out / "a-2.svg").read_text().replace("<svg>", "<svg><text>breathe</text>"))
    put("out/a-3.svg", "<svg>A drawing</svg>")
    shutil.copy(out / "a-1.svg", out / "a-4.svg"), shutil.copy(out / "b-5.svg", out / "a-5.svg")
    (out / "a-7.svg").rename("kept.svg"), (out / "a-7.svg").symlink_to("../kept.svg"), (out / "a-8.svg").mkdir()
    before = contents()
    assert engrave(".svg").status == 0
    assert before.keys() ^ contents().keys() == {"a-1.svg", "a.svg"}


def test_a_page_that_is_an_input_stays(engrave):
    engrave(*LONG)
    put("own.orc", '#include "out/a-2.svg"')
    put("band.xml", players("Solo", more="<noteList><orchestra>own.orc</orchestra></noteList>"))
    engrave(".svg", words="compile band.xml a.msd")
    assert list(contents()) == ["a-2.svg", "a.svg"]


def test_a_page_without_a_seal_stays_and_is_pointed_out(engrave):
    put("out/a-2.svg", '<svg width="210mm" height="297mm" viewBox="0 0 1 1"><desc>Engraved by Verovio</desc></svg>')
    status, _, err = engrave(".svg", words="convert a.msd --strict")
    assert (status, list(contents())) == (0, ["a-2.svg", "a.svg"])
    assert err.startswith("out/a-2.svg: note: this looks like a page from an earlier release")


def test_no_page_goes_when_the_new_ones_cannot_be_written(engrave, monkeypatch):
    engrave(*LONG)
    before = contents()
    monkeypatch.setattr(writing, "_create", lambda path, data: Path("absent/file").write_bytes(data))
    assert engrave(".svg").status == 1
    assert contents() == before


def test_a_page_that_cannot_be_removed_is_pointed_out(engrave, monkeypatch):
    engrave(*LONG)
    monkeypatch.setattr(Path, "unlink", lambda path, missing_ok: path.rmdir())
    status, _, err = engrave(*LONG[:2])
    assert (status, err.split(" (")[0]) == (0, "out/a-3.svg: note: this old page cannot be removed")


def test_export_clears_away_the_pages_of_a_longer_score():
    module("verovio")
    score = ensemble.read(put("a.msd", part([record for _ in range(90) for record in (*[note("C5", 1)] * 16, "|")])))
    assert len(ensemble.compile(score).export("out", formats="svg")) > 1
    (page,) = ensemble.compile(score, bars=(1, 2)).export("out", formats="svg")
    assert list(contents()) == ["a.svg"]
    assert etree.parse(page).getroot().tag.endswith("svg")


def test_the_pdf_of_a_player_who_has_left_goes_and_a_sealed_one_is_sound(cli):
    module("typst")
    put("a.msd")
    cli("convert a.msd --to pdf --parts")
    assert "a-part2.pdf" in contents()
    cli("convert a.msd --to pdf --parts --voices Violoncello")
    assert list(contents()) == ["a-part1.pdf", "a.pdf"]
    done = subprocess.run([program("pdftotext"), "out/a-part1.pdf", "-"], capture_output=True, timeout=60)
    assert (b"Violoncello" in done.stdout, done.stderr) == (True, b"")
