"""Verovio as a program: a JSON request on standard input, and each system's SVG in a JSON list on standard output.

It runs in a process of its own, since it is C++ that can crash on strange music, writes to the terminal, and does not
stop for Ctrl-C. Each of its "pages" holds one system, and each bar has the id "bar" and its index.
"""

import json
import re
import sys
from itertools import accumulate
from typing import Any

#: A last system with less than this share of the width is filled from so many systems, itself included.
_SHORT, _SHARERS = 0.7, 4
_BAR = re.compile(r'<g id="(bar\d+)" class="measure[^>]*>.*?class="staff"><path d="M(\d+) \d+ L(\d+)', re.DOTALL)
_MEASURE = re.compile(r'<measure [^>]*id="(bar\d+)">')
_BREAK = '<print new-system="yes"/>'


def main() -> None:
    import verovio

    request = json.load(sys.stdin.buffer)
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    _load(toolkit, request["music"], request["options"] | {"minLastJustification": _SHORT})
    if request["full"] and (starts := _even_starts(toolkit, request["music"])):
        music = request["music"].replace(_BREAK, "")
        music = _MEASURE.sub(lambda found: found[0] + _BREAK * (found[1] in starts), music)
        _load(toolkit, music, {"breaks": "line", "minLastJustification": 0})
    json.dump([toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())], sys.stdout)


def _load(toolkit: Any, music: str, options: dict[str, object]) -> None:
    toolkit.setOptions(options)
    if not toolkit.loadData(music):
        raise SystemExit(1)


def _even_starts(toolkit: Any, music: str) -> set[str]:
    """The bars that begin systems if the last few share their bars evenly. There are none if all are full already."""
    count = toolkit.getPageCount()
    first = max(count - _SHARERS, 0) + 1
    systems = [_BAR.findall(toolkit.renderToSVG(page)) for page in range(first, count + 1)]
    if len(systems) < 2 or not all(systems) or int(systems[-1][-1][2]) > 0.98 * int(systems[0][-1][2]):
        return set()
    bars = [bar for system in systems for bar in system]
    ends = list(accumulate(int(right) - int(left) for _, left, right in bars))
    cuts = (
        min(range(len(bars) - 1), key=lambda bar: abs(ends[bar] - ends[-1] * share / len(systems)))
        for share in range(1, len(systems))
    )
    # A bar inside a multi-bar rest is on no page.
    pages = {toolkit.getPageWithElement(bar): bar for bar in reversed(dict.fromkeys(_MEASURE.findall(music)))}
    return {bar for page, bar in pages.items() if 1 < page <= first} | {bars[cut + 1][0] for cut in cuts}


if __name__ == "__main__":
    main()
