"""One movement's CPU time by stage, in milliseconds. A format's time includes importing its module."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path


def stages(path: Path, formats: list[str]) -> Iterator[str]:
    """Does the work of a conversion, and names each stage when it is over."""
    yield "start Python"
    import lxml.etree  # noqa: F401
    import numpy  # noqa: F401

    yield "import numpy and lxml"
    from ensemble import export
    from ensemble.arrange import Options, arrange
    from ensemble.config.draft import default_ensemble
    from ensemble.diagnostics import Report
    from ensemble.export.job import Job
    from ensemble.interpret import interpret
    from ensemble.readers import find_movements, read_movement

    yield "import our own stages"
    report = Report()
    (movement,) = find_movements([path], report)
    score = read_movement(movement, report)
    yield "read"
    score = interpret(score)
    yield "interpret"
    players = default_ensemble(score, report)
    yield "draft and load the ensemble"
    job = Job(*arrange(score, players, Options(), report), report)
    yield "arrange"
    assert job.performance
    yield "perform"
    assert job.page
    yield "engrave"
    for format in formats:
        export.render(job, format)
        yield format


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    before = 0.0
    for stage in stages(Path(sys.argv[1]), sys.argv[2:]):
        now = time.process_time()
        print(f"{stage}\t{(now - before) * 1000:.0f}")
        before = now
