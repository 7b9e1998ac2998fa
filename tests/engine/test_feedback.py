import itertools
import random

import pytest

from router.engine.rig import Filter, Route
from tests.support.cabling import Cabled
from tests.support.merge import MS, Merge, rig_of, sysex
from tests.support.synth import Synth

CABLES = {
    "a program": ({}, {"delay": 0.2}),
    "a DIN cable": ({"rate": 3125}, {"delay": 0.1, "speed": 3125}),
    "a USB interface": ({"hardware": True}, {"delay": 2, "speed": 3125}),
}

SEEDS = {
    "a held note": ("a", "90 3C 64"),
    "a short note": ("a", "90 3C 64 80 3C 40"),
    "a chord and the pedal": ("a", "90 3C 64 40 64 43 64 B0 40 7F"),
    "a program change": ("a", "C0 05"),
    "a pedal": ("a", "B0 40 7F"),
    "a bend": ("a", "E0 00 7F E0 00 40"),
    "a stray note-off": ("a", "80 3C 00"),
    "a stop": ("a", "FA FC"),
    "a SysEx": ("a", "F0 7D 01 F7"),
    "a note on the looped input itself": ("b", "90 3C 64 90 3C 00"),
}


def looped(cable="a program", **options):
    wire, line = CABLES[cable]
    merge = Cabled(**wire, **options)
    merge.cable("out", "b", **line)
    return merge


@pytest.mark.parametrize("cable", CABLES)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_loop_is_named_and_stilled(cable, seed):
    merge = looped(cable, outputs=("out", "spare"))
    merge.play(*SEEDS[seed])
    merge.run(1500)
    assert merge.loops == {"b": ["out"]}
    assert merge.is_calm
    merge.a("80 3C 40 40 40 43 40 B0 40 00")
    merge.run(100)
    assert merge.synth.is_silent


@pytest.mark.parametrize("cable", CABLES)
@pytest.mark.parametrize("also", [0xFE, 0xF8], ids=["sensing", "clock"])
def test_a_loop_of_one_note_off_is_stilled_though_its_keyboard_goes_on_sending(cable, also):
    merge = looped(cable, filter=Filter(frozenset({also})))
    merge.a("80 3C 00")
    merge.perform("a", [[also]] * 20, every=50)
    merge.run(1000)
    assert merge.loops == {"b": ["out"]}
    assert merge.is_calm


@pytest.mark.parametrize("seed", range(30))
def test_a_loop_through_a_machine_that_stalls_is_stilled_within_a_second(seed):
    rng, merge = random.Random(seed), Cabled()
    merge.cable("out", "b", delay=lambda: 0.3 + (rng.uniform(0, 30) if rng.random() < 0.02 else 0))
    merge.a(rng.choice(["90 3C 64 80 3C 40", "80 3C 00"]))
    merge.run(1000)
    assert merge.loops == {"b": ["out"]}


def test_a_loop_that_multiplies_is_stilled(config):
    rig = config("""
inputs: {a: {device: a}, b: {device: b, channels: {1: [1, 2], 2: [1, 2]}}}
outputs: {out: {device: out, rate: din}}
routes: {from: [a, b], to: out}""").rig
    merge = Cabled(rig)
    merge.cable("out", "b", speed=3125)
    merge.a("90 3C 64 80 3C 40")
    merge.run(2000)
    assert merge.loops == {"b": ["out"]}
    assert merge.is_calm
    assert not merge.output.voices.notes


@pytest.mark.parametrize("names", ["ab", "abc"])
@pytest.mark.parametrize("hardware", [False, True])
def test_synths_with_soft_thru_that_play_each_other(names, hardware):
    rig = rig_of(names, outputs=tuple(names))
    routes = tuple(Route((name,), tuple(n for n in names if n != name)) for name in names)
    merge = Cabled(type(rig)(rig.inputs, rig.outputs, routes), hardware=hardware)
    for name in names:
        merge.cable(name, name, speed=3125 if hardware else 30_000)
    merge.a("90 3C 64 80 3C 40")
    merge.run(4000)
    assert merge.loops
    assert all(outputs == [name] for name, outputs in merge.loops.items())
    assert merge.is_calm
    assert not any(output.voices.notes for output in merge.engine.outputs.values())


