"""A check that runs in the background must be able to fail its test."""

import threading

import pytest

from tests.support import live
from tests.support.live import in_background, meanwhile


@pytest.fixture
def stuck():
    released = threading.Event()
    yield released.wait
    released.set()


@pytest.mark.parametrize("background", [in_background, meanwhile])
@pytest.mark.parametrize("error", [AssertionError, pytest.fail.Exception])
def test_an_exception_in_the_background_fails_the_test(background, error):
    def job():
        raise error("a wrong note")

    with pytest.raises(error, match="a wrong note"), background(job):
        pass


def test_a_job_that_outlasts_its_block_is_waited_for():
    ended = threading.Event()
    with in_background(ended.wait) as job:
        threading.Timer(0.05, ended.set).start()
    assert job.result(timeout=0) is True


@pytest.mark.parametrize("background", [in_background, meanwhile])
def test_a_stuck_job_fails_the_test(background, stuck, monkeypatch):
    monkeypatch.setattr(live, "PATIENCE", 0.01)
    with pytest.raises(AssertionError, match="never ended"), background(stuck):
        pass


def test_a_failing_test_does_not_hang_on_a_stuck_job(stuck, monkeypatch):
    monkeypatch.setattr(live, "PATIENCE", 3600)
    with pytest.raises(KeyError), in_background(stuck):
        raise KeyError


def test_a_failing_test_tells_of_its_jobs_failure_too():
    with pytest.raises(KeyError, match="ZeroDivisionError"), in_background(divmod, 1, 0):
        raise KeyError
