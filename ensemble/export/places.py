"""Bars and keys as a message names them."""

from collections.abc import Iterable
from itertools import groupby

from ensemble.score import Bar
from ensemble.score.bars import BarName

_KEY_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
#: How many runs of bars a message lists.
_RUNS = 12


def key_name(key: int) -> str:
    return f"{_KEY_NAMES[key % 12]}{key // 12 - 1}"


def bar_name(bar: Bar) -> str:
    """As an ensemble file and --bars take it: "5", or "5@2" after the numbers have started again."""
    return str(BarName(bar.number, bar.numbering if bar.numbering > 1 else None))


def bar_list(bars: Iterable[Bar]) -> str:
    """Such as "bars 2-3, 5". A long list is cut short, and the rest are counted."""
    names = sorted({(bar.numbering, bar.number): bar_name(bar) for bar in bars}.items())
    together = groupby(enumerate(names), key=lambda at: (at[1][0][0], at[1][0][1] - at[0]))
    runs = [[name for _, (_, name) in run] for _, run in together]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs[:_RUNS])
    more = f" and {sum(map(len, runs[_RUNS:]))} more" if len(runs) > _RUNS else ""
    return f"bar{'s' if len(names) > 1 else ''} {listed}{more}"
