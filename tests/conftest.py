import os

import pytest

from benchmarks.browser import chromium
from tests.support import module, program

# A fault of ours must fail a test, and not pass for a message about bad input.
os.environ["ENSEMBLE_TRACEBACK"] = "1"
# The tests already run on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _refuse_skip(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped in CI: {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


@pytest.fixture(scope="module")
def browser():
    for name in ("verovio", "playwright"):
        module(name)
    with chromium(program("chromium")) as running:
        yield running


@pytest.fixture
def tab(browser):
    """It lists the addresses that it `asked` for, and fails the test if its console shows an error."""
    page = browser.new_page(viewport={"width": 1300, "height": 800})
    page.asked, page.errors = [], []
    page.on("request", lambda request: page.asked.append(request.url))
    page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
    page.on("pageerror", lambda error: page.errors.append(error.stack))
    yield page
    page.close()
    assert page.errors == []
