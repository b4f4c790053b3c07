"""The places that divide a movement: its double bars, and the headings of its sections."""

from ensemble.score import Score


def landmarks(score: Score, *names: str) -> list[int]:
    """Where the sections with these headings begin."""
    return sorted(
        found.time if found.closing else score.bar_at(found.time).start
        for part in score.parts
        for found in part.directions
        if found.meaning.landmark in names
    )


def dividers(score: Score) -> list[int]:
    lines = (line for part in score.parts for line in part.barlines)
    return sorted({line.time for line in lines if line.style != "regular" or line.repeat_end} | {score.length})