def test_a_storm_of_active_sensing_is_stilled():
    merge = looped()
    merge.perform("a", [b"\xfe"] * 8, every=250)
    merge.run(1900)
    merge.take()
    merge.run(300)
    assert merge.loops == {"b": ["out"]}
    assert len(merge.data) < 5


def test_a_loop_is_found_under_dense_playing_and_a_clock():
    merge, rng = looped("a DIN cable"), random.Random(1)
    keys = [rng.randrange(128) for _ in range(200)]
    merge.perform("a", [[0x90, key, velocity] for key in keys for velocity in (99, 0)], every=8)
    merge.perform("c", [b"\xf8"] * 150, every=20)
    merge.run(3500)
    assert merge.loops == {"b": ["out"]}
    assert merge.synth.count("F8") == 150
    assert not merge.output.voices.notes


@pytest.fixture
def caught():
    merge = looped()
    merge.a("90 3C 64 80 3C 40")
    merge.run(1000)
    merge.take()
    return merge


def test_both_players_go_on_while_the_loop_is_there(caught):
    for name, data in (("a", "90 40 64"), ("b", "91 30 64 F0 01 F7"), ("b", "81 30 00")):
        caught.play(name, data)
        caught.run(300)
    assert caught.sent == "90 40 64 91 30 64 F0 01 F7 81 30 00"
    assert caught.loops


def test_a_release_that_looks_like_an_echo_is_not_lost(caught):
    caught.b("90 40 64")
    caught.run(300)
    caught.cables.clear()
    caught.a("90 40 64 80 40 00")
    caught.b("80 40 00")
    assert caught.synth.is_silent


def test_the_warning_ends_by_itself_and_the_cure_stays(caught):
    caught.run(6000)
    assert not caught.loops
    caught.a("90 40 64 80 40 00")
    caught.run(100)
    assert (caught.sent, caught.loops) == ("90 40 64 80 40 00", {"b": ["out"]})


def test_it_clears_once_the_cable_is_gone(caught):
    caught.cables.clear()
    caught.perform("a", [[0xC0, program] for program in range(10)], every=10)
    caught.run(500)
    assert not caught.engine.guard.loops
    caught.take()
    caught.a("C0 01")
    caught.b("C0 01")
    assert caught.sent == "C0 01 C0 01"


def mpe(rng):
    for _ in range(60):
        channel, key = rng.randrange(1, 16), rng.randrange(50, 60)
        yield [0x90 | channel, key, 100]
        for _ in range(10):
            wobble = 64 + rng.randrange(2)
            yield from ([0xE0 | channel, 0, wobble], [0xD0 | channel, wobble])
        yield [0x80 | channel, key, 0]


HONEST = {
    "a drum roll": ([[0x99, 38, 100], [0x89, 38, 0]] * 500, 2),
    "chords in bursts": ([[0x90, 60, 99, 0x90, 64, 99, 0x80, 60, 0, 0x80, 64, 0]] * 200, 12),
    "MPE": (list(mpe(random.Random(1))), 0.5),
    "a bank of like patches": ([sysex(40)] * 500, 2),
    "a flood": ([[0x90, 60, 100, 0x80, 60, 0] * 40] * 1500, 0.3),
    "a flood of clocks": ([[0xF8]] * 2000, 0.5),
}


@pytest.mark.parametrize("kind", HONEST)
def test_honest_playing_comes_out_as_it_went_in(kind):
    messages, every = HONEST[kind]
    merge = Cabled()
    merge.perform("a", messages, every)
    merge.run(len(messages) * every + 200)
    assert not merge.engine.guard.loops
    assert merge.data == b"".join(map(bytes, messages))


@pytest.mark.parametrize(
    ("messages", "every"),
    [
        ([[0x99, drum, velocity] for velocity in (99, 0) for drum in range(8)] * 30, 83 / 16),
        ([[0xD0, 64], [0xD0, 65]] * 500, 2),
        ([[0xF8]] * 500, 5),
    ],
    ids=["a drum machine", "restless aftertouch", "a clock at 500 BPM"],
)
def test_music_is_never_even_delayed(messages, every):
    merge = Cabled()
    merge.perform("a", messages, every)
    merge.run(len(messages) * every)
    assert merge.data == b"".join(map(bytes, messages))
    assert merge.output.wire.latency.total == 0


