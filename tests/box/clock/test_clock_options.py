"""An output's `steady`, `clock_divide` and `delay`, with simulated time."""

import random
import statistics
from itertools import pairwise

import pytest

from tests.support.boxed import ports
from tests.support.merge import MS, sysex
from tests.support.random_play import gesture

ROUTES = "routes: {from: [a, b], to: [x, y]}\n"


@pytest.fixture
def start(boxed):
    return lambda x, more="": boxed(ports(x=x) + ROUTES + more)


def timed(box, output):
    return [(at / MS, byte) for at, data in box.writes[output] for byte in data]


def play_clock(box, tempos, rng, shake=2, player="a"):
    """Return when each tick should have come."""
    grid = []
    for tempo in tempos:
        grid.append((grid[-1] if grid else box.now / MS) + 2500 / tempo)
        box.wait(max(grid[-1] + rng.uniform(-shake, shake) - box.now / MS, 0))
        box.play(player, "F8")
    return grid


def some_timing(box, rng):
    """Jumps and ramps of tempo, Stop, Song Position, and a change of master."""
    player = "a"
    for _ in range(12):
        tempo, ramp = rng.uniform(30, 280), rng.choice([0, 0, 0.2, -0.1])
        play_clock(
            box,
            [tempo + ramp * n for n in range(rng.randrange(1, 70))],
            rng,
            rng.choice([0, 2, 9]),
            player,
        )
        box.wait(rng.choice([0, 0, 1, 700]))
        box.play(player, rng.choice(["FC", "FA", "FC FB", "FC F2 05 00 FB", "F2 0A 01", "F6"]))
        if rng.random() < 0.3:
            box.play(player, "FC")
            player = "b" if player == "a" else "a"
            box.play(player, "FA")
    box.wait(100)


