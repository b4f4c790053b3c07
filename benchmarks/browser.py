"""Chromium without a window, for the tests and the benchmark of the page."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_QUIET = (
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip


@contextmanager
def chromium(program: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    # Its sandbox does not start as root.
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=_QUIET, chromium_sandbox=not root)
        try:
            yield browser
        finally:
            browser.close()


def wait_for(tab: Any, expression: str, seconds: float = 60) -> Any:
    """Its value, once that is true. Playwright's own waiting needs `eval`, which the page forbids."""
    deadline = time.monotonic() + seconds
    while not (value := tab.evaluate(expression)):
        if time.monotonic() > deadline:
            raise TimeoutError(expression)
        tab.wait_for_timeout(10)
    return value
