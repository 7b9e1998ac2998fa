import pytest

from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

DOWN, UP = "B0 50 7F", "B0 50 00"


def rig(mode, trigger="control_change: 80"):
    control = f"{{input: a, {trigger}, to: x, {mode}}}"
    return ports() + f"routes: {{from: b, to: x}}\ncontrols:\n- {control}\n"


def answers(box, *moves):
    return [box.a(move) or box.take() for move in moves]


@pytest.mark.parametrize(
    ("mode", "sent"),
    [
        ("controller: 7", ["B0 07 7F", "B0 07 00"] * 2),
        ("controller: 7, toggle: true, to_channel: 3", ["B2 07 7F", "", "B2 07 00", ""]),
        ("controller: 7, invert: true", ["", "B0 07 7F", "B0 07 00", "B0 07 7F"]),
        ("controller: 7, latching: true", ["B0 07 7F B0 07 00"] * 4),
        ("controller: 7, latching: true, toggle: true", ["B0 07 7F", "B0 07 00"] * 2),
        ("program: 12", ["C0 0C", ""] * 2),
        ("program: next", ["C0 01", "", "C0 02", ""]),
        ("program: previous", ["C0 7F", "", "C0 7E", ""]),
        ("transport: start", ["FA", ""] * 2),
        ("transport: continue, release: FC", ["FB", "FC"] * 2),
        ("send: 90 24 64, release: 80 24 00", ["90 24 64", "80 24 00"] * 2),
        ("release: F0 7D F7", ["", "F0 7D F7"] * 2),
    ],
)
def test_each_mode(boxed, mode, sent):
    assert answers(boxed(rig(mode)), DOWN, UP, DOWN, UP) == sent


def test_next_program_follows_any_player_and_what_still_waits(boxed):
    box = boxed(rig("program: next"))
    box.b("C0 20 F0 01")
    box.a(f"{DOWN} {UP} {DOWN} {UP}")
    box.b("F7")
    assert box.sent == "C0 20 F0 01 F7 C0 21 C0 22"


@pytest.mark.parametrize("end", [lambda box: box.a(UP), lambda box: box.unplug("a")])
def test_it_repeats_while_held(boxed, end):
    box = boxed(rig("program: next, repeat: true"))
    box.a(DOWN)
    box.wait(499)
    assert box.take() == "C0 01"
    box.wait(200)
    end(box)
    box.wait(2000)
    assert box.take() == "C0 02 C0 03"


def test_it_stops_repeating_though_no_release_comes(boxed):
    box = boxed(rig("program: next, repeat: true"))
    box.a(DOWN)
    box.wait(100_000)
    assert len(box.data) == 2 * 128


@pytest.mark.parametrize(
    ("mode", "sent"),
    [
        ("controller: 7", "B0 07 00"),
        ("controller: 7, toggle: true", ""),
        ("controller: 64, toggle: true", "B0 40 00"),
        ("send: 90 24 64, release: 80 24 00, toggle: true", "80 24 00"),
    ],
)
@pytest.mark.parametrize(
    "lose", [lambda box: box.unplug("a"), lambda box: box.reload(rig("program: 1"))]
)
def test_a_lost_switch_hangs_nothing(boxed, mode, sent, lose):
    box = boxed(rig(mode))
    answers(box, DOWN)
    lose(box)
    assert box.sent == sent


def test_a_toggle_keeps_its_state_through_a_reload(boxed):
    text = rig("controller: 7, toggle: true")
    box = boxed(text)
    answers(box, DOWN, UP)
    box.reload(text + "- {input: a, note: 1, do: panic}")
    assert answers(box, DOWN) == ["B0 07 00"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (rig("controller: 120"), "not a controller"),
        (rig("program: nxt"), "not next, previous or a program"),
        (rig("program: 1, send: FA"), "has send and program"),
        (rig("send: FA, to_channel: 2"), "goes with controller or program"),
        (rig("send: FA, toggle: true"), "nothing to turn off"),
        (rig("controller: 1, repeat: true"), "repeat does not go with"),
        (rig("program: next, repeat: true", "message: FA"), "can be held"),
    ],
)
def test_a_mode_that_cannot_work_is_refused(config, text, told):
    with pytest.raises(ConfigError, match=told):
        config(text)


def test_a_reload_ends_only_what_the_changed_control_holds(boxed):
    text = rig("controller: 64, toggle: true")
    box = boxed(text + "- {input: a, note: 1, send: 90 24 64, to: x}")
    answers(box, DOWN, UP, "90 01 01")
    box.reload(text)
    assert box.sent == "80 24 40"


def test_a_toggled_pedal_that_a_panic_lifted_goes_down_at_the_next_press(boxed):
    box = boxed(rig("controller: 64, toggle: true"))
    answers(box, DOWN, UP)
    box.panic()
    box.settle()
    assert answers(box, DOWN)[0].endswith("B0 40 7F")
