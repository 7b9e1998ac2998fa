from itertools import cycle

import pytest

from router.daemon.pulse import PulseWatch


def seconds_until_replaced(states, *, has_started=True):
    pulse = PulseWatch(cycle(states).__next__)
    if has_started:
        pulse.felt()
    beats = 0
    while not pulse.has_stopped:
        pulse.beat()
        beats += 1
    return beats / 10


@pytest.mark.parametrize("state", ["T", "S", "R", ""])
def test_one_that_is_stopped_asleep_or_spinning_is_replaced_soon(state):
    assert 3 < seconds_until_replaced([state]) < 4


@pytest.mark.parametrize(("states", "least"), [("D", 60), ("DDDDDDDDDR", 20)])
def test_one_that_waits_for_the_disk_has_longer(states, least):
    assert least <= seconds_until_replaced(states) < 61


def test_a_slow_start_has_longer_unless_it_is_stopped():
    assert seconds_until_replaced("R", has_started=False) >= 60
    assert seconds_until_replaced("T", has_started=False) < 4
