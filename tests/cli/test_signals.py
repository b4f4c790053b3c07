"""However a run is ended, it leaves no process, no temporary folder and no draft."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli.files import contents, players, put, tune, until
from tests.export.wav.fonts import sines
from tests.support import ROOT, module, program

#: Stands for a program that would never end. It leaves its id in the folder `running`.
ENDLESS = '#!/bin/sh\n{}\n: > "$HOME/running/$$"\nwhile [ ! -e "$HOME/enough" ]; do sleep 0.05; done\n'


@pytest.fixture
def env(tmp_path):
    for name in ("temp", "running"):
        Path(name).mkdir()
    put("in/a.msd", tune()), put("in/b.msd", tune())
    yield {"TMPDIR": f"{tmp_path}/temp", "HOME": str(tmp_path), "PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}
    put(tmp_path / "enough", "")


def endless_csound(first=""):
    put("bin/csound", ENDLESS.format(first)).chmod(0o755)


def running(count=1):
    until(lambda: len(os.listdir("running")) == count)
    return os.listdir("running")


def alive(process):
    """An orphan that has ended may wait long to be collected."""
    with suppress(OSError):
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    with suppress(ProcessLookupError):
        os.kill(int(process), 0)
        return True
    return False


def python(code, *words, env=()):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **dict(env)}
    done = subprocess.run([sys.executable, "-c", code, *words], env=environment, capture_output=True, timeout=120)
    return done.returncode, done.stderr.decode()


@pytest.mark.parametrize(
    ("words", "children", "send", "number", "status"),
    [
        ("in/a.msd", 1, os.kill, signal.SIGHUP, 130),
        ("in/a.msd", 1, os.killpg, signal.SIGQUIT, 130),
        ("in -j2", 2, os.kill, signal.SIGHUP, 130),
        ("in -j2", 2, os.killpg, signal.SIGHUP, 130),
        ("in -j2 --watch", 2, os.killpg, signal.SIGHUP, 0),
    ],
)
def test_a_signal_ends_csound_and_leaves_nothing(start, env, words, children, send, number, status):
    endless_csound()
    process = start(f"convert {words} --to midi,wav", env=env)
    programs = running(children)
    assert len(os.listdir("temp")) == children
    send(process.pid, number)
    assert process.wait(60) == status
    assert (os.listdir("temp"), contents(), list(filter(alive, programs))) == ([], {}, [])


@pytest.mark.parametrize(("words", "children"), [("in/a.msd", 1), ("in -j2", 2)])
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_nothing_is_left_for_long_after_a_kill_outright(start, env, words, children, send):
    endless_csound("trap '' TERM")
    process = start(f"convert {words} --to wav", env=env)
    programs = running(children)
    send(process.pid, signal.SIGKILL)
    # The pipes stay open for as long as any worker lives.
    assert process.communicate(timeout=60) == ("", "")
    until(lambda: not os.listdir("temp") and not any(map(alive, programs)))


def test_a_program_that_csound_started_ends_with_it(start, env):
    put("bin/helper", ENDLESS.format("")).chmod(0o755)
    endless_csound("helper &")
    process = start("convert in/a.msd --to wav", env=env)
    programs = running(2)
    process.send_signal(signal.SIGHUP)
    until(lambda: not any(map(alive, programs)))


def test_csound_gets_to_remove_the_files_that_it_unpacked(start, env):
    program("csound")
    packed = '<CsFileB filename="packed.txt">\nMSAyIDMK\n</CsFileB>'
    code = 'instr 1\nfprints "running/1", "now"\nkNever init 0\nuntil kNever == 1 do\nod\nendin\nschedule 1, 0, 1'
    put("own.csd", f"<CsoundSynthesizer>\n{packed}\n<CsInstruments>\n{code}\n</CsInstruments>\n</CsoundSynthesizer>\n")
    put("band.xml", players("Solo", more="<noteList><orchestra>own.csd</orchestra></noteList>"))
    process = start("compile band.xml in/a.msd --to wav", env=env)
    running()
    assert Path("packed.txt").exists()
    process.send_signal(signal.SIGHUP)
    assert process.wait(60) == 130
    assert not Path("packed.txt").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_fluidsynth_and_leaves_nothing(start, env, number):
    put("bin/fluidsynth", ENDLESS.format("")).chmod(0o755)
    Path("sines.sf2").write_bytes(sines())
    process = start("convert in/a.msd --to wav --soundfont sines.sf2", env=env)
    (player,) = running()
    # Python answers a signal that comes just before a read only after it, and this stand-in never writes.
    time.sleep(0.3)
    process.send_signal(number)
    assert process.wait(60) == 130
    assert (os.listdir("temp"), contents(), alive(player)) == ([], {}, False)


def test_a_hang_up_ends_the_engraver(start, env):
    module("verovio")
    put("bin/engrave", ENDLESS.format("")).chmod(0o755)
    put("fake/verovio.py", "import os\nos.execlp('engrave', 'engrave')\n")
    process = start("convert in/a.msd --to svg", env={**env, "PYTHONPATH": f"{ROOT}:fake"})
    (engraver,) = running()
    process.send_signal(signal.SIGHUP)
    assert process.wait(60) == 130
    assert (os.listdir("temp"), alive(engraver)) == ([], False)


@pytest.mark.parametrize(("words", "children"), [("in/a.msd", 1), ("in -j2", 2)])
def test_under_nohup_a_hang_up_changes_nothing(start, env, words, children):
    # Like Csound, it answers a hang-up even if it was started to ignore one.
    script = f"""#!{sys.executable}
