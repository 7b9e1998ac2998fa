"""The box's own clock, with simulated time."""

import random
from itertools import pairwise

import pytest

from router.engine.clock.generator import Generator
from tests.support.merge import MS

RIG = """
inputs: {click: {tempo: 120}, a: {device: a}, b: {device: b}}
outputs: {x: {device: x, %s}, y: {device: y}}
routes: [{from: [click, a], to: [x, y]}]
scenes: {one: [], slow: {tempo: 60}, free: []}
controls:
  - {input: b, note: 0, do: tap}
  - {input: b, note: 1, do: start}
  - {input: b, note: 2, do: stop}
  - {input: b, note: 3, do: continue}
  - {input: b, note: 4, send: FA, to: x}
"""
TAP, START, STOP, CONTINUE, START_X = (f"90 0{n} 7F 0{n} 00" for n in range(5))
PERIOD = 2500 / 120


@pytest.fixture
def box(boxed):
    return boxed(RIG % "")


def times(box, status=0xF8, output="x"):
    return [at / MS for at, data in box.writes[output] for byte in data if byte == status]


def tempo(box):
    return box.engine.own_clock.generator.tempo


def test_an_hour_is_off_by_less_than_a_tick_however_late_each_wake_is():
    rng, generator, now, ticks = random.Random(1), Generator(126.5), 10**15, 0
    end = now + 3600_000 * MS
    while now <= end:
        ticks += len(generator.advance(now))
        now = generator.deadline + rng.randrange(3 * MS)
    assert abs(ticks - 1 - 126.5 * 24 * 60) <= 1
    assert abs(generator.deadline - 10**15 - ticks * 2500 * MS / 126.5) < 2


@pytest.mark.parametrize("seed", range(20))
def test_a_new_tempo_begins_at_the_next_tick(box, seed):
    rng = random.Random(seed)
    new = rng.uniform(20, 300)
    box.wait(100 + rng.random() * 30)
    changed_at = box.now / MS
    box.engine.own_clock.generator.set_tempo(new, box.now)
    box.wait(500)
    intervals = [b - a for a, b in pairwise(times(box))]
    old = sum(at <= changed_at for at in times(box))
    assert intervals == pytest.approx([PERIOD] * old + [2500 / new] * (len(intervals) - old))


@pytest.mark.parametrize(("stall", "sent", "lost"), [(10, 10, 0), (24, 24, 0), (30, 24, 6)])
def test_after_a_stall_up_to_a_beat_of_ticks_is_sent(box, stall, sent, lost):
    box.wait(1)
    box.take()
    box.now += round(stall * PERIOD * MS)
    box.wait(0)
    assert (len(box.data), box.engine.sources["click"].drops["stall"]) == (sent, lost)
    box.wait(PERIOD)
    assert times(box)[-1] == pytest.approx((stall + 1) * PERIOD)


@pytest.mark.parametrize("steady", ["", "steady: 6ms"])
@pytest.mark.parametrize("before_a_tick", [0, 0.3, 1.9, 2.1, 15])
def test_start_is_a_millisecond_ahead_of_its_tick_and_moves_no_tick(boxed, steady, before_a_tick):
    box = boxed(RIG % steady)
    box.wait(10 * PERIOD - before_a_tick)
    box.b(START)
    box.wait(100)
    (start,) = times(box, 0xFA)
    first = times(box)[box.data.index(0xFA)]
    assert 1 <= first - start < PERIOD + 3
    assert [b - a for a, b in pairwise(times(box))] == pytest.approx(
        [PERIOD] * (len(times(box)) - 1)
    )


def test_stop_and_continue_keep_their_order_and_the_ticks_go_on(box):
    box.wait(PERIOD - 1)
    box.b(f"{START} {STOP} {CONTINUE}")
    box.wait(PERIOD + 2)
    assert box.sent == "F8 F8 FA FC FB F8"


@pytest.mark.parametrize("ending", ["stop", "reload"])
def test_a_clock_that_ends_while_playing_sends_stop(box, ending):
    box.wait(5)
    box.b(START)
    if ending == "stop":
        box.stop()
    else:
        box.reload((RIG % "").replace("{tempo: 120}", "{device: c}").partition("scenes")[0])
    box.wait(100)
    assert box.sent == "F8 FA FC"


@pytest.mark.parametrize(
    ("player", "played", "sent"),
    [
        ("a", "FA", "FA FC"),
        ("a", "FB", "FB FC"),
        ("a", "FA FC", "FA FC"),
        ("b", START_X, "FA FC"),
    ],
)
def test_drums_that_a_pedal_started_get_stop_when_the_clock_ends(box, player, played, sent):
    box.wait(5)
    getattr(box, player)(played)
    box.wait(100)
    box.stop()
    assert " ".join(byte for byte in box.sent.split() if byte != "F8") == sent


