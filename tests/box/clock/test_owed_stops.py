"""No drum machine runs away: a Stop that cannot go now goes when it can."""

import pytest

from router.engine.units import SECOND
from tests.support.boxed import ports

RIG = """
inputs: {click: {tempo: 120}, a: {device: a}, b: {device: b}}
outputs: {x: {device: x, %s}}
sounds: {go: {to: x, send: FA}, halt: {to: x, send: FC}}
routes: {from: a, to: x}
scenes:
  plain: {from: click, to: x}
  cued: {routes: {from: click, to: x}, sounds: go}
  ticks: {routes: {from: click, to: x, only: tick}, sounds: go}
  halted: {routes: {from: click, to: x}, sounds: halt}
  solo: []
controls: [{input: b, note: 1, do: start}, {input: b, note: 2, do: stop}]
"""
START, STOP = "90 01 7F", "90 02 7F"


@pytest.fixture(params=["", "rate: din", "delay: 100ms", "steady: 4ms, clock_divide: 2"])
def box(request, boxed):
    box = boxed(RIG % request.param)
    box.wait(5)
    return box


def transport(box):
    """Since the last call."""
    box.wait(300)
    return " ".join(byte for byte in box.take().split() if byte in ("FA", "FB", "FC"))


@pytest.mark.parametrize(
    "stop", [lambda box: box.b(STOP), lambda box: box.scene("solo"), lambda box: box.a("FC")]
)
@pytest.mark.parametrize("away", [0, 50, 1000])
def test_drums_that_were_unplugged_get_their_stop_before_any_tick(box, stop, away):
    box.a("FA")
    assert transport(box) == "FA"
    box.unplug_output()
    stop(box)
    box.wait(away)
    box.plug_output()
    assert box.sent.startswith("FC")
    assert transport(box) == "FC"


@pytest.mark.parametrize("meanwhile", [[], [STOP, START]])
def test_drums_that_are_to_play_get_none(box, meanwhile):
    box.b(START)
    assert transport(box) == "FA"
    box.unplug_output()
    for press in meanwhile:
        box.b(press)
    box.wait(50)
    box.plug_output()
    assert transport(box) == ""


@pytest.mark.parametrize(("loss", "again"), [("none", ""), ("unwritten", "FC"), ("unheard", "FC")])
def test_a_stop_is_sent_again_if_it_may_have_been_lost_with_the_port(box, loss, again):
    box.b(START)
    box.wait(300)
    if loss == "unwritten":
        box.jam()
    box.output.wire.unnoticed_for = SECOND if loss == "unheard" else 0
    box.b(STOP)
    transport(box)
    box.unplug_output()
    box.unjam()
    box.plug_output()
    assert transport(box) == again


def test_a_stuck_port_gets_its_stop_past_the_bound_of_its_queue(boxed):
    box = boxed(RIG % "")
    box.jam()
    box.a("FA" * 9000 + "FC")
    box.unjam()
    assert transport(box).endswith("FA FC")


@pytest.mark.parametrize("song", ["cued", "ticks"])
@pytest.mark.parametrize("lasts", [0, 1000])
@pytest.mark.parametrize("end", [lambda box: box.scene("solo"), lambda box: box.stop()])
def test_drums_that_a_cue_started_get_stop_when_they_lose_the_clock(box, song, lasts, end):
    box.scene(song)
    box.wait(lasts)
    end(box)
    assert transport(box) in ("FA FC", "FC")


def test_a_cues_start_behind_a_dump_does_not_follow_that_stop(box):
    box.a("F0 01")
    box.scene("cued")
    box.scene("solo")
    box.wait(10)
    box.a("F7")
    assert transport(box) == "FC"


def test_a_stop_that_waits_behind_a_song_position_is_not_lost_at_the_exit(boxed):
    box = boxed((RIG % "").replace("{from: a, to: x}", "{from: [a, b], to: x}"))
    box.b("FA F8")
    box.a("F0 01")
    box.b("F2 00 00 FC")
    box.stop()
    assert transport(box) == "FA FC"


@pytest.mark.parametrize(
    ("song", "press", "again"), [("cued", "F6", "FA"), ("cued", STOP, ""), ("halted", START, "")]
)
def test_a_cue_that_is_sent_again_after_a_replug_undoes_nothing(box, song, press, again):
    box.scene(song)
    box.b(press)
    transport(box)
    box.unplug_output()
    box.plug_output()
    assert transport(box) == again


@pytest.mark.parametrize("song", ["plain", "cued", "solo"])
def test_after_a_crash_the_drums_get_stop_before_their_first_tick(boxed, song):
    box = boxed(RIG % "delay: 10ms" + f"scene: {song}", after_a_crash=True)
    box.wait(300)
    box.scene("plain")
    box.wait(300)
    assert [byte for byte in box.sent.split() if byte[0] == "F"][:2] == ["FC", "F8"]
    assert transport(box) == "FC"


def test_but_not_if_their_clock_is_not_the_boxs(boxed):
    box = boxed(RIG % "clock: a", after_a_crash=True)
    assert transport(box) == ""


@pytest.mark.parametrize("x", ["", "delay: 10ms"])
def test_nor_if_they_have_been_started_since(boxed, x):
    box = boxed(RIG % x + "scene: solo", after_a_crash=True)
    box.scene("cued")
    box.wait(100)
    box.engine.recover(box.output, box.now)  # as for the first listener of a virtual port
    assert transport(box) == "FA"


def test_drums_that_a_crash_left_running_get_stop_though_another_clock_led_for_a_while(boxed):
    rig = (
        ports().replace("inputs: {", "inputs: {click: {tempo: 120}, ")
        + "routes: {from: a, to: x}\n"
    )
    box = boxed(rig + "scenes: {one: [], two: [{from: click, to: x}]}", after_a_crash=True)
    box.a("F8")
    box.scene("two")
    box.wait(1000)
    assert "FC" not in box.take()
    box.stop()
    assert "FC" in box.sent
