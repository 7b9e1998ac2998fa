"""A toggle does the same in a control, a conversion and an EZbus profile."""

import pytest

from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports
from tests.support.ezbus import table

PRESS = "B0 33 7F B0 33 00"  # to an EZbus, that is Play
SONGS = """
sounds: {dry: {to: x, set: {23: 0}}, wet: {to: x, set: {23: 100}}, low: {to: x, set: {23: 40}}}
scenes: {plain: [], dry: {sounds: dry}, wet: {sounds: wet}, low: {sounds: low}, too: {sounds: dry}}
"""
CONTROLLER, PEDAL, NOTE = (
    ("B0 17 7F", "B0 17 00"),
    ("B0 40 7F", "B0 40 00"),
    ("90 24 7F", "90 24 00"),
)
WHEEL, SYSEX, PROGRAM = ("B0 01 7F", "B0 01 00"), ("F0 01 F7", "F0 00 F7"), ("C0 05", "C0 06")
TRANSPORT = "FA", "FC"


@pytest.fixture(params=["control", "conversion", "profile"])
def toggle(request, boxed):
    def start(messages, x="", to="x"):
        sends = f"send: {messages[0]}, release: {messages[1]}, toggle: true"
        converts = f"{{from: a, to: {to}, convert: {{when: {{control_change: 51}}, {sends}}}}}"
        text = {
            "control": f"controls: {{input: a, control_change: 51, to: {to}, {sends}}}",
            "profile": f"ezbus: {{input: a, to: {to}, profile: {table(f'play: {{{sends}}}')}}}",
        }.get(request.param, "")
        routes = f"routes: [{{from: b, to: x}}, {converts * (not text)}]\n"
        return boxed(ports(x=x) + routes + text + SONGS)

    return start


def press(box):
    box.wait(500)
    box.heard()
    box.a(PRESS)
    box.wait(500)
    return box.sent


@pytest.mark.parametrize("messages", [CONTROLLER, PEDAL, NOTE, WHEEL, SYSEX, PROGRAM])
@pytest.mark.parametrize("x", ["", "delay: 1ms, rate: din", "raw: true"])
def test_each_press_turns_it_on_or_off(toggle, messages, x):
    box = toggle(messages, x)
    box.a(f"{PRESS} " * 3)
    box.wait(100)
    assert box.sent == " ".join([*messages, messages[0]])


@pytest.mark.parametrize("x", ["", "delay: 200ms"])
@pytest.mark.parametrize(("song", "sent"), [("dry", 127), ("low", 127), ("wet", 0)])
@pytest.mark.parametrize("presses", [0, 1])
def test_it_sends_the_opposite_of_what_a_song_has_set(toggle, x, song, sent, presses):
    box = toggle(CONTROLLER, x)
    box.a(PRESS * presses)
    box.scene(song)
    box.a(PRESS)
    box.wait(500)
    assert box.synth.messages[-1] == bytes([0xB0, 23, sent])


def test_a_sound_that_was_not_sent_again_has_set_nothing(toggle):
    box = toggle(CONTROLLER)
    box.scene("dry")
    box.a(PRESS)
    box.b("90 3C 64")
    box.scene("too")
    assert press(box) == "B0 17 00"


@pytest.mark.parametrize(
    ("messages", "played"),
    [
        (CONTROLLER, "B0 17 00"),
        (PROGRAM, "C0 09"),
        (WHEEL, "B0 79 00"),
        (NOTE, "B0 7E 01"),
        (TRANSPORT, "F8 FC"),
    ],
)
def test_and_of_what_another_player_has_sent(toggle, messages, played):
    box = toggle(messages)
    box.a(PRESS)
    box.b(played)
    assert press(box) == messages[0]


def test_another_foot_on_the_pedal_does_not_keep_it_from_lifting(toggle):
    box = toggle(PEDAL)
    box.a(PRESS)
    box.b("B0 40 7F B0 40 00")
    assert press(box) == "B0 40 00"


@pytest.mark.parametrize("x", ["", "delay: 900ms"])
@pytest.mark.parametrize("messages", [NOTE, PEDAL, WHEEL])
def test_what_a_panic_has_ended_is_turned_on_by_the_next_press(toggle, messages, x):
    box = toggle(messages, x)
    box.a(PRESS)
    box.panic()
    box.take()
    box.a(PRESS)
    box.wait(1000)
    assert box.sent == messages[0]


@pytest.mark.parametrize(("messages", "x"), [(CONTROLLER, ""), (SYSEX, ""), (NOTE, "raw: true")])
def test_what_a_panic_leaves_alone_stays_on(toggle, messages, x):
    box = toggle(messages, x)
    box.a(PRESS)
    box.panic()
    assert press(box) == messages[1]


@pytest.mark.parametrize("messages", [CONTROLLER, SYSEX, NOTE, PEDAL, WHEEL])
def test_an_unplug_turns_off_only_what_could_hang(toggle, messages):
    box = toggle(messages)
    box.a(PRESS)
    box.take()
    box.unplug("a")
    assert box.sent == ("" if messages in (CONTROLLER, SYSEX) else messages[1])


def test_a_note_that_one_output_has_lost_is_still_ended_on_the_other(toggle):
    box = toggle(NOTE, to="[x, y]")
    box.a(PRESS)
    box.unplug_output("x")
    box.plug_output("x")
    press(box)
    assert box.heard() == {"x": "90 24 00", "y": "90 24 00"}


def test_a_daw_that_tells_a_value_has_set_it(boxed):
    profile = "{controls: {play: {control_change: 23, toggle: true}}}"
    box = boxed(ports() + f"ezbus: {{input: a, to: x, feedback: b, profile: {profile}}}")
    box.b("B0 17 7F")
    assert press(box) == "B0 17 00"


def test_latching_is_another_word_for_it_where_it_always_was(config):
    route = ports() + "routes: {from: a, to: x, convert: {when: {control_change: 1}, note: 1, %s}}"
    assert config(route % "latching: true") == config(route % "toggle: true") != config(route % "")
    with pytest.raises(ConfigError, match="`latching` means the same as `toggle` here"):
        config(route % "toggle: true, latching: false")


def test_an_unplug_ends_its_note_on_a_raw_output_whatever_became_of_its_controller(toggle):
    box = toggle(("90 24 64 B0 17 7F", "80 24 00 B0 17 00"), "raw: true")
    box.a(PRESS)
    box.b("B0 17 00")
    box.unplug("a")
    assert box.synth.is_silent


@pytest.mark.parametrize("meanwhile", [0, 1])
def test_a_wheel_that_an_unplug_puts_to_rest_undoes_no_later_press(toggle, meanwhile):
    box = toggle(WHEEL, "delay: 200ms")
    box.b("B0 01 10" if meanwhile else "B0 01 70")
    box.unplug("b")
    box.wait(50)
    box.a(PRESS * meanwhile)
    assert press(box) == WHEEL[meanwhile]
