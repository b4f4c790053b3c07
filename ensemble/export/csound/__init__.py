"""Csound: the bare note list, and the same with an orchestra."""

from ensemble.export.csound.score import score_text
from ensemble.export.job import Job
from ensemble.export.notelist.statements import statements


def render(job: Job) -> dict[str, bytes]:
    return {".sco": f"{score_text(statements(job.performance, job.report))}e\n".encode()}
