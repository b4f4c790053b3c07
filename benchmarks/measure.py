"""Timing whole processes.

A child's peak memory starts from its parent's, so this process stays small: it never imports what it measures.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
#: Seconds of runs after which a measurement is not repeated again.
_ENOUGH = 20


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    #: Of the largest single process.
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:8.2f} s {self.cpu_seconds:8.2f} s CPU {self.megabytes:6.0f} MB"


class Failed(Exception):
    """The command did not succeed. The argument is its first error."""


class Run(NamedTuple):
    """Python with these arguments, in a checkout."""

    words: tuple[object, ...]
    folder: Path = ROOT


def measure(*commands: Run, runs: int, enough: float = _ENOUGH) -> list[Cost]:
    """The median cost of each command. They run in turn, so that a busy spell falls on all of them."""
    rounds: list[list[Cost]] = []
    while len(rounds) < runs and sum(cost.seconds for costs in rounds for cost in costs) < enough:
        rounds.append([_once([sys.executable, *map(str, words)], folder) for words, folder in commands])
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def _once(command: list[str], folder: Path) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr
        said = process.stderr.read().decode(errors="replace").splitlines()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        errors = [line.partition(": error: ")[2] for line in said if ": error: " in line]
        raise Failed([*errors, *reversed(said), f"status {status}"][0])
    return Cost(
        seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
