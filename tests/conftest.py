import gc
import os
import signal
import sys
from contextlib import closing
from functools import partial

import pytest

pytest.register_assert_rewrite("tests.support")

from router.config.load import load  # noqa: E402
from router.engine.build import IS_COMPILED  # noqa: E402
from tests.support.boxed import Boxed  # noqa: E402
from tests.support.keypads import InputDevices  # noqa: E402
from tests.support.live import Live  # noqa: E402
from tests.support.merge import Merge  # noqa: E402
from tests.support.needs import compiled_install  # noqa: E402


def pytest_itemcollected(item):
    """A folder's own conftest marks all the tests in that folder in the same way."""
    if item.path.name == "test_stable.py":
        item.add_marker("also_compiled")


def pytest_collection_finish():
    """The thousands of tests stay to the end, so the garbage collector need not go through them."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def the_build_that_was_meant():
    """`make test` puts the compiled install first on the path, for its second round."""
    if os.environ.get("MERGEBOX_COMPILED") in sys.path:
        compiled_install()
        assert IS_COMPILED


@pytest.fixture(autouse=True, scope="session")
def signals_reach_what_the_tests_start():
    """A shell's `&` has SIGINT and SIGQUIT ignored, and nohup SIGHUP. Children inherit that.

    They do not inherit a handler, and with one that does nothing, we still ignore the signal.
    """
    for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


@pytest.fixture
def merge():
    """Inputs a, b and c into one fast output."""
    return Merge()


@pytest.fixture
def din():
    """The same into a DIN cable."""
    return Merge(rate=3125)


@pytest.fixture
def live():
    yield from _watched_daemon()


@pytest.fixture
def other():
    """A second box."""
    yield from _watched_daemon()


def _watched_daemon():
    with Live() as stage:
        yield stage
        assert stage.stop() in (None, 0, -signal.SIGKILL)  # some tests kill it
        log = stage.log.read_text() if stage.log.exists() else ""
        assert "Traceback" not in log
        assert "Internal error" not in log


@pytest.fixture
def input_devices(tmp_path, monkeypatch):
    with closing(InputDevices(tmp_path, monkeypatch)) as devices:
        yield devices


@pytest.fixture
def config(tmp_path):
    def read(content):
        path = tmp_path / "rig.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path)

    return read


@pytest.fixture
def boxed(config):
    return partial(Boxed, config)
