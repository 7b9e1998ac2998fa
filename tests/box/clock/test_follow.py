from itertools import pairwise
from random import Random

import pytest

from router.config.describe.whole import describe
from router.config.syntax.problems import ConfigError
from tests.support.merge import MS

TICK = 2500 / 120  # in milliseconds


def rig(x="", tempo=72, follow="true", routes="{from: [click, a, b], to: [x, y]}", more=""):
    return f"""
inputs: {{click: {{tempo: {tempo}, follow: {follow}}}, a: {{device: a}}, b: {{device: b}}}}
outputs: {{x: {{device: x, {x}}}, y: {{device: y}}}}
routes: [{routes}]
{more}
"""


def ticks(box, output="x"):
    return [at / MS for at, data in box.writes[output] for byte in data if byte == 0xF8]


def gaps(box, output="x"):
    return [later - at for at, later in pairwise(ticks(box, output))]


def tempo(box):
    return box.engine.own_clock.generator.tempo


def run(box, count, tick=TICK, name="a"):
    for _ in range(count):
        box.wait(tick)
        box.play(name, "F8")


def start(box, count=96, tick=TICK):
    """The track plays. What the outputs got before its Start is forgotten."""
    box.wait(100)
    box.a("FA")
    box.heard()
    run(box, count, tick)
    return box


def test_without_the_key_there_is_a_gap_and_then_the_old_tempo(boxed):
    box = start(boxed(rig(follow="false")))
    box.wait(1000)
    assert (max(gaps(box)) >= 500, tempo(box)) == (True, 72)


@pytest.mark.parametrize("own", [20, 72, 120, 300])
@pytest.mark.parametrize("end", ["", "FC"])
@pytest.mark.parametrize("count", [96, 101, 250])
def test_the_box_goes_on_in_time_at_each_output(boxed, own, end, count):
    box = start(boxed(rig(tempo=own)), count)
    assert len(ticks(box)) == count
    box.a(end)
    box.wait(3000)
    for output in "xy":
        assert max(gaps(box, output)) <= 3 * TICK
        assert all(gap == pytest.approx(TICK, abs=0.01) for gap in gaps(box, output)[count:])
        assert ticks(box, output)[-1] > box.now / MS - TICK - 0.01
    assert box.output.clock.master(box.now) == "click"


@pytest.mark.parametrize("late", [2, 3, 10, 22])
def test_one_late_tick_is_dropped_for_each_that_was_filled_in(boxed, late):
    box = start(boxed(rig()))
    box.wait(late * TICK)
    box.a("F8" * late)
    run(box, 10)
    assert len(ticks(box)) == len(ticks(box, "y")) == 96 + late + 10
    assert max(gaps(box)) <= 3 * TICK
    assert tempo(box) == pytest.approx(120, abs=0.3)


@pytest.mark.parametrize("after", range(0, 54, 6))
def test_a_long_stall_near_the_end_leaves_the_tempo_alone(boxed, after):
    box = start(boxed(rig()))
    box.wait(23 * TICK)
    box.a("F8" * 23)
    run(box, after)
    box.wait(1000)
    assert tempo(box) == 120


def test_ticks_that_stay_late_are_made_up_for_with_no_gap(boxed):
    box = start(boxed(rig()))
    box.wait(300)
    run(box, 30)
    assert len(ticks(box)) == 126
    assert max(gaps(box)) <= 3 * TICK
    assert tempo(box) == 120


@pytest.mark.parametrize("pause", [100, 300, 700, 5003])
@pytest.mark.parametrize("tick", [TICK, 25])
@pytest.mark.parametrize("end", ["", "FC"])
def test_the_master_returns_with_start_and_loses_no_tick(boxed, pause, tick, end):
    box = start(boxed(rig()), 200)
    box.a(end)
    box.wait(pause)
    box.heard()
    box.a("FA")
    began = box.now / MS
    run(box, 96, tick)
    assert box.sent.startswith("FA")
    assert ticks(box) == pytest.approx([began + tick * n for n in range(1, 97)], abs=0.01)
    assert tempo(box) == round(2500 / tick)


@pytest.mark.parametrize("shake", [2, 6, 10])
def test_a_jittery_master_keeps_its_count_and_gives_its_tempo(boxed, shake):
    box, rng, before = start(boxed(rig()), 0), Random(shake), 0
    for _ in range(500):
        off = rng.uniform(-shake, shake)
        run(box, 1, TICK + off - before)
        before = off
    run(box, 3)
    assert len(ticks(box)) == 503
    assert tempo(box) == pytest.approx(120, abs=shake / 8)


@pytest.mark.parametrize("new", [50, 119, 240])
def test_it_follows_a_change_of_tempo_and_keeps_the_count(boxed, new):
    box = start(boxed(rig()))
    run(box, 200, 2500 / new)
    assert (tempo(box), len(ticks(box))) == (new, 296)


