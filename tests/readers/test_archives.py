"""A zip archive reads like its folder, within the limits, and its names stay inside it."""

import io
import random
import stat
import struct
import tracemalloc
import zipfile

import pytest

import ensemble
from ensemble import limits
from ensemble.cli import main
from ensemble.diagnostics import Report
from ensemble.readers import find_movements
from tests.readers.musedata.test_files import contents, faults, found, player, saved
from tests.support import messages, note, part, read, remarks
from tests.test_imports import loaded_by

DUO = {"01": player(1, 2), "02": player(2, 2)}
AIR = {"air": part(note("G4", 16), title="Air")}


def packed(files, below="", method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(below + name if below else name, text)
    return data.getvalue()


def unpacked(folder, files):
    for name, text in files.items():
        saved(folder, name, text)
    return folder


def with_index_field(data, offset, form, value):
    """The archive with one field of its index's first entry changed."""
    changed = bytearray(data)
    struct.pack_into(form, changed, data.index(b"PK\1\2") + offset, value)
    return bytes(changed)


def refusal(path):
    """The first message, once it is known that it took little memory."""
    tracemalloc.start()
    try:
        with pytest.raises(ensemble.EnsembleError) as caught:
            ensemble.read(path)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
    return str(caught.value).splitlines()[0]


def written(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize("below", ["", "duo/", "other/name/", "./", "windows\\"])
def test_an_archive_reads_like_its_folder(below, tmp_path):
    clutter = {"README": "Two parts\n", "01.bak": player(1, 2), "__MACOSX/01": player(1, 2), "sub/": ""}
    archive, report = saved(tmp_path, "duo.ZIP", packed(DUO | clutter, below)), Report()
    score = read(archive, report)
    assert (score.name, contents(score)) == ("duo", contents(read(unpacked(tmp_path / "duo", DUO))))
    assert messages(report) + remarks(report) == []


def test_a_message_names_the_archive_the_member_and_the_line(tmp_path):
    archive = saved(tmp_path, "a.zip", packed({"duo/\x1b[2Jsolo": part("H4     4")}))
    assert faults(archive)[0].startswith(f"{archive}/duo/ [2Jsolo:14: error: cannot read the pitch")


def test_no_name_inside_an_archive_decides_where_anything_is_written(tmp_path, capsys):
    names = ["../up/a", f"{tmp_path}/absolute/b", "..\\..\\back\\c", "C:/d", "new\nline/e", "x/../../f", "plain/g"]
    archive = saved(tmp_path, "in/set.zip", packed(dict.fromkeys(names, player(1, 1))))
    assert main(["convert", str(archive), "--to", "midi", "-o", str(tmp_path / "out"), "-j", "2", "--strict"]) == 0
    assert written(tmp_path) == ["in/set.zip", *(f"out/set-{number}.mid" for number in range(1, 8))]
    assert f"{archive}/plain/g: note: this movement is called set-" in capsys.readouterr().err


def test_two_members_of_one_name_are_both_seen(tmp_path):
    archive = saved(tmp_path, "a.zip", packed({"p": DUO["01"], "./p": DUO["02"]}))
    assert len(read(archive).parts) == 2


def test_an_archive_is_an_input(tmp_path):
    archive = saved(tmp_path, "duo.zip", packed(DUO))
    (tmp_path / "duo.mid").hardlink_to(archive)
    with pytest.raises(ensemble.EnsembleError, match="input"):
        ensemble.compile(ensemble.read(archive)).export(tmp_path, formats=["midi"])


def test_a_tree_of_archives_is_mirrored_again_after_output_is_put_into_it(tmp_path):
    for name in ("op1/01.zip", "op1/02.zip", "op2/01.zip"):
        saved(tmp_path, name, packed(DUO, "01/"))
    saved(tmp_path, "op2/photos.zip", packed({"a.jpg": b"\xff\xd8"}))
    for format in ("musedata", "midi"):
        assert main(["convert", str(tmp_path), "--to", format, "-o", str(tmp_path), "-j", "1", "--strict"]) == 0
    assert [name for name in written(tmp_path) if ".mid" in name] == ["op1/01.mid", "op1/02.mid", "op2/01.mid"]


@pytest.mark.parametrize(
    ("name", "data", "movements", "remark"),
    [
        ("duo.zip", packed(DUO, "duo/"), ["duo"], ""),
        ("duo.zip", packed(AIR), ["duo"], ""),
        ("backup.zip", packed(DUO), ["duo"], ""),
        ("duo/backup.zip", packed(DUO, method=zipfile.ZIP_STORED), ["duo"], ""),
        ("duo/broken.zip", packed(DUO)[:99], ["duo"], ""),
        ("duo/downloads/air.zip", packed(AIR), ["duo"], "an archive among unpacked music is passed over"),
        ("broken.zip", packed(DUO)[:99], ["duo"], "an archive cannot be read in full"),
        ("air.zip", packed(AIR), ["duo", "air"], ""),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_an_archive_never_disturbs_unpacked_music(name, data, movements, remark, tmp_path):
    unpacked(tmp_path / "duo", DUO)
    saved(tmp_path, name, data)
    report = Report()
    assert [one.name for one in find_movements([tmp_path], report)] == movements
    assert found(tmp_path)["duo"] == ["01", "02"]
    assert messages(report) == []
    assert [text.split("note: ")[1].split(";")[0] for text in remarks(report)] == [remark] * bool(remark)


def test_a_link_and_an_archive_inside_are_named_and_left_shut(tmp_path):
    link = zipfile.ZipInfo("link.msd")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    archive = saved(tmp_path, "a.zip", packed({link: str(saved(tmp_path, "air", AIR["air"])), "b.zip": packed(DUO)}))
    report = Report()
    assert find_movements([archive], report) == []
    assert [text.removeprefix(str(archive)).split(";")[0] for text in messages(report)] == [
        "/b.zip: warning: an archive inside an archive is passed over",
        "/link.msd: warning: a link inside an archive is passed over",
        ": error: no music was found in this archive",
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<html>Not found</html>", "a.zip: error: the archive is damaged"),
        (packed(DUO)[:-30], "a.zip: error: the archive is damaged"),
        (packed(DUO, method=zipfile.ZIP_STORED).replace(b"C4", b"D4"), "a.zip/01: error: the archive is damaged"),
        (with_index_field(packed(DUO), 8, "<H", 1), "a.zip/01: error: this file is locked with a password; unpack"),
        (packed(DUO, method=zipfile.ZIP_BZIP2), "a.zip: error: the archive is packed by another method"),
    ],
    ids=["a web page", "cut short", "changed", "encrypted", "bzip2"],
)
def test_an_archive_that_cannot_be_read_says_why(data, message, tmp_path):
    assert message in refusal(saved(tmp_path, "a.zip", data))


def test_a_bomb_is_refused_in_little_memory_whatever_size_it_declares(tmp_path):
    half = b"\n" * (limits.FILE_BYTES // 2 + 1)
    bomb = packed({"01.msd": half, "02.msd": half})
    assert "unpacks to 64,000,002 bytes, and the limit is 64,000,000" in refusal(saved(tmp_path, "a.zip", bomb))
    for size in (0, 100):
        assert "is damaged" in refusal(saved(tmp_path, "a.zip", with_index_field(bomb, 24, "<L", size)))


def test_too_many_members_are_refused_before_they_are_listed(tmp_path):
    crowd = packed(dict.fromkeys(map(str, range(3 * limits.ARCHIVE_FILES)), ""), method=zipfile.ZIP_STORED)
    assert "more than the limit of 10,000 files" in refusal(saved(tmp_path, "a.zip", crowd))


def test_a_changed_byte_gives_the_same_music_or_a_message(tmp_path):
    data, chance = packed(DUO, "duo/"), random.Random(1)
    whole = contents(read(saved(tmp_path, "a.zip", data)))
    for _ in range(300):
        changed, report = bytearray(data), Report()
        changed[chance.randrange(len(data))] = chance.choice([0, 1, 0x80, 0xFF])
        archive = saved(tmp_path, "a.zip", bytes(changed))
        if find_movements([archive], report) and not faults(archive):
            assert contents(read(archive)) == whole
        else:
            assert messages(report) or faults(archive)


def test_music_without_an_archive_loads_no_archive_reader():
    assert "ensemble.readers.archives" not in loaded_by("import ensemble; ensemble.read('samples/trio')")