@pytest.mark.parametrize("seed", range(40))
def test_steady_neither_loses_nor_invents_a_tick_and_keeps_the_order(start, seed):
    rng = random.Random(seed)
    limit = rng.choice([1, 6, 20])
    box = start(f"steady: {limit}ms")
    some_timing(box, rng)
    steadied, plain = ([pair for pair in timed(box, name) if pair[1] != 0xF6] for name in "xy")
    assert [byte for _, byte in steadied] == [byte for _, byte in plain]
    assert all(
        0 <= left - came <= limit + 1e-6
        for (left, _), (came, _) in zip(steadied, plain, strict=True)
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("after", [90, 126, 180])
def test_steady_evens_a_clock_out_and_settles_within_two_beats_of_a_jump(start, seed, after):
    box = start("steady: 6ms")
    grid = play_clock(box, [120] * 400 + [after] * 100, random.Random(seed))
    box.wait(10)

    def shake(output, ticks):
        errors = [at - due for (at, _), due in zip(timed(box, output), grid, strict=True)][ticks]
        return statistics.mean(abs(b - a) for a, b in pairwise(errors))

    for ticks in (slice(48, 400), slice(448, 472)):
        assert shake("x", ticks) < shake("y", ticks) / 4


def test_a_flood_of_ticks_is_not_held_without_bound(start):
    box = start("steady: 20ms")
    box.a("F8" * 1000)
    assert len(box.data) >= 1000 - 256
    box.wait(21)
    assert len(box.data) == 1000


@pytest.mark.parametrize(
    ("played", "heard"),
    [
        ("F8 F8 F8 F8 F8", "F8 F8"),
        ("F8 F8 FA F8 F8 F8 F8", "F8 FA F8 F8"),
        ("FA F8 FC F8 F8 F8 F8 FB F8 F8", "FA F8 FC F8 FB"),
        ("F2 06 00 FB F8", "F2 02 00 FB F8"),
        ("F2 05 00 FB" + " F8" * 6, "F2 02 00 FB"),
        ("F2 05 00 F8 F8 FB" + " F8" * 7, "F2 02 00 FB F8"),
    ],
)
def test_a_clock_divided_by_three(start, played, heard):
    box = start("clock_divide: 3")
    box.a(played)
    assert box.sent == heard
    assert box.drops["divided"] == played.count("F8") - heard.count("F8")


def places(writes):
    """When a device that follows this clock plays which tick of the song."""
    place, is_running, found = 0, False, []
    for at, data in writes:
        data = iter(data)
        for byte in data:
            if byte == 0xF2:
                place = (next(data) | next(data) << 7) * 6
            elif byte == 0xF8 and is_running:
                found.append((at, place))
                place += 1
            elif byte in (0xFA, 0xFB, 0xFC):
                place, is_running = place * (byte != 0xFA), byte != 0xFC
    return found


@pytest.mark.parametrize("seed", range(40))
def test_a_divided_clock_stays_on_the_beat(start, seed):
    rng = random.Random(seed)
    by = rng.choice([2, 3, 4, 5, 24, 96])
    box = start(f"clock_divide: {by}")
    box.a("FA")
    some_timing(box, rng)
    divided, whole = places(box.writes["x"]), places(box.writes["y"])
    assert divided
    assert {(at, place * by) for at, place in divided} <= set(whole)
    on_the_beat = [place for _, place in whole if place % (6 * by) == 0]
    assert [place * by for _, place in divided if place % 6 == 0] == on_the_beat


@pytest.mark.parametrize("seed", range(30))
def test_what_is_delayed_is_as_if_it_were_played_later(boxed, seed):
    def perform(options):
        rng = random.Random(seed)
        box = boxed(
            ports(x=f"rate: din, {options}")
            + """
sounds: {s: {to: x, program: 1}, t: {to: x, program: 2}}
routes: {from: b, to: x, convert: {when: {control_change: 2}, nrpn: 5}}
scenes: {one: {from: a, sound: s}, two: {from: a, sound: t, transpose: 1}}"""
        )
        box.wait(100)
        box.take()
        for _ in range(200):
            player, dice = rng.choice("ab"), rng.random()
            if dice < 0.05:
                box.scene(rng.choice(["one", "two"]))
            elif dice < 0.07:
                box.unplug(player)
            else:
                box.play(player, rng.choice([*gesture(rng), "F8", "FA", "FC", sysex(40), "F0 01"]))
            box.wait(rng.choice([0.001, 1, 5]))
        box.wait(3000)
        return box

    now, later = perform(""), perform("delay: 70ms")
    assert now.data == later.data
    assert [at - 70 for at, _ in timed(later, "x")] == pytest.approx(
        [at for at, _ in timed(now, "x")]
    )
    assert later.output.wire.latency.counts == now.output.wire.latency.counts


@pytest.mark.parametrize("ending", ["panic", "stop"])
def test_a_panic_or_a_stop_does_not_wait_and_no_delayed_note_sounds_after_it(start, ending):
    box = start("delay: 500ms")
    box.a("90 3C 64")
    box.wait(600)
    box.a("90 3E 64 B0 40 7F C0 05")
    getattr(box, ending)()
    assert box.synth.is_silent
    box.wait(1000)
    assert (box.synth.is_silent, box.synth.count("90 3E 64"), box.synth.count("C0 05")) == (
        True,
        0,
        1,
    )


@pytest.mark.parametrize("after", ["", "delay: 10ms", "delay: 900ms"])
def test_the_order_is_kept_when_a_reload_changes_the_delay(start, after):
    box = start("delay: 500ms")
    box.a("90 3C 64")
    box.wait(5)
    box.box.load(box._config(ports(x=after) + ROUTES).setup, box.now)
    box.a("80 3C 00")
    box.wait(1000)
    assert box.sent == "90 3C 64 80 3C 00"


def test_past_its_bound_the_oldest_goes_on_early(start):
    box = start("delay: 1")
    box.a(b"\xc0\x01" * 20000)
    assert (len(box.data), box.output.delay.size) == (2 * (20000 - 16384), 2 * 16384)
    box.wait(1001)
    assert (len(box.data), box.drops) == (40000, {})


@pytest.mark.parametrize("before", ["", "delay: 10ms", "delay: 300ms"])
def test_a_reload_that_raises_the_delay_lets_a_flowing_dump_finish_first(start, before):
    box, dump = start(before), sysex(100)
    for at in range(100):
        box.a(dump[at : at + 1])
        box.wait(10)
        if at == 50:
            box.b("C0 01")
            box.reload(ports(x="delay: 1") + ROUTES)
    box.wait(2000)
    assert box.data == dump + b"\xc0\x01"
    assert max(b - a for (a, _), (b, _) in pairwise(timed(box, "x")[:100])) == 10
    box.b("C0 02")
    box.wait(999)
    assert box.synth.count("C0 02") == 0
