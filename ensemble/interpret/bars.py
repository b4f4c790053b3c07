"""The bars that a movement's parts share, numbered as the page numbers them."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise

from ensemble.score import Bar, Metre, Score


def number_bars(score: Score) -> tuple[Bar, ...]:
    """The longest part sets the grid, and 4/4 holds by default."""
    length, divisions = score.length, score.divisions
    lines = max(
        ([line for line in part.barlines if line.controlling] for part in score.parts),
        key=lambda part: (part[-1].time, len(part)) if part else (0, 0),
    )
    labels = {0: ""}
    for line in lines:
        if line.time < length:
            labels[line.time] = line.number or labels.get(line.time, "")
    stated = next((part.attributes for part in score.parts if any(change.metre for change in part.attributes)), ())
    metres = [(change.time, change.metre) for change in reversed(stated) if change.metre]
    starts = list(labels)
    ahead = accumulate(
        (_number(labels[start]) for start in starts[::-1]), lambda last, own: last if own is None else own
    )
    next_numbers = dict(zip(starts[::-1], ahead, strict=True))
    dividers = {line.time for line in lines if line.style != "regular"}
    metre = Metre(4, 4)
    bars: list[Bar] = []
    for start, end in zip(starts, [*starts[1:], length], strict=True):
        while metres and metres[-1][0] < max(end, 1):
            if metres[-1][0] > start and bars:
                break
            metre = metres.pop()[1]
        missing = 4 * metre.beats * divisions // metre.unit - (end - start)
        label = re.match(r"(\d+)(.*)", labels[start])
        if not bars or start in score.movements:
            first = _first_bar(end, label, labels.get(end, ""), metre, missing if end < length else 0)
            bars.append(first._replace(start=start))
            continue
        before = bars[-1]
        used = before.offset + before.end - before.start
        # A short bar after a short bar completes it, as around a repeat sign or at the upbeat to a new section.
        completes = missing > 0 and used * before.metre.unit < 4 * before.metre.beats * divisions
        if label:
            offset = used if completes and used == missing and start in dividers and not label[2] else 0
            bars.append(Bar(start, end, int(label[1]), label[2], metre, offset, False))
        elif missing > 0 and (completes or _number(labels.get(end, "")) == before.number + 1):
            bars.append(
                Bar(start, end, before.number, before.suffix, metre, min(used, missing) if completes else missing, True)
            )
        elif next_numbers[start] == before.number + 1:
            # The page does not count it, as it may not a second ending.
            bars.append(Bar(start, end, before.number, before.suffix, metre, 0, True))
        else:
            bars.append(Bar(start, end, before.number + 1, "", metre, 0, False))
    return tuple(_counted(bars))


def _counted(bars: list[Bar]) -> Iterator[Bar]:
    """Numbers start again where one falls or recurs, except in the second half of a bar and in bars such as 7b."""
    numbering = 1
    yield bars[0]
    for before, bar in pairwise(bars):
        falls = bar.number < before.number or (bar.number == before.number and not (bar.offset or bar.implicit))
        numbering += falls and not bar.suffix
        yield bar._replace(numbering=numbering) if numbering > 1 else bar


def _first_bar(end: int, label: re.Match[str] | None, following: str, metre: Metre, missing: int) -> Bar:
    if label:
        return Bar(0, end, int(label[1]), label[2], metre, max(missing, 0), False)
    second = _number(following)
    number = max(second - 1, 0) if second is not None else 0 if missing > 0 else 1
    return Bar(0, end, number, "", metre, max(missing, 0), number == 0)


def _number(label: str) -> int | None:
    found = re.match(r"\d+", label)
    return int(found[0]) if found else None
