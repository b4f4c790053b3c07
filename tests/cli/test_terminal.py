import os
import signal
from contextlib import suppress
from pathlib import Path

import pytest

from ensemble.api import steps
from tests.cli.files import BLEMISHED, BROKEN, contents, keys, players, put, tune, until
from tests.support import module, program


@pytest.fixture
def on_terminal(start):
    """What a command sends to a terminal."""

    def run(words, **env):
        ours, theirs = module("pty").openpty()
        start(words, stdout=theirs, stderr=theirs, env={"TERM": "xterm", "NO_COLOR": "", **env})
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
        os.close(ours)
        return shown.decode()

    return run


def test_a_terminal_gets_colour_and_progress_that_the_summary_replaces(on_terminal):
    put("in/a.msd", BLEMISHED), put("in/b.msd")
    shown = on_terminal("convert in --to midi -j1")
    assert "\x1b[1;35mwarning" in shown
    assert "] 1/2 a" in shown
    assert shown.endswith("\r\x1b[Kwrote 2 files for 2 movements in out/; 1 warning\r\n")


def test_no_color_is_obeyed(on_terminal):
    put("a.msd", BLEMISHED)
    assert on_terminal("convert a.msd --to midi", NO_COLOR="1").startswith("a.msd:15: warning: ")


def test_rendering_sound_shows_progress(on_terminal):
    program("csound")
    put("a.msd")
    assert "% of a" in on_terminal("convert a.msd --to wav")


def test_control_characters_in_names_do_not_reach_the_terminal(cli):
    put("a\x1b[2J\n.msd", BLEMISHED)
    _, out, err = cli("convert --to midi", "a\x1b[2J\n.msd")
    assert out == "wrote out/a [2J .mid; 1 warning\n"
    assert err.startswith("a [2J .msd:15: warning: ")


@pytest.mark.parametrize("utf8", ["0", "1"])
def test_accented_paths_work_in_the_c_locale(cli, start, utf8):
    put("Händel élan/Träume.msd", BLEMISHED.replace("Test\n", "\n").replace("Violino", "Flûte"))
    env = {"LC_ALL": "C", "PYTHONUTF8": utf8, "PYTHONCOERCECLOCALE": "0"}
    process = start("convert", "Händel élan", env=env)
    assert ("Träume.msd:15" if utf8 == "1" else "Tr\\xe4ume.msd:15") in process.communicate()[1]
    assert process.returncode == 0
    cli("convert -o usual", "Händel élan")
    assert contents() == contents("usual")
    assert "Flûte" in start("init", "Händel élan", env=env).communicate()[0]


def test_a_file_name_that_is_not_utf8_is_kept(start):
    put(os.fsdecode(b"in/caf\xe9.msd"), tune(title=""))
    process = start("convert in --to midi,csound,musicv,musicxml,guido,musedata,native")
    assert "out/caf\\xe9.mid" in process.communicate()[0]
    assert b"caf\xe9.mid" in os.listdir(b"out")


@pytest.mark.parametrize("words", ["schema", "--help", "convert a.msd --to midi"])
def test_closed_pipes_are_no_failure(start, words):
    put("a.msd", BLEMISHED)
    reading, writing = os.pipe()
    os.close(reading)
    process = start(words, stdout=writing, stderr=writing, env={"PYTHONUNBUFFERED": ""})
    os.close(writing)
    assert process.wait() == 0


