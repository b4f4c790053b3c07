"""The refusal of a movement that is beyond a limit, whatever its format."""

from ensemble.diagnostics import Report


def check(size: int, limit: int, what: str, file: str, line: int, report: Report) -> None:
    if size > limit:
        problem = f"the movement has more than the limit of {limit:,} {what}"
        report.fatal(file, line, problem, "split it, or check that the file is what you meant")
