import time
from types import SimpleNamespace

import gpiod
import pytest
from gpiod.line import Bias, Direction, Edge

from router.ports.gpio import Lines
from router.ports.port import PortError


@pytest.fixture
def kernel(monkeypatch):
    def request_lines(path, consumer, config):
        kernel.steps.append(config)
        return kernel

    kernel = SimpleNamespace(steps=[], release=lambda: kernel.steps.append("released"))
    kernel.reconfigure_lines = kernel.steps.append
    monkeypatch.setattr(gpiod, "request_lines", request_lines)
    monkeypatch.setattr(time, "sleep", kernel.steps.append)
    return kernel


def test_a_button_is_debounced_only_once_its_pull_up_has_raised_it(kernel):
    Lines("/chip", buttons=[17], leds=[22])
    first, wait, then = kernel.steps
    assert (first[17].bias, bool(first[17].debounce_period)) == (Bias.PULL_UP, False)
    assert wait >= 0.02
    assert (then[17].bias, then[17].edge_detection) == (Bias.PULL_UP, Edge.BOTH)
    assert then[17].debounce_period
    assert then[22].direction is Direction.OUTPUT


def test_lines_that_cannot_be_watched_are_given_back(kernel):
    def refuse(config):
        raise OSError("no interrupt")

    kernel.reconfigure_lines = refuse
    with pytest.raises(PortError, match="no interrupt"):
        Lines("/chip", buttons=[17], leds=[])
    assert kernel.steps[-1] == "released"