def test_a_document_that_does_not_fit_on_the_disk_is_a_failure(start):
    resource = module("resource")
    with open("ensemble.xsd", "w") as file:
        process = start(
            "schema",
            stdout=file,
            env={"PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert process.communicate()[1].startswith("standard output: error: cannot be written")
    assert process.returncode == 1


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    "words", ["--help", "--version", "init --help", "check band.xml", "convert a.msd --to midi", "init a.msd -o b.xml"]
)
def test_any_result_that_is_cut_short_is_a_failure(start, words, unbuffered):
    resource = module("resource")
    put("a.msd"), put("band.xml", players("A", "B"))
    with put("log", "." * 99_995).open("a") as log:
        process = start(
            words,
            stdout=log,
            env={"PYTHONDONTWRITEBYTECODE": "1", "PYTHONUNBUFFERED": unbuffered},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
        )
    (line,) = process.communicate(timeout=60)[1].splitlines()
    assert line.startswith("standard output: error: cannot be written")
    assert process.returncode == 1


def test_without_a_standard_output_the_result_is_not_lost_silently(start):
    process = start("schema", preexec_fn=lambda: os.close(1))
    assert "cannot be written (it is closed)" in process.communicate(timeout=60)[1]
    assert process.returncode == 1


def test_a_terminal_that_has_gone_fails_the_run_but_gets_all_its_files(start):
    put("in/a.msd", BLEMISHED), put("in/b.msd")
    ours, theirs = module("pty").openpty()
    os.close(ours)
    process = start("convert in --to midi -j1", stdout=theirs, stderr=theirs)
    os.close(theirs)
    assert process.wait(60) == 1
    assert list(contents()) == ["a.mid", "b.mid"]


def test_watch_goes_on_without_its_summaries_and_ends_as_a_failure(start):
    put("a.msd")
    with open("log", "w") as log, open("a.msd") as read_only:
        process = start("convert a.msd --to midi --watch", stdout=read_only, stderr=log)
    until(lambda: "Ctrl-C stops" in Path("log").read_text())
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 1
    assert Path("log").read_text().startswith("standard output: error: cannot be written")


@pytest.mark.parametrize("words", ["convert a.msd", "init a.msd", "check band.xml a.msd"])
def test_a_fault_of_ours_is_a_message_unless_the_traceback_is_asked_for(cli, monkeypatch, words):
    put("a.msd"), put("band.xml", players("A", "B"))
    monkeypatch.setattr(steps, "read_found", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli(words)
    monkeypatch.delenv("ENSEMBLE_TRACEBACK")
    status, _, err = cli(words)
    assert status == 1
    assert ": error: internal fault (ZeroDivisionError" in err


def test_a_current_folder_that_has_gone_is_not_called_a_fault_of_ours(cli, monkeypatch, tmp_path):
    monkeypatch.delenv("ENSEMBLE_TRACEBACK")
    tmp_path.rmdir()
    assert "check that the current folder exists" in cli("convert .").err


def test_watch_follows_every_input_and_survives_broken_edits(start):
    good = players(
        "Solo", more='<noteList><orchestra>sounds/a.orc</orchestra></noteList><temperament file="scales/a.scl"/>'
    )
    scale = "twelve\n12\n" + "".join(f"{100 * step}.0\n" for step in range(1, 13))
    put("band.xml", good), put("sounds/a.orc", "instr 1\nendin\n"), put("scales/a.scl", scale), put("in/a.msd", tune())
    with open("in/log", "w") as log:
        process = start("compile band.xml in --to midi,csound --watch -o in/out -j1", stdout=log, stderr=log)

    def runs():
        return Path("in/log").read_text().split("Ctrl-C stops\n")[:-1]

    def save(name, text):
        before = len(runs())
        put(".saving", text).replace(name)
        until(lambda: len(runs()) > before)
        return runs()[-1]

    until(runs)
    assert "error" in save("band.xml", "<ensemble>")
    assert "wrote" in save("band.xml", good)
    assert "error" in save("scales/a.scl", "broken\nmany\n")
    assert "wrote" in save("scales/a.scl", scale)
    save("sounds/a.orc", "instr 1\n; edited\nendin\n")
    assert "; edited" in Path("in/out/a.csd").read_text()
    assert "error" in save("in/a.msd", BROKEN)
    save("in/a.msd", tune("G4"))
    assert keys("in/out/a.mid") == [67]
    assert "2 movements" in save("in/b.msd", tune())
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert len(runs()) == 9
