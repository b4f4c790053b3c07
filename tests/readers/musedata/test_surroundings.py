"""Text before, between and after the parts of a file."""

import pytest

from ensemble.diagnostics import Report
from tests.readers.musedata.test_files import contents, faults, found, player, saved
from tests.support import messages, read

ONE, TWO = player(1, 2), player(2, 2)
TRACK = "5\n7 1\nOriginal\n1 1\n1 0 16 4\n4 4 0\nmeasure 1\nG4    16\nEND\n"
REMARKS = {
    "signature": "-- \nAnna Berg\n020 7946 09 58\nSent from my telephone\n",
    "closed comment": "&&&&\nThe second note is doubtful.\n&&&&\n",
    "open comment": "&&&&\nThe second note is doubtful.\n",
    "open comment that quotes a record": "&\nThe source has\nF#4   16        w\n",
    "errata": "02/03/26 corrected\nmeasure 1: the stem is faint\nA4 paper suits it best\n",
    "long footer": "You get this mail because you joined the list.\n" * 200,
}
LETTER = "Dear Ben,\n\nhere is the duet.\n\n"
MAIL = "From: anna@example.org\n" + "Received: by a relay\n\ton its way\n" * 50 + "Subject: Duet\n\n"


def same_as(clean, text):
    report = Report()
    assert contents(read(text, report)) == contents(read(clean))
    assert messages(report) == []


@pytest.mark.parametrize("remark", REMARKS)
@pytest.mark.parametrize("layout", ["{0}/eof\n{1}{2}", "{0}/eof\n{1}/eof\n{2}", "{0}{2}/eof\n{1}/eof\n//\n{2}"])
def test_what_follows_the_end_is_no_music(layout, remark):
    same_as(ONE + TWO, layout.format(ONE, TWO, REMARKS[remark]))


@pytest.mark.parametrize("between", [LETTER, f"/eof\n{LETTER}", "/eof\n//\n", f"/eof\n{LETTER}/eof\n"])
def test_text_between_parts_is_no_music_and_no_copyright(between):
    same_as(ONE + TWO, ONE + between + TWO)


@pytest.mark.parametrize("before", [LETTER, MAIL, MAIL + LETTER])
def test_a_mail_before_the_first_part_is_not_its_copyright(before):
    owned = "(C) 2026 Anna Berg" + ONE + TWO
    same_as(owned, before + owned)
    assert read(before + owned).rights == "(C) 2026 Anna Berg"


@pytest.mark.parametrize("spacing", ["\n", "\n\n"])
def test_record_1_needs_no_label_where_nothing_comes_before_it(spacing):
    assert read(("Public domain" + player(1, 1)).replace("\n", spacing)).rights == "Public domain"


def test_a_stage_1_track_may_come_in_a_mail():
    same_as(TRACK, MAIL + LETTER + TRACK + REMARKS["signature"])


def test_a_part_file_with_a_remark_after_its_end_stays_in_its_movement(tmp_path):
    saved(tmp_path, "duo/1", f"{ONE}/eof\n{REMARKS['open comment']}")
    saved(tmp_path, "duo/2", TWO)
    assert found(tmp_path) == {"duo": ["1", "2"]}


@pytest.mark.parametrize("rest", [TWO[:30], "&\n" + TWO, TWO[TWO.index("$") :], TWO[TWO.index("C4  ") :][:20]])
def test_what_is_left_of_a_part_is_not_taken_for_a_remark(rest):
    assert faults(f"{ONE}/eof\n{rest}")[0].startswith("test.msd:18: error: the part that starts here has no complete")
