import json
import os
import shutil
import signal
import weakref
from pathlib import Path

import pytest

from ensemble.api import steps, writing
from ensemble.cli import workers
from tests.cli.files import BLEMISHED, BROKEN, contents, players, put, tune, until
from tests.perform.players import solo
from tests.support import direction, note, part

# The other threads are the test runner's. The command itself has none.
pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
needs_fork = pytest.mark.skipif(workers.START_METHOD != "fork", reason="workers see a patch only if they are forked")


@pytest.fixture
def library():
    put("in/a.msd", BLEMISHED), put("in/b.msd", BROKEN), put("in/c/d.msd", BLEMISHED)
    put("in/e.msd", tune(*["C4", "E4"] * 100))


def test_a_batch_goes_on_past_a_bad_movement_and_ends_with_a_summary(cli, library):
    status, out, err = cli("convert in --to midi -j1")
    assert (status, out) == (1, "wrote 3 files for 3 movements in out/; 1 failed: b; 2 warnings\n")
    assert [line.split(":")[0] for line in err.splitlines()] == ["in/a.msd", "in/b.msd", "in/c/d.msd"]
    assert list(contents()) == ["a.mid", "c/d.mid", "e.mid"]


def test_a_batch_goes_on_past_a_path_that_is_not_there(cli):
    put("a.msd"), put("b.msd")
    assert cli("convert a.msd absent b.msd --to midi -j1").status == 1
    assert list(contents()) == ["a.mid", "b.mid"]


def test_strict_fails_only_the_movements_that_have_warnings(cli, library):
    assert cli("convert in --to midi -j1 --strict").out.endswith("3 failed: a, b, c/d\n")
    assert list(contents()) == ["e.mid"]


@pytest.mark.parametrize("command", ["convert", "compile band.xml"])
@pytest.mark.parametrize("method", [workers.START_METHOD, "spawn"])
def test_files_and_messages_do_not_depend_on_the_workers(cli, library, monkeypatch, command, method):
    put("band.xml", players("Solo"))
    alone, files = cli(f"{command} in -j1"), contents()
    shutil.rmtree("out")
    monkeypatch.setattr(workers, "START_METHOD", method)
    assert (cli(f"{command} in -j2"), contents()) == (alone, files)


def test_a_fault_of_the_ensemble_that_every_movement_meets_is_listed_a_few_times_and_counted(cli):
    for number in range(8):
        put(f"in/{number}.msd", tune())
    put("band.xml", players("Solo").replace('name="Solo"/>', 'name="Solo"><source part="Tuba"/></voice>'))
    lines = [line for line in cli("compile band.xml in -j1").err.splitlines() if "Tuba" in line]
    places = [line.split(": error: in ")[1].split(",")[0] for line in lines]
    assert places == ["0", "1", "2", "3", "4", "3 more movements"]


def test_a_movement_is_let_go_before_the_next_is_read(cli, library, monkeypatch):
    read, earlier, alive = steps.read_found, [], []

    def remembering(*arguments):
        alive.append(sum(score() is not None for score in earlier))
        score = read(*arguments)
        earlier.append(weakref.ref(score._model))
        return score

    monkeypatch.setattr(steps, "read_found", remembering)
    cli("convert in -j1")
    assert alive == [0, 0, 0, 0]


@needs_fork
def test_movements_are_spread_over_as_many_processes_as_asked(cli, library, monkeypatch):
    monkeypatch.setattr(steps, "render", lambda *_: {".pid": b"%d" % os.getpid()})
    Path("in/b.msd").unlink()
    cli("convert in -j3")
    assert len({*contents().values(), b"%d" % os.getpid()}) == 4


@needs_fork
def test_a_worker_that_dies_fails_its_movement_alone(cli, monkeypatch):
    create = writing._create

    def fatal(path, data):
        create(path, data)
        if path.parent.name.startswith("doomed"):
            os.kill(os.getpid(), signal.SIGKILL)

    monkeypatch.setattr(writing, "_create", fatal)
    for folder in ("doomed1", "doomed2", "fine1", "fine2"):
        put(f"in/{folder}/a.msd")
    status, out, err = cli("convert in --to midi -j2")
    assert (status, out) == (1, "wrote 2 files for 2 movements in out/; 2 failed: doomed1/a, doomed2/a\n")
    assert err.startswith("in/doomed1/a.msd: error: the process that compiled it died (signal 9)")
    assert list(contents()) == ["fine1/a.mid", "fine2/a.mid"]


@pytest.mark.parametrize(
    ("workers", "send", "number"),
    [(1, os.killpg, signal.SIGINT), (2, os.killpg, signal.SIGINT), (2, os.kill, signal.SIGTERM)],
)
def test_an_interrupt_stops_a_batch_and_leaves_only_whole_movements(start, workers, send, number):
    music = tune(*["C4", "E4"] * 100)
    for index in range(300):
        put(f"in/{index}.msd", music)
    process = start(f"convert in --to midi,musicxml -j{workers}")
    until(lambda: any(Path("out").glob("*.mid")))
    send(process.pid, number)
    # The pipes stay open for as long as any worker lives.
    assert process.communicate(timeout=60) == ("", "interrupted\n")
    assert process.returncode == 130
    stems = {Path(name).stem for name in contents()}
    assert set(contents()) == {stem + ending for stem in stems for ending in (".mid", ".musicxml")}
    assert len(stems) < 300


def test_a_batch_says_a_note_once_and_counts_the_rest_and_strict_lets_it_pass(cli):
    dashed = part(direction("DH", "cresc."), note("C4", 8), direction("J"), note("D4", 8))
    Path("many").mkdir()
    for name in "abc":
        Path(f"many/{name}.msd").write_text(dashed.replace("MV#:1", f"MV#:{name}"))
    status, _, err = cli("convert many --to guido --strict")
    first, rest = err.splitlines()
    assert status == 0 and first.startswith("many/a.msd:14: note: the GUIDO output leaves out the dashes")
    assert "note: in 2 more movements, the GUIDO output" in rest


def test_the_json_of_check_keeps_notes_apart_from_problems(cli):
    Path("tune.msd").write_text(part(direction("DH", "cresc."), note("C4", 8), direction("J"), note("D4", 8)))
    Path("band.xml").write_text(solo(top="<guido/>"))
    status, out, _ = cli("check band.xml tune.msd --json --strict")
    found = json.loads(out)
    assert (status, found["ok"], found["diagnostics"]) == (0, True, [])
    assert [(one["severity"], one["line"]) for one in found["notes"]] == [("note", 14)]
