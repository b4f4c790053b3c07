"""A temporary folder and the outside programs that work in it, none of which outlives us."""

import os
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

#: Seconds for a program to clear up after itself. Csound removes the files that it unpacked from a .csd.
_GRACE = 1
#: A process that is killed outright can clear nothing up, so a shell does it. The shell leads the programs' process
#: group. It gets a line when we have finished with them, and only the end of its input if we have died.
_KEEPER = f"""
trap '' HUP TERM
read -r finished || {{ kill -s TERM -- -$$; sleep {_GRACE}; }}
rm -rf -- "$1"
kill -s KILL -- -$$
"""
_SHELL = "/bin/sh"


class Scratch(NamedTuple):
    folder: Path
    #: The terminal's signals do not reach this group. Csound would stop for a hang-up even under `nohup`.
    group: int | None

    @contextmanager
    def start(self, command: Sequence[str], **settings: Any) -> Iterator["subprocess.Popen[Any]"]:
        """A running program, which is stopped at the end of the block. The `settings` are those of Popen."""
        with subprocess.Popen(command, process_group=self.group, **settings) as process:
            try:
                yield process
            finally:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_GRACE)
                process.kill()


@contextmanager
def scratch() -> Iterator[Scratch]:
    with TemporaryDirectory(prefix="ensemble-") as name:
        folder = Path(name).absolute()
        if not os.path.exists(_SHELL):
            yield Scratch(folder, None)
            return
        with subprocess.Popen(
            [_SHELL, "-c", _KEEPER, "ensemble", folder],
            env={"PATH": os.defpath},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        ) as keeper:
            try:
                yield Scratch(folder, keeper.pid)
            finally:
                keeper.communicate(b"\n")
