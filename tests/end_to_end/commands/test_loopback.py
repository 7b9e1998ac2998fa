"""`mergebox bench`, with a thread for a cable."""

import re

import pytest

from tests.support.live import meanwhile, mergebox
from tests.support.simulated import fails

pytestmark = pytest.mark.also_compiled


def bench(live, *more):
    return "bench", "--loopback", live.folder / "out", live.folder / "in", *more


def cabled(live, damage, *more):
    out, back = live.cable("out"), live.cable("in")
    with meanwhile(lambda: back.send(damage(out.read(0.05)))):
        return mergebox(*bench(live, *more))


def test_each_message_is_timed(live):
    result = cabled(live, lambda data: data.replace(b"\x8f", b"\xf8\x9f"), "--count", 150)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("150 of 150 messages came back.")
    times = [float(time) for time in re.findall(r"([\d.]+) ms\n", result.stdout)]
    assert len(times) == 5
    assert times == sorted(times)


def test_a_lost_message_is_counted(live):
    result = cabled(live, lambda data: data.replace(b"\x8f\x05\x40", b""), "--count", 10)
    assert (result.returncode, result.stdout.split("\n")[0]) == (1, "9 of 10 messages came back.")


def test_a_missing_cable_or_port_is_named(live):
    live.cable("out")
    assert f"Cannot use device {live.folder}/in" in fails(*bench(live))
    live.cable("in")
    assert "Nothing comes back" in fails(*bench(live))