import os, signal, sys, time
signal.signal(signal.SIGHUP, signal.SIG_DFL)
os.chdir(os.environ["HOME"])
open(f"running/{{os.getpid()}}", "w")
while not os.path.exists("enough"):
    time.sleep(0.02)
open(sys.argv[-2], "w")
"""
    put("bin/csound", script).chmod(0o755)
    process = start(
        f"convert {words} --to wav", env=env, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)
    )
    running(children)
    os.killpg(process.pid, signal.SIGHUP)
    put("enough", "")
    assert process.wait(60) == 0
    assert len(contents()) == children


def patched(patch, words="convert in/a.msd"):
    """Run the program after some code that sends it a signal at a chosen moment."""
    opening = "import os, signal, threading, time\nfrom pathlib import Path\nfrom ensemble.api import steps, writing\n"
    return python(f"{opening}{patch}\nfrom ensemble.cli import run\nrun()", *words.split())


def test_a_second_signal_does_not_cut_the_clearing_up_short(env):
    patch = """
def render(*_):
    try:
        signal.raise_signal(signal.SIGHUP)
    finally:
        signal.raise_signal(signal.SIGHUP), signal.raise_signal(signal.SIGINT)
        Path("cleared").touch()
steps.render = render"""
    assert patched(patch) == (130, "interrupted\n")
    assert Path("cleared").exists()


def test_a_hang_up_while_writing_leaves_no_draft(env):
    patch = "create = writing._create\nwriting._create = lambda *a: (create(*a), signal.raise_signal(signal.SIGHUP))"
    assert patched(patch) == (130, "interrupted\n")
    assert not Path("out").exists()


def test_a_signal_that_a_librarys_thread_takes_waits_for_the_renaming_too(env):
    patch = """
from concurrent.futures import ThreadPoolExecutor
thread, replace = ThreadPoolExecutor(1), Path.replace
thread.submit(int).result()
Path.replace = lambda *paths: (replace(*paths), thread.submit(signal.raise_signal, signal.SIGHUP).result())"""
    assert patched(patch) == (130, "interrupted\n")
    assert list(contents()) == ["a.csd", "a.mid", "a.musicxml", "a.sco"]


@pytest.mark.skipif(sys.platform != "linux", reason="workers see a patch only if they are forked")
def test_a_worker_that_has_to_be_killed_leaves_no_draft(env):
    patch = """
create = writing._create
def stuck(*arguments):
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    create(*arguments)
    os.kill(os.getppid(), signal.SIGHUP)
    time.sleep(100)
writing._create = stuck"""
    assert patched(patch, "convert in -j2")[0] == 130
    assert (Path("out").is_dir(), contents()) == (True, {})


@pytest.mark.parametrize(
    "losing",
    [
        "type('Finalised', (), {'__del__': lambda self: signal.raise_signal(signal.SIGINT)})()",
        "try: signal.raise_signal(signal.SIGINT)\n    except BaseException: pass\n    raise ImportError",
    ],
)
def test_an_interrupt_that_a_library_loses_still_ends_the_run(env, losing):
    patch = f"def render(*_):\n    {losing}\n    return {{'.mid': b''}}\nsteps.render = render"
    assert patched(patch) == (130, "interrupted\n")
    assert contents() == {}


@pytest.mark.parametrize("imported", ["signal", "typing", "pathlib", "argparse", "ensemble.diagnostics", "lxml"])
@pytest.mark.parametrize(
    "entry", ["from ensemble.cli import run; run()", "import runpy; runpy.run_module('ensemble', run_name='__main__')"]
)
def test_ctrl_c_during_any_import_gives_no_traceback(env, imported, entry):
    code = f"""
import os, sys
def press(event, details):
    if event == "import" and details[0] == {imported!r}:
        os.kill(os.getpid(), {signal.SIGINT.value})
sys.modules.pop({imported!r}, None)
sys.addaudithook(press)
{entry}"""
    status, err = python(code, "check", put("band.xml", players("Solo")))
    assert (status, err.removeprefix("interrupted\n")) == (130, "")


def test_a_users_program_keeps_its_own_signal_handling(env):
    code = """
import signal, sys
def state():
    return [*map(signal.getsignal, range(1, 32)), signal.pthread_sigmask(signal.SIG_BLOCK, ()), sys.unraisablehook]
before = state()
from ensemble import *
from ensemble.cli import main
compile(read("in/a.msd")).export("out")
assert main(["convert", "in", "-j2"]) == 0
assert state() == before"""
    assert python(code) == (0, "")
