"""A button holds for itself, and its release is not lost with a port."""

import pytest

from tests.support.boxed import ports

DOWN, UP = "B0 33 7F", "B0 33 00"  # to an EZbus, that is Play
OTHER_DOWN, OTHER_UP = "B0 32 7F", "B0 32 00"  # and that Stop


@pytest.fixture(params=["control", "conversion", "profile"])
def buttons(request, boxed):
    def start(one, other="send: F6", x=""):
        made = [f"{{when: {{control_change: {n}}}, {b}}}" for n, b in ((51, one), (50, other))]
        bound = [
            f"{{input: a, control_change: {n}, to: x, {b}}}" for n, b in ((51, one), (50, other))
        ]
        desk = f"{{controls: {{play: {{{one}}}, stop: {{{other}}}}}}}"
        converts = f"{{from: a, to: x, convert: [{', '.join(made)}]}}"
        text = {
            "control": f"controls: [{', '.join(bound)}]",
            "profile": f"ezbus: {{input: a, to: x, profile: {desk}}}",
        }.get(request.param, "")
        return boxed(ports(x=x) + f"routes: [{{from: b, to: x}}, {converts * (not text)}]\n{text}")

    return start


@pytest.mark.parametrize(
    "both", ["send: 90 24 7F, release: 80 24 00", "send: B0 40 7F, release: B0 40 00"]
)
def test_two_that_play_one_key_or_pedal_share_it(buttons, both):
    box = buttons(both, both)
    box.a(f"{DOWN} {OTHER_DOWN} {UP}")
    assert not box.synth.is_silent
    box.a(OTHER_UP)
    assert box.synth.is_silent


@pytest.mark.parametrize(("on", "off"), [("90 24 7F", "80 24 00"), ("B0 40 7F", "B0 40 00")])
def test_one_may_end_what_another_began(buttons, on, off):
    box = buttons(f"send: {on}", f"send: {off}")
    box.a(f"{DOWN} {UP} {OTHER_DOWN}")
    assert box.sent == f"{on} {off}"


@pytest.mark.parametrize(
    "button", ["send: 90 24 7F", "send: B0 40 00, release: B0 40 7F", "send: FC, release: FA"]
)
def test_one_that_is_unplugged_leaves_nothing_going(buttons, button):
    box = buttons(button)
    box.a(DOWN)
    box.unplug("a")
    assert (box.synth.is_silent, box.synth.count("FA")) == (True, 0)


@pytest.mark.parametrize("x", ["", "delay: 50ms", "raw: true"])
@pytest.mark.parametrize("release", ["B0 17 00", "F0 00 F7", "B0 63 01 B0 62 02 B0 06 00"])
@pytest.mark.parametrize("loss", ["down", "behind a dump", "unwritten"])
def test_a_release_that_is_lost_with_the_port_goes_when_that_returns(buttons, x, release, loss):
    box = buttons(f"send: B0 17 7F, release: {release}", x=x)
    box.a(DOWN)
    box.wait(100)
    {"down": box.unplug_output, "behind a dump": lambda: box.b("F0 01"), "unwritten": box.jam}[
        loss
    ]()
    box.a(UP)
    box.wait(100)
    box.unplug_output()
    box.unjam()
    box.take()
    box.plug_output()
    assert box.sent.startswith(release)


@pytest.mark.parametrize("meanwhile", ["nothing", "pressed again", "another value"])
def test_but_not_if_it_has_left_or_a_newer_value_has_come(buttons, meanwhile):
    box = buttons("send: B0 17 7F, release: B0 17 00")
    box.a(DOWN + UP * (meanwhile == "nothing"))
    box.unplug_output()
    if meanwhile != "nothing":
        box.a(UP)
        box.a(DOWN) if meanwhile == "pressed again" else box.b("B0 17 33")
    box.take()
    box.plug_output()
    assert box.synth.count("B0 17 00") == 0


def test_a_release_that_waits_is_not_lost_at_the_exit(buttons):
    box = buttons("send: 90 10 7F, release: 90 10 00", x="raw: true")
    box.a(DOWN)
    box.b("F0 01")
    box.box.let_go(box.now)
    box.stop()
    assert box.sent == "90 10 7F F0 01 90 10 00"


@pytest.mark.parametrize("end", [lambda box: box.a("D0 00"), lambda box: box.unplug("a")])
def test_a_value_made_from_pressure_comes_to_rest_when_its_port_returns(boxed, end):
    made = "{when: channel_pressure, control_change: 74, range: 20-100}"
    box = boxed(ports() + f"routes: {{from: a, to: x, convert: {made}}}")
    box.a("D0 7F")
    box.unplug_output()
    end(box)
    box.plug_output()
    assert box.synth.controllers[0, 74] == 20


@pytest.mark.parametrize(
    ("other", "played"),
    [
        ("send: B0 40 00, release: B0 40 7F", f"{DOWN} {OTHER_DOWN}"),
        ("send: B0 40 00 B0 40 7F", f"{DOWN} {OTHER_DOWN} {OTHER_UP} {UP}"),
        ("send: B0 40 7F", f"{OTHER_DOWN} {OTHER_UP} {DOWN} {UP}"),
    ],
)
def test_a_pedal_that_is_not_released_by_the_button_that_pressed_it_is_anyones(
    buttons, other, played
):
    box = buttons("send: B0 40 7F, release: B0 40 00", other)
    box.a(played)
    assert box.synth.is_silent


@pytest.mark.parametrize(
    ("release", "newer", "owed"),
    [("B0 07 00 B0 0A 40", "B0 07 64", "B0 0A 40"), ("B0 00 01 C0 01", "C0 09", "")],
)
def test_a_value_that_has_left_since_cancels_a_release_that_is_in_doubt(
    buttons, release, newer, owed
):
    box = buttons(f"send: F6, release: {release}", x="raw: true")
    box.output.wire.unnoticed_for = 10**9
    box.a(f"{DOWN} {UP}")
    box.b(newer)
    box.unplug_output()
    box.take()
    box.plug_output()
    assert box.sent == owed