@pytest.mark.parametrize(
    ("option", "by"),
    [("steady: 20ms", 1), ("clock_divide: 2", 2), ("delay: 700ms", 1), ("raw: true", 1)],
)
def test_an_outputs_options_hold_for_the_ticks_that_are_filled_in(boxed, option, by):
    box = start(boxed(rig(option)))
    box.wait(10 * TICK)
    box.a("F8" * 10)
    run(box, 94)
    box.wait(2000)
    began = box.data.rfind(b"\xfa") + 1
    after = gaps(box)[box.data[:began].count(0xF8) :]
    assert max(after) <= (2 + by) * TICK
    assert after[-20:] == pytest.approx([by * TICK] * 20, abs=0.1)
    late = 700 if "delay" in option else 0
    due = sum(at <= box.now / MS - late for at in ticks(box, "y"))
    assert len(after) + 1 == pytest.approx(due / by, abs=1)


def test_an_output_with_only_the_boxs_clock_gets_the_tempo(boxed):
    box = start(boxed(rig(routes="{from: click, to: [x, y]}, {from: a, to: x}")))
    assert gaps(box, "y")[-20:] == pytest.approx([TICK] * 20, abs=0.01)


def test_of_two_masters_the_first_outputs_counts(boxed):
    box = boxed(rig(routes="{from: [click, a], to: x}, {from: [click, b], to: y}"))
    start(box)
    box.b("FA")
    box.heard()
    for _ in range(100):
        run(box, 2)
        box.b("F8")
    assert (tempo(box), len(ticks(box, "y"))) == (120, 100)


def test_an_output_that_names_its_clock_gets_no_other(boxed):
    box = start(boxed(rig("clock: a")))
    box.wait(1000)
    assert len(ticks(box)) == 96


@pytest.mark.parametrize("count", range(96, 100))
def test_the_box_and_no_third_clock_takes_the_masters_place(boxed, count):
    box = start(boxed(rig()), 0)
    for _ in range(count):
        run(box, 1)
        box.b("F8")
    run(box, 120, 9, "b")
    assert (box.output.clock.master(box.now), tempo(box)) == ("click", 120)


def echo(box, milliseconds):
    """What y gets comes back on b, a little later."""
    for _ in range(milliseconds):
        box.writes["y"].clear()
        box.wait(1)
        box.b("F8" * len(ticks(box, "y")))


@pytest.mark.parametrize("divide", [1, 2])
@pytest.mark.parametrize("to_x", ["b", "[b, click]"])
def test_it_does_not_follow_its_own_echo(boxed, divide, to_x):
    text = rig(routes=f"{{from: click, to: y}}, {{from: {to_x}, to: x}}")
    box = boxed(text.replace("device: y", f"device: y, clock_divide: {divide}"))
    box.b("FA")
    echo(box, 5000)
    assert (box.output.clock.master(box.now), tempo(box)) == ("b", 72)
    box.engine.own_clock.generator.set_tempo(100, box.now)
    echo(box, 5000)
    assert tempo(box) == 100


SONGS = "scenes: {one: {routes: {from: a, to: x}}, two: {tempo: 90, routes: {from: a, to: x}}, "
SONGS += "three: {}}\n"


@pytest.mark.parametrize("change", ["hold", "cut"])
def test_a_song_that_drops_the_track_keeps_its_tempo(boxed, change):
    box = start(boxed(rig(routes="{from: click, to: x}", more=f"{SONGS}scene_change: {change}")))
    box.scene("three")
    box.wait(1000)
    assert (max(gaps(box)) <= 3 * TICK, tempo(box)) == (True, 120)


def test_a_songs_tempo_counts_only_after_the_track(boxed):
    box = start(boxed(rig(routes="{from: click, to: x}", more=SONGS)))
    box.scene("two")
    run(box, 3)
    assert tempo(box) == 120
    box.wait(100)
    box.scene("one")
    box.scene("two")
    box.wait(1000)
    assert tempo(box) == 90


def test_a_dump_a_note_and_a_panic_hold_up_no_tick(boxed):
    box = start(boxed(rig()))
    box.b("F0 7D 01")
    box.a("90 3C 64")
    box.wait(200)
    box.b("02 F7")
    box.panic()
    box.wait(1000)
    assert max(gaps(box)) <= 3 * TICK
    assert box.sent.replace("F8 ", "").startswith("F0 7D 01 02 F7 90 3C 64 80 3C")


def test_the_track_is_unplugged(boxed):
    box = start(boxed(rig()))
    box.unplug("a")
    box.wait(1000)
    assert (max(gaps(box)) <= 3 * TICK, tempo(box)) == (True, 120)


def test_the_track_is_a_peer_that_leaves(boxed):
    box = boxed(rig())
    box.peer("ann", "FA")
    for _ in range(96):
        box.wait(TICK)
        box.peer("ann", "F8")
    box.leave("ann")
    box.wait(1000)
    assert (max(gaps(box)) <= 3 * TICK, tempo(box)) == (True, 120)


@pytest.mark.parametrize("end", [lambda box: box.stop(), lambda b: b.reload(rig(follow="false"))])
def test_a_stop_or_a_reload_without_the_key_ends_the_filling(boxed, end):
    box = start(boxed(rig()))
    box.wait(100)
    end(box)
    box.heard()
    box.wait(300)
    assert not ticks(box)


def test_check_says_it(config):
    assert "it takes the tempo of another clock" in describe(config(rig()))


def test_it_is_refused_on_an_input_with_a_port(config):
    with pytest.raises(ConfigError, match="Move it to the input that has `tempo`"):
        config(rig().replace("device: a", "device: a, follow: true"))
