import subprocess
from dataclasses import replace

import pytest
from lxml import etree

from ensemble.diagnostics import EnsembleError
from ensemble.export import render
from ensemble.export.pages import systems
from tests import support
from tests.support import direction, movement, note, part

WHOLE, REST = note("C5", 16), "rest  16"


@pytest.fixture(autouse=True)
def extra():
    for name in ("verovio", "typst"):
        support.module(name)


def drawn(page, kind):
    return etree.fromstring(page).xpath(f"//*[contains(concat(' ', @class, ' '), ' {kind} ')]")


def test_a_page_has_every_note_and_its_text_as_text():
    text = "<script>Tom & Jerry</script>"
    files = render(support.job(part(direction("D", text), WHOLE, "|", WHOLE, title=text)), "svg")
    assert list(files) == [".svg"]
    assert len(drawn(files[".svg"], "note")) == 2
    assert "".join(etree.fromstring(files[".svg"]).itertext()).count(text) == 2


def test_long_music_has_numbered_pages():
    files = render(support.job(part([record for _ in range(90) for record in (*[note("C5", 1)] * 16, "|")])), "svg")
    assert len(files) > 1
    assert list(files) == [f"-{number + 1}.svg" for number in range(len(files))]


def test_a_players_part_has_multi_bar_rests_and_the_scores_heading():
    violin = part(WHOLE, "|", WHOLE, "|", WHOLE, "|", WHOLE, attributes="K:0 Q:4 T:4/4 C:4 D:Largo")
    viola = part(REST, "|", REST, "|", REST, "|", WHOLE, name="Viola")
    files = render(replace(support.job(movement(violin, viola)), player_parts=True), "svg")
    assert {name: len(drawn(page, "multiRest")) for name, page in files.items()} == {
        ".svg": 0,
        "-part1.svg": 0,
        "-part2.svg": 1,
    }
    assert b"Largo" in files["-part2.svg"]


def test_a_pdf_has_its_accents_and_music_font_and_the_same_bytes_each_time(tmp_path):
    music = part(WHOLE, title="Th\\8eme", attributes="K:0 Q:4 T:4/4 C:4 D:Allegro (\\0& = 84)")
    data = render(support.job(music), "pdf")[".pdf"]
    assert data == render(support.job(music), "pdf")[".pdf"]
    (tmp_path / "a.pdf").write_bytes(data)
    text = subprocess.check_output([support.program("pdftotext"), "a.pdf", "-"], cwd=tmp_path).decode()
    assert "Thème" in text and "= 84" in text
    assert b"Leipzig" in subprocess.check_output([support.program("pdffonts"), "a.pdf"], cwd=tmp_path)


@pytest.mark.parametrize("format", ["svg", "pdf", "html"])
def test_without_the_extra_the_error_says_how_to_install_it(format, monkeypatch):
    monkeypatch.setattr(systems, "find_spec", lambda name: None)
    with pytest.raises(EnsembleError, match=r'pip install "\.\[pages\]"'):
        render(support.job(part(WHOLE)), format)


def test_figures_keep_their_strokes_and_their_rows():
    music = part("f2     8        6\\ 4+", "f2              _ 3", WHOLE)
    rows = ["".join(row.itertext()) for row in drawn(render(support.job(music), "svg")[".svg"], "f")]
    assert rows == ["6\\", "4+", "–", "3"]


def test_a_pdf_has_flats_in_its_titles_and_warns_of_a_script_that_it_cannot_print(tmp_path):
    job = support.job(part(direction("D", "東京"), WHOLE, title="Sonata in B♭"))
    (tmp_path / "a.pdf").write_bytes(render(job, "pdf")[".pdf"])
    assert "♭" in subprocess.check_output([support.program("pdftotext"), "a.pdf", "-"], cwd=tmp_path).decode()
    assert sum("fonts have no" in message for message in support.messages(job.report)) == 1


def test_a_keyboard_inside_a_bracket_keeps_its_brace():
    hands = (note("C5", 16, staff="1"), "back  16", note("C3", 16, staff="2"))
    music = movement(part(WHOLE), part(*hands, name="Piano", attributes="K:0 Q:4 T:4/4 C1:4 C2:22"))
    band = '<choir name="Duo"><voice name="Violino"/><voice name="Piano"/></choir><instrument name="Piano"/>'
    assert len(drawn(render(support.job(music, support.ensemble_xml(band)), "svg")[".svg"], "grpSym")) == 2
