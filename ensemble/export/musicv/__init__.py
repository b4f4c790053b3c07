"""MUSIC V: a whole deck, with its instruments, function tables and sections."""

from ensemble.export.job import Job
from ensemble.export.musicv.deck import deck
from ensemble.export.notelist.statements import statements


def render(job: Job) -> dict[str, bytes]:
    return {".m5": deck(statements(job.performance, job.report), job.report).encode("ascii")}
