"""What a process of tests tells the one that collects the results, and when."""

import os
from contextlib import suppress

import pytest
from _pytest.runner import runtestprotocol

_WORTH_TELLING_S = 0.05  # for --durations


def pytest_configure():
    """On Linux, the collector does not break in on the tests for each result."""
    with suppress(AttributeError, OSError):
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    """Most tests take less time than it takes to tell that they began, were set up, and ended."""
    if not hasattr(item.config, "workerinput"):
        return None
    for report in runtestprotocol(item, log=False, nextitem=nextitem):
        if report.when == "call" or not report.passed or report.duration > _WORTH_TELLING_S:
            item.ihook.pytest_runtest_logreport(report=report)
    return True
