"""Nothing is lost."""

import os
import signal
import stat
from pathlib import Path

import pytest

from ensemble.api import steps, writing
from tests.cli.files import BROKEN, DUET, contents, keys, players, put, tune
from tests.support import SAMPLES, module, movement

OUR_FORMATS = "midi,csound,musicv,musicxml,guido,musedata,native"


def test_a_failed_run_leaves_the_earlier_output_as_it_was(cli):
    put("a.msd")
    cli("convert a.msd")
    before = contents()
    put("a.msd", BROKEN)
    assert cli("convert a.msd").status == 1
    assert contents() == before


def test_when_space_runs_out_no_file_is_cut_short_and_none_is_replaced(start):
    resource = module("resource")
    put("a.msd"), put("out/a.mid", "earlier")
    process = start(
        "convert a.msd --to midi,musicxml",
        env={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)),
    )
    assert process.communicate()[1].startswith("out/a.musicxml: error: cannot be written")
    assert process.returncode == 1
    assert contents() == {"a.mid": b"earlier"}


def test_a_name_that_is_too_long_for_one_format_leaves_none_of_the_others(cli):
    name = put("a" * (os.pathconf(".", "PC_NAME_MAX") - 4) + ".msd")
    assert "cannot be written" in cli("convert --to midi,musicxml", name).err
    assert not Path("out").exists()


def test_an_interrupt_while_writing_leaves_no_file_and_no_folder(cli, monkeypatch):
    create = writing._create

    def interrupted(path, data):
        create(path, data)
        if len(contents()) == 2:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(writing, "_create", interrupted)
    put("a.msd")
    assert cli("convert a.msd -o out/deep/er") == (130, "", "interrupted\n")
    assert not Path("out").exists()


def test_an_interrupt_while_renaming_waits_until_every_file_is_there(cli, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (replace(*paths), signal.raise_signal(signal.SIGINT)))
    put("a.msd")
    assert cli("convert a.msd").status == 130
    assert list(contents()) == ["a.csd", "a.mid", "a.musicxml", "a.sco"]


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o007, 0o660)])
def test_permissions_follow_the_umask(cli, umask, mode):
    put("a.msd")
    before = os.umask(umask)
    try:
        cli("convert a.msd --to midi")
    finally:
        os.umask(before)
    assert stat.S_IMODE(Path("out/a.mid").stat().st_mode) == mode


@pytest.mark.parametrize("folder", ["parts", "parts/../parts", "link"])
def test_a_part_is_never_overwritten(cli, folder):
    put("parts/a.msd"), Path("link").symlink_to("parts")
    status, _, err = cli(f"convert parts --to midi,musedata -o {folder}")
    assert status == 1
    assert "this is an input" in err
    assert contents("parts") == {"a.msd": DUET.encode()}


def test_another_movements_part_is_never_overwritten(cli):
    put("library/a.msd", tune()), put("library/old/a.msd")
    assert cli("convert library --to musedata -o library/old -j1").status == 1
    assert Path("library/old/a.msd").read_text() == DUET


@pytest.mark.parametrize(
    ("name", "text", "more", "format"),
    [
        ("a.csd", "instr 1\nendin\n", "<noteList><orchestra>a.csd</orchestra></noteList>", "csound"),
        ("a.m5", "octave\n1\n2/1\n", '<temperament file="a.m5"/>', "musicv"),
        ("a.musicxml", None, "", "musicxml"),
    ],
)
def test_an_orchestra_a_scale_and_the_ensemble_file_are_never_overwritten(cli, name, text, more, format):
    file = put("band.xml" if text else name, players("A", "B", more=more))
    put("a.msd"), put(name, text or file.read_text())
    before = contents(".")
    assert f"{name}: error: this is an input" in cli(f"compile {file} a.msd -o . --to {format}").err
    assert contents(".") == before


def test_a_link_in_the_output_folder_is_replaced_and_not_followed(cli):
    put("a.msd"), put("precious", "keep"), Path("out").mkdir(), Path("out/a.mid").symlink_to("../precious")
    assert cli("convert a.msd --to midi").status == 0
    assert Path("precious").read_text() == "keep"


def test_only_ordinary_files_are_replaced(cli):
    put("a.msd"), put("file"), Path("out/a.sco").mkdir(parents=True), os.mkfifo("out/a.mid")
    assert cli("convert a.msd").err.count("not an ordinary file") == 2
    assert contents() == {}
    assert cli("convert a.msd -o file/below").err.startswith("file: error: this is a file")


def test_the_output_mirrors_the_tree(cli):
    put("library/a.msd"), put("library/bach/early/b.md2"), put("library/README", "Not music")
    put("library/bach/duet/01", tune(of=2)), put("library/bach/duet/02", tune(name="Viola", position=2, of=2))
    assert cli("convert library --to midi -j1").status == 0
    assert list(contents()) == ["a.mid", "bach/duet.mid", "bach/early/b.mid"]


