"""Text that went through a web page or a mail reads like the clean file."""

import random
import re
import textwrap

import pytest

import ensemble
from ensemble.diagnostics import Report
from tests.readers.musedata.test_files import contents, faults, found, player, saved
from tests.support import SAMPLES, direction, messages, movement, note, part, read

SONG = part(
    direction("D", "poco a poco", above=True),
    note("C4", 8, "(", text="la la"),
    note(" E4", 8),
    ["&", "  an indented remark", "&"],
    note("D4", 8, ")", text="lu"),
    "|",
    note("E4", 16, "F"),
    name="Voce sola",
    title="A small song",
)
TRACK = "8\n7 1\nAn original\n1 1\n2 0 16 4\n4 4 0\nmeasure 1\nG4    16\n B4   16\nmeasure 2\nrest  16\nEND\n"
MUSIC = {"one part": SONG, "two parts": movement(SONG, SONG), "stage 1": TRACK}


def margin(start):
    return lambda text: textwrap.indent(text, start, lambda _: True)


SPACES = {
    **{f"U+{ord(odd):04X}": lambda text, odd=odd: text.replace(" ", odd) for odd in "\xa0\u2002\u2007\u202f\u3000"},
    "every other space": lambda text: text.replace("  ", "\xa0 "),
    "zero width": lambda text: re.sub(r"(?m)^|(?<= )(?=\d)", "\u200b", text),
}
MARGINS = {
    "one blank": margin(" "),
    "four blanks": margin("    "),
    "a tab": margin("\t"),
    "blank lines left alone": lambda text: textwrap.indent(text, "  "),
    "first line flush": lambda text: margin("    ")(text).lstrip(),
    "quoted": lambda text: re.sub(r"(?m) $", "", margin("> ")(text)),
    "quoted twice": margin(">> "),
    "fenced": lambda text: f"```text\n{text}\n```\n",
    "double spaced": lambda text: text.replace("\n", "\n\n"),
}
WAYS = SPACES | MARGINS


def assert_reads_like(clean, data, folder):
    report = Report()
    assert contents(read(saved(folder, "pasted", data).parent, report)) == contents(read(clean))
    assert messages(report) == []


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("music", MUSIC)
def test_pasted_text_reads_like_the_clean_file(music, way, tmp_path):
    assert_reads_like(MUSIC[music], WAYS[way](MUSIC[music]), tmp_path)


@pytest.mark.parametrize("seed", range(30))
def test_text_that_was_pasted_several_times_reads_like_the_clean_file(seed, tmp_path):
    chance = random.Random(seed)
    text = clean = chance.choice(list(MUSIC.values()))
    for way in [*chance.sample(sorted(MARGINS.keys() - {"first line flush"}), 3), chance.choice(list(SPACES))]:
        text = WAYS[way](text)
    assert_reads_like(clean, text, tmp_path)


@pytest.mark.parametrize("page", ["cp1252", "cp437", "mac_roman"])
@pytest.mark.parametrize("way", ["U+00A0", "every other space"])
def test_no_break_spaces_in_a_code_page_are_not_taken_for_letters(way, page, tmp_path):
    assert_reads_like(SONG, WAYS[way](SONG).encode(page), tmp_path)


@pytest.mark.parametrize("starts", [("", "  "), ("> ", "\t"), ("    ", "")])
def test_each_part_may_have_a_margin_of_its_own(starts, tmp_path):
    parts = [f"{player(1, 2)}/eof\n", f"{player(2, 2)}/eof\n"]
    text = "".join(margin(start)(text) for start, text in zip(starts, parts, strict=True))
    assert_reads_like("".join(parts), text, tmp_path)


def test_indented_bar_lines_alone_are_no_margin(tmp_path):
    track = TRACK.replace("G4    16", "G4     8\nA4     4\nA4     4").replace("B4   16", "B4    4")
    assert_reads_like(track, track.replace("measure", " measure"), tmp_path)


def test_pasted_part_files_make_one_movement(tmp_path):
    saved(tmp_path, "duo/1", WAYS["quoted"](player(1, 2)))
    saved(tmp_path, "duo/2", WAYS["U+00A0"](player(2, 2)))
    assert found(tmp_path) == {"duo": ["1", "2"]}


def test_one_pasted_line_reads_like_the_rest(tmp_path):
    clean = SONG.replace("A small song", "A very small song")
    for line in ("A very small song", "measure 2", "part 1 of 1", "K:0 Q:4", "E4    16"):
        assert_reads_like(clean, clean.replace(line, line.replace(" ", "\xa0")), tmp_path)


def test_a_message_gives_the_line_of_the_pasted_file():
    text = WAYS["fenced"](WAYS["quoted"](part("H4     4")))
    assert faults(text)[0].startswith("test.msd:15: error: cannot read the pitch")


def test_a_no_break_space_in_the_words_of_a_clean_file_stays():
    score = read(SONG.replace("la la", "la\xa0la").replace("small song", "small\xa0song"))
    assert (score.work_title, score.parts[0].notes[0].lyrics[0].text) == ("A small\xa0song", "la\xa0la")


@pytest.mark.parametrize("way", WAYS)
def test_a_pasted_ensemble_file_plays_like_the_clean_one(way, tmp_path):
    clean, score = SAMPLES / "trio.xml", ensemble.read(SAMPLES / "trio")
    pasted = saved(tmp_path, "trio.xml", WAYS[way](clean.read_text(encoding="utf-8")))
    one, other = (ensemble.compile(score, ensemble.load(path)) for path in (clean, pasted))
    assert (other.notes().tolist(), other.warnings) == (one.notes().tolist(), ())
