"""Encodings, DOCTYPEs, archives and damage."""

import io
import tracemalloc
import zipfile

import pytest

import ensemble
from ensemble import limits
from tests.readers.musicxml.writing import note, part, piece, played, read, said, score

CONTAINER = '<container><rootfiles><rootfile full-path="{}"/></rootfiles></container>'


def titled(title):
    return score(part(note("C4")), head=f"<movement-title>{title}</movement-title>")


def opened(folder, data, name="piece.musicxml"):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return ensemble.read(folder / name)


def refusal(folder, data, name="piece.musicxml"):
    with pytest.raises(ensemble.EnsembleError) as error:
        opened(folder, data, name)
    return str(error.value).removeprefix(f"{folder}/")


def packed(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


@pytest.mark.parametrize(
    ("declared", "encoding", "title"),
    [
        ("UTF-8", "utf-8-sig", "Träumerei"), ("UTF-16", "utf-16", "Träumerei"), ("UTF-16", "utf-16-be", "Träumerei"),
        ("ISO-8859-1", "latin-1", "Träumerei"), ("Shift_JIS", "shift_jis", "さくら"),
        ("windows-1251", "cp1251", "Песня"),
        ("UTF-16", "utf-8", "Träumerei"), ("UTF-8", "cp1252", "Träumerei"), ("UTF-32", "utf-32", "Träumerei"),
    ],
)  # fmt: skip
def test_any_encoding_is_read_even_if_it_is_declared_wrongly(declared, encoding, title, tmp_path):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n{titled(title)}'
    assert opened(tmp_path, text.encode(encoding)).title == title


def test_a_doctype_is_never_opened_and_its_entities_are_left_out(tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    (tmp_path / "score.dtd").write_text("not a DTD")
    own = f'<!ENTITY inner "inner [>"><!ENTITY outer SYSTEM "{(tmp_path / "secret.txt").as_uri()}">'
    doctype = f'<!DOCTYPE score-partwise SYSTEM "{(tmp_path / "score.dtd").as_uri()}" [\n{own}\n]>\n'
    found = opened(tmp_path, doctype + titled("Caf&eacute; &amp;&inner;&outer; &#98;ar"))
    assert found.title == "Café & bar"
    assert [(one.line, one.message.split()[2]) for one in found.warnings] == [(4, "&inner;"), (4, "&outer;")]


def test_a_bare_ampersand_and_a_control_character_do_no_harm(tmp_path):
    assert opened(tmp_path, titled("Tom & Ann\x0b&#1;")).title == "Tom & Ann"


def test_a_namespace_is_passed_over():
    assert played(piece(note("C4")).replace("<score-partwise>", '<score-partwise xmlns="urn:x">'), "key") == [60]


def test_the_container_says_which_file_of_an_archive_is_the_score(tmp_path):
    members = {
        "a.xml": titled("Part"),
        "sub/b.xml": titled("Score"),
        "META-INF/container.xml": CONTAINER.format("sub/b.xml"),
    }
    assert opened(tmp_path, packed(members), "piece.mxl").title == "Score"
    assert opened(tmp_path, packed({"a.xml": titled("Part")}), "piece.mxl").title == "Part"
    del members["META-INF/container.xml"]
    assert "no META-INF/container.xml that names a score" in refusal(tmp_path, packed(members), "piece.mxl")


def test_an_archive_that_unpacks_past_the_limit_is_refused_in_little_memory(tmp_path):
    data = packed({"META-INF/container.xml": CONTAINER.format("a.xml"), "a.xml": b" " * (limits.FILE_BYTES + 1)})
    refusal(tmp_path, packed({}), "piece.mxl")  # so that imports are not counted
    tracemalloc.start()
    message = refusal(tmp_path, data, "piece.mxl")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "the archive unpacks to 64,000,0" in message
    assert peak < 5_000_000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</pitch>", "", "piece.musicxml:4: error: the XML is not well formed: </note> does not close <pitch>"),
        ("</part>\n</score-partwise>\n", "", "error: the file ends in the middle of the score"),
        ("<step>C", "<step>H", 'piece.musicxml:4: error: the pitch "H 4" cannot be read; give it a <step>'),
        ("<duration>4", "<duration>-4", 'piece.musicxml:4: error: the duration "-4" cannot be read'),
        ("<duration>4", "<duration>4000000", "error: the movement has more than the limit of 500,000 quarters"),
        ("<divisions>1", "<divisions>0", 'piece.musicxml:4: error: a quarter cannot have "0" divisions'),
    ],
)
def test_damage_is_refused_with_its_place_and_cause(old, new, message, tmp_path):
    assert message in refusal(tmp_path, piece(note("C4")).replace(old, new))


def test_lines_are_right_beyond_what_libxml2_counts():
    damp = "<direction>\n<direction-type>\n<damp/>\n</direction-type>\n</direction>"
    text = piece(note("C4") + "\n" * 70_000 + damp + "\n<grouping>\n<feature/>\n</grouping>\n")
    lines = [number for number, line in enumerate(text.split("\n"), 1) if line in ("<damp/>", "<grouping>")]
    assert [int(one.split(":")[1]) for one in said(text)] == lines


@pytest.mark.parametrize("aside", ["<!-- {} -->", "<?aside {} ?>", "<print><![CDATA[{}]]></print>"])
def test_a_note_that_is_only_quoted_is_not_read_and_does_not_hide_its_like(aside):
    assert played(piece(aside.format(note("C4")) + note("C4"), note("C4")), "onset") == [0, 4]


@pytest.mark.parametrize("blank", [0, 70_000])
def test_notes_that_are_written_alike_keep_their_own_lines(blank):
    scooped = note("C4", 2, "\n", marks="\n<articulations><scoop/></articulations>\n")
    text = piece("\n" * blank + note("D4") + note(" E4"), scooped * 2, scooped * 2).replace("<note>", "<note>\n")
    lines = [number for number, line in enumerate(text.split("\n"), 1) if line.endswith("<note>")]
    assert [one.line for one in read(text).parts[0].notes] == lines
    assert "(4 places)" in said(text)[-1]
