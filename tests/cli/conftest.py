import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import NamedTuple

import pytest

from ensemble.cli import main
from tests.support import ROOT


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Run a command in this process. The first argument is split at blanks, and the others are taken whole."""

    def run(words, *more):
        return Done(main([*words.split(), *map(str, more)]), *capsys.readouterr())

    return run


@pytest.fixture
def start():
    """Start a command as a shell would, in a process group of its own."""
    started = []

    def run(words, *more, env=(), **settings):
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", **settings}
        environment = {**os.environ, "PYTHONPATH": str(ROOT), **dict(env)}
        command = [sys.executable, "-m", "ensemble", *words.split(), *more]
        started.append(subprocess.Popen(command, env=environment, start_new_session=True, **settings))
        return started[-1]

    yield run
    for process in started:
        with process, suppress(ProcessLookupError):
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