@pytest.mark.parametrize(
    "probes",
    [
        ["90 3C 64"],
        ["90 3C 64", "80 3C 00"],
        ["90 3C 64 80 3C 00"],
        ["F0 7E 7F 06 01 F7"],
        ["80 3C 00"],
    ],
)
@pytest.mark.parametrize("beside_a_keyboard", [False, True])
def test_a_latency_probe_is_no_loop(probes, beside_a_keyboard):
    merge = Cabled(filter=Filter(frozenset({0xFE})))
    if beside_a_keyboard:  # which played that key a while ago, and goes on sending Active Sensing
        merge.b("90 3C 64 90 3C 00")
        merge.perform("b", [b"\xfe"] * 30, every=250)
        merge.run(2500)
    upcoming = itertools.cycle(map(bytes.fromhex, probes))
    sent, heard = bytearray(next(upcoming)), bytearray()

    def answer(data):
        heard.extend(data)
        if heard == sent:
            sent.extend(probe := next(upcoming))
            return probe
        return b""

    merge.cable("out", "a", answer=answer, delay=0.5)
    merge.a(bytes(sent))
    merge.run(4000)
    assert not merge.engine.guard.loops
    assert len(heard) > 10_000
    assert sent.startswith(heard)


def test_a_control_surfaces_echo_is_no_loop():
    rig = rig_of("ab", outputs=("desk", "daw"), raw_inputs="ab")
    routes = (Route(("a",), ("desk",)), Route(("b",), ("daw",)))
    merge = Cabled(type(rig)(rig.inputs, rig.outputs, routes))
    merge.cable("desk", "b")
    merge.perform("a", [[0x90, 0x5E, 0x7F], [0x90, 0x5E, 0]] * 1000, every=1)
    merge.run(2200)
    assert not merge.engine.guard.loops
    assert len(Synth(merge.bytes_of("daw")).messages) == 2000


def test_a_stop_in_the_middle_of_a_trial_still_releases():
    merge = looped()
    merge.a("90 3C 64")
    while not merge.output.waiting:
        merge.run(1)
        assert merge.now < 1000 * MS
    merge.stop()
    merge.settle()
    assert merge.synth.is_silent


@pytest.mark.parametrize(
    ("messages", "every"),
    [([[0xF8]] * 100, 20), ([sysex(20)] * 30, 50), ([[0x99, 38, 99], [0x99, 38, 0]] * 30, 40)],
)
@pytest.mark.parametrize("is_cabled", [False, True])
def test_a_looped_input_may_repeat_itself(caught, messages, every, is_cabled):
    if not is_cabled:
        caught.cables.clear()
    caught.perform("b", messages, every)
    caught.run(3000)
    assert caught.data == b"".join(map(bytes, messages))


def test_two_players_in_unison_are_hardly_held_up():
    merge = Cabled(hardware=True)
    for player in "ab":
        merge.perform(player, [[0x99, 38, 99], [0x89, 38, 0]] * 300, every=3)
    merge.run(2000)
    times = [at for at, _ in merge.writes["out"]]
    assert max(later - earlier for earlier, later in itertools.pairwise(times)) < 50 * MS


@pytest.mark.parametrize("meanwhile", ["", "F0 01"], ids=["alone", "beside a dump"])
def test_a_flood_of_clocks_that_is_tried_for_feedback_loses_none(meanwhile):
    merge = Merge(settings={"sysex_timeout": 60})
    clocker, floods = merge.engine.sources["b"], 0
    merge.a(meanwhile)
    while not clocker.floods_real_time:
        assert floods < 1000, "it is never tried"
        merge.b("F8" * 20)
        floods += 1
        merge.engine.advance(merge.now)
        merge.wait(1)
    merge.b("F8" * 2000)
    merge.a("F7")
    merge.settle()
    assert merge.data.count(0xF8) == 20 * floods + 2000