@pytest.mark.parametrize(
    ("names", "parts"),
    [
        (["in/a.md2", "in/a.msd"], "in"),
        (["in/A.msd", "in/a.md2"], "in"),
        (["in/\u00e9.msd", "in/e\u0301.md2"], "in"),
        (["in/a.md2", "in/a.msd", "in/a-2.msd"], "in"),
        (["one/in/a.msd", "two/in/a.msd"], "one/in two/in"),
        (["one/a.msd", "two/a.msd"], "one/a.msd two/a.msd"),
    ],
)
def test_two_movements_never_get_the_same_name(cli, names, parts):
    for name, pitch in zip(names, ["C4", "D4", "E4"], strict=False):
        put(name, movement(tune(pitch), tune("rest", name="Viola")))
    status, _, err = cli(f"convert {parts} --to midi -j1")
    assert status == 0
    assert err.count("another movement is also called") == 1
    assert len({name.casefold().replace("e\u0301", "\u00e9") for name in contents()}) == len(names)
    assert sorted(key for name in contents() for key in keys(f"out/{name}")) == [60, 62, 64][: len(names)]


def test_a_page_never_gets_the_name_of_another_movement(cli, monkeypatch):
    monkeypatch.setattr(steps, "render", lambda *_: {".svg": b"only page", "-2.svg": b"second page"})
    put("in/a.msd"), put("in/a-2.msd")
    assert "could be taken for that of the movement a-2" in cli("convert in --to svg -j1").err
    assert contents()["a-2.svg"] == b"only page"


def test_a_movement_that_is_named_twice_is_compiled_once(cli):
    put("in/a.msd")
    assert cli("convert in in/a.msd ./in/../in --to midi") == (0, "wrote out/a.mid\n", "")


@pytest.mark.parametrize("folder", ["in/out", "in"])
def test_earlier_output_among_the_input_is_not_read_again(cli, folder):
    put("in/a.md2"), put("in/deep/b.md2", tune())
    first = cli(f"convert in --to midi,musedata -j1 -o {folder}")
    files = contents("in")
    assert cli(f"convert in --to midi,musedata -j1 -o {folder}") == first
    assert contents("in") == files
    cli("convert in --to midi -j1")
    assert list(contents()) == ["a.mid", "deep/b.mid"]


def test_a_file_of_ours_that_is_another_work_is_not_taken_for_earlier_output(cli):
    put("elsewhere/a.msd", tune().replace("WK#:1", "WK#:9")), put("in/a.msd")
    cli("convert elsewhere --to musedata -o in/b")
    cli("convert in --to midi -j1")
    assert list(contents()) == ["a.mid", "b/a.mid"]


def test_output_whose_source_has_gone_is_not_read_from_the_output_folder(cli):
    put("a.msd"), put("b.msd")
    cli("convert . --to musedata -j1")
    Path("b.msd").unlink()
    assert cli("convert . --to musedata").out == "wrote out/a.msd\n"


@pytest.mark.parametrize("parts", ["out", "out/a.msd"])
def test_our_own_musedata_is_input_when_it_is_asked_for(cli, parts):
    put("a.msd")
    cli("convert a.msd --to musedata")
    assert cli(f"convert {parts} --to midi").out == "wrote out/a.mid\n"


def test_our_own_musedata_is_input_beside_a_source_that_only_shares_its_name(cli):
    put("in/bach/01.msd")
    cli("convert in/bach --to musedata -o in/mine")
    cli("convert in --to midi -j1")
    assert list(contents()) == ["bach/01.mid", "mine/01.mid"]
    assert "2 movements" in cli("convert in/bach in/mine --to midi -j1").out


def test_no_name_inside_an_input_decides_where_a_file_is_written(cli):
    module("verovio")
    music = movement(*(tune(name=f"../../{name}", title="../title") for name in ("one", "two")))
    put("top/a.msd", f"@ FILENAME: ../file\n{music}")
    assert cli(f"convert top/a.msd -o top/out --to {OUR_FORMATS},svg --parts").status == 0
    assert all(name.startswith(("top/out/a.", "top/out/a-")) for name in contents(".") if name != "top/a.msd")
    assert not any(word in name for name in contents(".") for word in ("one", "two", "title", "file"))


@pytest.mark.parametrize("ending", ["/../x.mid", "-a/b.svg", "-a\\b.svg", ""])
def test_an_ending_that_is_not_plain_is_refused(ending):
    with pytest.raises(ValueError, match="ending"):
        writing.named(Path("out"), "a", {ending: b""})


def test_the_same_input_gives_the_same_bytes(start):
    for folder, seed, zone in (("one", "1", "UTC"), ("two", "2", "Asia/Tokyo")):
        words = f"compile --to {OUR_FORMATS} -o {folder}"
        process = start(words, SAMPLES / "trio.xml", SAMPLES / "trio", env={"PYTHONHASHSEED": seed, "TZ": zone})
        assert process.wait() == 0
    assert len(contents("one")) == 8
    assert contents("one") == contents("two")
