"""What many tests would work out again from the same input is worked out once in a process.

Each result is the product's own, made for the first test that needs it. `reused_work` says which
they are. A test that watches the work being done, and not its result, is marked `unshared`; with
the option `--unshared`, all are.
"""

from functools import wraps
from importlib import import_module

import pytest

_REPLACED = []
_is_on = False


def pytest_addoption(parser):
    parser.addoption("--unshared", action="store_true", help="no test takes another's results")


def pytest_runtest_setup(item):
    global _is_on
    # `tells` hears remarks as they are made.
    watches = item.get_closest_marker("unshared") or "tells" in item.fixturenames
    _is_on = not (watches or item.config.getoption("unshared"))


@pytest.fixture(scope="session", autouse=True)
def _sharing_in_place():
    import_module("tests.support.reused_work")  # not in the process that only hands out the tests
    with pytest.MonkeyPatch.context() as patched:
        for owner, name, other in _REPLACED:
            patched.setattr(owner, name, other)
        yield


def is_on():
    return _is_on


def replaces(owner, name, other):
    _REPLACED.append((owner, name, other))


def shares(owner, name, most=200, keeps=lambda result: True):
    """Decorates what gives the key for a function's arguments, or None to share nothing."""
    work, results = getattr(owner, name), {}

    def register(key_of):
        @wraps(work)
        def shared(*arguments, **named):
            if not _is_on or (key := key_of(*arguments, **named)) is None:
                return work(*arguments, **named)
            if (result := results.pop(key, None)) is None:
                result = work(*arguments, **named)
            if keeps(result):
                results[key] = result
            for oldest in list(results)[:-most]:
                results.pop(oldest, None)
            return result

        replaces(owner, name, shared)
        return key_of

    return register
