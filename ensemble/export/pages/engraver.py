"""Verovio as a program: a JSON request on standard input, and the pages as a JSON list on standard output.

It runs in a process of its own, since it is C++ that can crash on strange music, writes to the terminal, and does not
stop for Ctrl-C.
"""

import json
import sys


def main() -> None:
    import verovio

    request = json.load(sys.stdin.buffer)
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(request["options"])
    if not toolkit.loadData(request["music"]):
        raise SystemExit(1)
    json.dump([toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())], sys.stdout)


if __name__ == "__main__":
    main()
