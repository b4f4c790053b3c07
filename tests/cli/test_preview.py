import os
import re
import signal
import socket
from http.client import HTTPConnection
from pathlib import Path

import pytest

from benchmarks.browser import wait_for
from tests.cli.files import players, put, until
from tests.cli.test_signals import ENDLESS, alive
from tests.support import barred, module, note, part

HEADS = "document.querySelectorAll('.note').length"


@pytest.fixture
def preview(start):
    """Start a preview, and give its process and its port."""
    module("verovio")

    def started(words, **settings):
        process = start(f"preview {words} --port 0", **settings)
        return process, int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])

    return started


def get(port, path="/", **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as answer:
        return answer.status, answer.read().decode()


def music(bars, each=4, title="Test"):
    return part(*barred(*[[note("C5", 16 // each)] * each] * bars), title=title)


def save(name, text):
    put(".saving", text).replace(name)


def test_a_save_shows_the_new_score_then_an_error_over_it_and_then_the_recovery(preview, tab):
    put("band.xml", players("Violino")), put("a.msd", music(4))
    _, port = preview("band.xml a.msd --no-open")
    tab.goto(f"http://127.0.0.1:{port}/")
    assert tab.evaluate(HEADS) == 16
    save("a.msd", music(5))
    wait_for(tab, f"{HEADS} === 20")
    save("band.xml", players("Violino").replace("<voice", "\n\n<vioce"))
    line = 1 + Path("band.xml").read_text().partition("<vioce")[0].count("\n")
    assert f"band.xml:{line} error:" in wait_for(tab, "document.getElementById('errors').innerText")
    assert tab.evaluate(HEADS) == 20
    tab.reload()
    assert tab.is_visible("#errors") and tab.evaluate(HEADS) == 20
    save("a.msd", music(6)), save("band.xml", players("Violino"))
    wait_for(tab, f"{HEADS} === 24")
    assert not tab.is_visible("#errors")
    assert {address.split("/")[2] for address in tab.asked if "//" in address} == {f"127.0.0.1:{port}"}


def test_a_long_score_keeps_its_place_its_loop_and_its_mutes(preview, tab):
    put("a.msd", music(200, 8))
    _, port = preview("a.msd --no-open")
    tab.goto(f"http://127.0.0.1:{port}/")
    bars = "!document.querySelector('[data-partial]') && 1 + +document.querySelector('.strip:last-child').dataset.last"
    assert wait_for(tab, bars) == 200
    tab.evaluate("ensemble.page.go(119)")
    tab.keyboard.press("["), tab.get_by_label("Mute Violino").click()
    top = "document.querySelector('[data-bar=\"119\"]').getBoundingClientRect().top"
    before = tab.evaluate(top)
    save("a.msd", music(201, 8, "Longer"))
    wait_for(tab, "document.title === 'Longer'")
    assert tab.evaluate(top) == pytest.approx(before, abs=130)
    assert wait_for(tab, bars) == 201
    assert tab.evaluate(top) == pytest.approx(before, abs=130)
    assert tab.inner_text("#place").startswith("Bar 120") and tab.inner_text("#loop-off") == "End loop 120–200"
    assert tab.evaluate("ensemble.page.player.heard") == [False]


def test_a_batch_has_a_list_of_movements_which_grows(preview, tab):
    put("in/b.msd", music(1)), put("in/c & é.msd", music(2))
    _, port = preview("in --no-open")
    tab.goto(f"http://127.0.0.1:{port}/")
    tab.select_option("select", "c & é")
    wait_for(tab, f"{HEADS} === 8")
    save("in/a.msd", music(3))
    wait_for(tab, "document.querySelectorAll('option').length === 3")
    assert (tab.input_value("select"), tab.evaluate(HEADS)) == ("c & é", 8)


def test_it_serves_only_its_page_and_only_under_its_own_name(preview):
    put("a.msd", music(1))
    _, port = preview("a.msd --no-open")
    assert get(port, Host=f"localhost:{port}")[0] == 200
    for host in ("example.test", f"example.test:{port}", f"localhost.example.test:{port}", "127.0.0.1:1", ""):
        status, text = get(port, Host=host)
        assert status == 403 and "<svg" not in text
    assert {get(port, path)[0] for path in ("/a.msd", "/../a.msd", "/page.js", "/?file=a.msd")} == {404}
    listening = [line.split()[1] for line in Path("/proc/net/tcp").read_text().splitlines() if " 0A " in line]
    assert [place for place in listening if place.endswith(f":{port:04X}")] == [f"0100007F:{port:04X}"]


def test_a_file_that_is_broken_from_the_start_shows_its_error(preview):
    put("band.xml", "<ensemble"), put("a.msd", music(1))
    _, port = preview("band.xml a.msd --no-open")
    assert "<code>band.xml:1</code> error" in get(port)[1]
    save("band.xml", players("Violino"))
    until(lambda: 'class="note"' in get(port)[1])


def test_it_opens_the_browser_and_never_runs_the_orchestra(preview, tmp_path):
    put("band.xml", players("Violino", more="<noteList><orchestra>a.orc</orchestra></noteList>"))
    put("a.orc", "instr 1\nendin\n"), put("a.msd", music(1))
    for name in ("csound", "browse"):
        put(f"bin/{name}", f'#!/bin/sh\necho "$@" > {name}.ran\n').chmod(0o755)
    _, port = preview("band.xml a.msd", env={"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "BROWSER": "browse"})
    assert "does not run your orchestra" in get(port)[1]
    until(lambda: os.path.exists("browse.ran") and Path("browse.ran").read_text() == f"http://127.0.0.1:{port}/\n")
    assert not os.path.exists("csound.ran") and not os.path.exists("out")


def test_ctrl_c_leaves_no_process_even_while_engraving(preview, tmp_path):
    put("a.msd", music(1)), put("bin/engrave", ENDLESS.format("")).chmod(0o755)
    put("fake/verovio.py", "import os\nos.execlp('engrave', 'engrave')\n")
    os.mkdir("running"), os.mkdir("temp")
    places = {"HOME": str(tmp_path), "TMPDIR": f"{tmp_path}/temp", "PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}
    process, port = preview("a.msd --no-open", env={**places, "PYTHONPATH": f"{Path(__file__).parents[2]}:fake"})
    with socket.create_connection(("127.0.0.1", port)) as waiting:
        waiting.sendall(f"GET / HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n\r\n".encode())
        until(lambda: os.listdir("running"))
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 0
    assert "Traceback" not in process.stderr.read()
    assert (os.listdir("temp"), list(map(alive, os.listdir("running")))) == ([], [False])


def test_a_port_in_use_and_a_missing_file_get_clear_messages(cli):
    module("verovio")
    put("a.msd", music(1))
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        done = cli(f"preview a.msd --no-open --port {port}")
    assert done.status == 1 and f"port {port} is in use by another program; choose another with --port" in done.err
    put("band.xml", players("Violino"))
    done = cli("preview band.xml --no-open")
    assert done.status == 2 and "name the parts after it" in done.err
    done = cli("preview b.msd --no-open")
    assert done.status == 1 and "b.msd: error: there is no such file" in done.err
