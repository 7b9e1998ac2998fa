import pytest

from router.box.front_panel import FrontPanel
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

RIG = ports() + "routes: {from: [a, b], to: x}\nscenes: {one: [], two: [], three: []}\n"


@pytest.fixture
def controlled(boxed):
    return lambda *controls: boxed(RIG + f"controls: [{', '.join(f'{{{c}}}' for c in controls)}]")


@pytest.mark.parametrize(
    ("trigger", "press", "other"),
    [
        ("note: C1, channel: 10", "99 18 64 89 18 00", "90 18 00"),
        ("control_change: 80", "B3 50 30 50 40 50 7F 50 00", "B3 51 7F"),
        ("program_change: 5", "C0 05", "C0 06"),
        ("message: FA", "FA", "FC"),
        ("message: F0 7D 01 F7", "F0 7D 01 F7", "F0 7D 01 02 F7"),
    ],
)
def test_a_trigger_acts_once_and_is_consumed(controlled, trigger, press, other):
    box = controlled(f"input: a, {trigger}, send: C1 01, to: y")
    box.a(f"{press} {other}")
    assert box.heard() == {"x": other, "y": "C1 01"}
    box.b(press)
    assert "y" not in box.heard()


def test_a_switch_that_only_sends_127_presses_each_time(controlled):
    box = controlled("input: a, control_change: 80, do: next_scene")
    box.a("B0 50 7F 50 7F")
    assert box.box.memory.scene == "three"


def test_scenes_go_round(controlled):
    box = controlled("input: a, note: 0, do: previous_scene")
    box.a("90 00 01")
    assert box.box.memory.scene == "three"


def test_a_program_change_picks_a_scene_by_number(controlled):
    box = controlled("input: a, program_change: all, do: scene_by_number")
    box.a("C0 01 C0 03")
    assert (box.box.memory.scene, box.heard()) == ("two", {"x": "C0 03"})


def test_our_own_transport_always_passes_and_claims_nothing(controlled):
    box = controlled("input: b, note: 0, send: FC F2 00 00 FA, to: x")
    box.a("FA")
    box.b("90 00 01")
    box.a("F8")
    assert box.heard() == {"x": "FA FC F2 00 00 FA F8"}


def test_a_key_that_becomes_a_control_while_it_is_down_is_released(controlled):
    box = controlled()
    box.a("90 3C 64")
    box.reload(RIG + "controls: {input: a, note: 60, do: panic}")
    box.a("80 3C 00")
    assert box.heard() == {"x": "90 3C 64 80 3C 00"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("controls: {input: a, do: panic}", "has no trigger"),
        ("controls: {note: 1, do: panic}", "has no `input`"),
        ("controls: {gpio: 1}", "has no action"),
        ("controls: {gpio: 1, scene: tow}", "Did you mean 'two'"),
        ("controls: {gpio: 1, send: 90 3C, to: x}", "not whole MIDI"),
        ("controls: {gpio: 1, send: FA}", "has no `to`"),
        ("controls: [{gpio: 1, do: panic}, {gpio: 1, scene: one}]", "an earlier control"),
        ("controls: {gpio: 1, do: panic}\ngpio: {panic_button: 1}", "used 2 times"),
        ("m3mix: {in1: a, in2: b, out_a: x, out_b: y}", "does not go with m3mix"),
        ("scene: four", "no scene called"),
    ],
)
def test_a_mistake_is_named(config, text, cause):
    with pytest.raises(ConfigError, match=cause):
        config(RIG + text)


@pytest.fixture
def panel(boxed):
    box = boxed(RIG + "gpio: {panic_button: 17, output_leds: {x: 1, y: 2}, input_leds: {a: 3}}")
    box.panel = FrontPanel(box.box)
    box.panel.connect({17: False}, 0)
    return box


def test_the_button_super_panics_only_when_held_for_three_seconds(panel):
    for held, super_panics in ((2999, 0), (2, 0), (3000, 1)):
        panel.panel.move(17, True, panel.now)
        panel.wait(held)
        panel.panel.move(17, False, panel.now)
        assert panel.engine.panics["super_panic"] == super_panics
    assert panel.engine.panics["panic"] == 3


def test_the_leds_show_traffic_and_alternate_in_a_super_panic(panel):
    panel.a("C0 01")
    assert panel.panel.leds(panel.now) == {1: True, 2: False, 3: True}
    panel.wait(100)
    assert not any(panel.panel.leds(panel.now).values())
    panel.panic(sweep=True)
    seen = []
    for _ in range(3):
        seen.append([panel.panel.leds(panel.now)[line] for line in (1, 2)])
        panel.wait(250)
    assert seen == [[True, False], [False, True], [True, False]]


def test_each_controller_of_a_control_is_a_switch_of_its_own(controlled):
    box = controlled("input: a, control_change: 80-82, do: scene_by_number")
    box.a("B0 51 7F 52 64")
    assert box.box.memory.scene == "three"
