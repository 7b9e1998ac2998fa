"""A System Reset inside a command's reply reaches no synth."""

import pytest

from router.box.call import Call, Ends
from router.engine.counters import Drop
from tests.support.boxed import ports

ROUTES = "routes: {from: [a, b], to: x}"


def in_call(box, names="1"):
    box.box.calls = [Call(box.engine, Ends("a", "y", (b"\xf0\x7d",)), n, 0) for n in names]
    box.box.hook_up()
    return box


@pytest.mark.parametrize("names", ["1", "12"])
def test_a_reset_inside_a_reply_is_dropped_and_counted(boxed, names):
    box = in_call(boxed(ports() + ROUTES), names)
    box.a("F0 7D FF 01 F8")
    box.a("FF 02 F7")
    assert box.heard() == {"x": "F8"}
    assert box.box.calls[-1].take_heard() == b"\xf0\x7d\x01\x02\xf7"
    assert box.engine.sources["a"].drops[Drop.FILTERED] == 2


@pytest.mark.parametrize("before", ["", "F0 7D 01 F7", "F0 7D 01 F4"])
def test_a_reset_outside_a_reply_passes(boxed, before):
    box = in_call(boxed(ports() + ROUTES))
    box.a(f"{before} FF")
    assert box.heard()["x"].endswith("FF")


def test_another_inputs_reset_passes(boxed):
    box = in_call(boxed(ports() + ROUTES))
    box.a("F0 7D")
    box.b("FF")
    assert box.heard() == {"x": "FF"}


def test_a_reset_that_alsa_delivers_ahead_of_its_reply_is_dropped(boxed):
    box = in_call(boxed(ports().replace("device: a", "port: a") + ROUTES))
    box.a("FF FF F0 7D 01 F7")
    assert box.heard() == {}
    in_call(box, names="").a("FF")
    assert box.heard() == {"x": "FF"}
