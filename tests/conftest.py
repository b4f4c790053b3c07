import os

import pytest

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
