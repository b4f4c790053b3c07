"""How soon a browser shows a save under `ensemble preview`."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from lxml import etree

from benchmarks.browser import chromium, wait_for
from benchmarks.measure import ROOT, Failed

#: It resolves once a frame has been drawn.
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_FRAMES = """async () => {
  const times = [];
  while (times.length < 2 || times.at(-1) - times[0] < 5000) times.push(await new Promise(requestAnimationFrame));
  return (1000 * (times.length - 1)) / (times.at(-1) - times[0]);
}"""


class Renewal(NamedTuple):
    #: Seconds from a save to the bars in view with the sound, and to the whole score.
    in_view: float
    whole: float
    #: A second, while it plays.
    frames: float

    def __str__(self) -> str:
        return f"{self.in_view:6.2f} s in view {self.whole:6.2f} s whole {self.frames:4.0f} frames a second"


def renewal(ensemble: Path, music: Path, runs: int) -> Renewal:
    """The window shows the middle of the piece, and each save gives the `ensemble` file another title."""
    if not (program := shutil.which("chromium")):
        raise Failed("it needs the program chromium")
    command = [sys.executable, "-m", "ensemble", "preview", ensemble, music, "--no-open", "--port", "0"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = next(word for word in server.stdout.readline().split() if word.startswith("http"))
            with chromium(program) as browser:
                tab = browser.new_page(viewport={"width": 1400, "height": 900})
                tab.goto(address, timeout=120_000)
                _whole(tab)
                tab.evaluate("ensemble.page.go(ensemble.page.data.bars.start.length >> 1)")
                times = [_save(tab, ensemble, f"Take {run}") for run in range(runs)]
                tab.keyboard.press("Space")
                return Renewal(*map(median, zip(*times, strict=True)), tab.evaluate(_FRAMES))
        finally:
            server.send_signal(signal.SIGINT)


def _save(tab: Any, ensemble: Path, title: str) -> tuple[float, float]:
    tree = etree.parse(ensemble)
    element = tree.getroot()
    for name in (etree.QName(element.nsmap.get(None), local) for local in ("musicXml", "title")):
        element = etree.SubElement(element, name) if (found := element.find(name)) is None else found
    element.text = title
    tree.write(ensemble)
    began = time.perf_counter()
    wait_for(tab, f"document.title.startsWith('{title}')")
    tab.evaluate(_PAINTED)
    in_view = time.perf_counter() - began
    _whole(tab)
    return in_view, time.perf_counter() - began


def _whole(tab: Any) -> None:
    wait_for(tab, "!document.querySelector('[data-partial]')", 300)
    tab.evaluate(_PAINTED)