def test_drums_that_a_sequencer_clocks_get_no_stop_when_our_clock_ends(box):
    box.a("F8 FA F8")
    box.stop()
    assert "FC" not in box.sent


SONGS = """
inputs: {click: {tempo: 120}, b: {device: b}}
outputs: {x: {device: x, %s}, y: {device: y}}
routes: [{from: click, to: y}]
scenes: {one: [{from: click, to: x}], two: [{from: click, to: x, only: clock}], solo: []}
controls: [{input: b, note: 1, do: start}]
"""


@pytest.mark.parametrize("options", ["", "delay: 30ms, steady: 4ms, clock_divide: 2"])
def test_an_output_that_loses_the_playing_clock_gets_stop(boxed, options):
    box = boxed(SONGS % options)
    box.wait(5)
    box.b(START)
    box.scene("two")
    box.scene("solo")
    box.wait(100)
    assert box.sent == "F8 FA FC"
    assert times(box, 0xFC, "y") == []


def test_an_output_that_is_removed_while_the_clock_plays_gets_stop(box):
    box.wait(5)
    box.b(START)
    box.reload(
        "inputs: {click: {tempo: 120}}\noutputs: {y: {device: y}}\nroutes: [{from: click, to: y}]"
    )
    assert box.heard() == {"x": "F8 FA FC", "y": "F8 FA"}


def test_an_output_that_loses_a_stopped_clock_gets_nothing(boxed):
    box = boxed(SONGS % "")
    box.wait(5)
    box.scene("solo")
    box.wait(100)
    assert box.sent == "F8"


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ([600, 600, 600], 100),
        ([590, 620, 590], 100),
        ([600, 20, 580, 100, 500], 100),  # two bounces
        ([400, 400, 400, 1500], 150),  # a pause
        ([400, 400, 400, 1500, 1000], 60),
        ([500, 500, 500, 480, 480, 480], 125),
        ([2900, 500, 500, 500], 120),  # a stray first tap
        ([4000], 120),
        ([170, 170, 170], 300),
    ],
)
def test_tap_tempo(box, gaps, expected):
    for gap in [0, *gaps]:
        box.wait(gap)
        box.b(TAP)
    assert tempo(box) == expected


def test_a_tapped_tempo_lasts_until_a_scene_has_one(box):
    def tap():
        for _ in range(4):
            box.wait(600)
            box.b(TAP)

    tap()
    box.scene("free")
    box.reload(RIG % "rate: din")
    assert tempo(box) == 100
    box.scene("slow")
    assert tempo(box) == 60
    tap()
    box.reload(RIG % "")
    box.scene("one")
    assert tempo(box) == 100
    box.reload((RIG % "").replace("120", "90"))
    assert tempo(box) == 90


def echo(box, milliseconds, latency, rng=random):
    """A drum machine on output x passes all timing back to input a."""
    end = box.now + milliseconds * MS
    while box.now < end:
        box.wait(0.5)
        heard, box.echoed = box.writes["x"][getattr(box, "echoed", 0) :], len(box.writes["x"])
        due = getattr(box, "due", [])
        due += [(at + (latency + rng.random()) * MS, data) for at, data in heard]
        while due and due[0][0] <= box.now:
            box.a(due.pop(0)[1])
        box.due = due


@pytest.mark.parametrize("options", ["", "clock_divide: 2", "delay: 30ms, steady: 4ms"])
@pytest.mark.parametrize("latency", [0.7, 4, 20])
def test_an_echo_neither_takes_the_clock_nor_doubles_it(boxed, options, latency):
    box, rng = boxed(RIG % options), random.Random(1)
    box.b(START)
    echo(box, 3000, latency, rng)
    for step in (f"{STOP} {START} {STOP}", START_X, CONTINUE, STOP):
        box.b(step)
        echo(box, 300, latency, rng)
    box.now += 700 * MS  # the machine stalls, and the daemon reads its inputs first
    box.a("F8")
    echo(box, 300, latency, rng)
    box.scene("slow")
    echo(box, 600, latency, rng)
    box.a("FA")  # its own button is pressed
    echo(box, 600, latency, rng)
    assert {output.clock.master(box.now) for output in box.engine.outputs.values()} == {"click"}
    assert len(times(box, output="y")) == box.engine.sources["click"].messages[0xF8]
    assert [b for b in box.bytes_of("y") if b != 0xF8] == [*bytes.fromhex("FA FC FA FC FB FC FA")]


@pytest.mark.parametrize("bpm", [60, 100, 121, 124])
def test_a_real_sequencer_takes_the_clock_with_its_start(box, bpm):
    for tick in range(205):
        box.wait(2500 / bpm)
        box.a("FA F8" if tick == 200 else "F8")
    assert box.output.clock.master(box.now) == "a"
    assert box.sent.endswith("FA F8 F8 F8 F8 F8")
