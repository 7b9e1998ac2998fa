"""Drums, MPE, endless knobs and a transport, merged at random with dumps, jams and a clock."""

import random

import pytest

from router.engine.outbound.backlog import QUEUE_LIMIT, RESERVE
from tests.support.cabling import Cabled
from tests.support.merge import Merge, sysex
from tests.support.players import drum_kit, endless_knobs, mpe_controller, transport

PLAYERS = {"d": drum_kit, "m": mpe_controller, "k": endless_knobs, "t": transport}
SEEDS = range(30)


def gig(seed):
    """Also return what each input played. `c` ticks, and `s` sends dumps."""
    rng = random.Random(seed)
    settings = {"buffer": rng.choice([16, 64, 500]), "sysex_timeout": 60, "clock_timeout": 60}
    merge = Merge(inputs="dmktcs", rate=rng.choice([None, 3125, 500]), settings=settings)
    played = {name: list(player(rng, 6 if name == "t" else 60)) for name, player in PLAYERS.items()}
    played["c"] = [b"\xf8"] * 200
    played["s"] = [part for _ in range(4) for part in (sysex(200)[:-1], b"\xf7")]
    turns = [name for name, messages in played.items() for _ in messages]
    rng.shuffle(turns)
    upcoming, timing = {name: iter(messages) for name, messages in played.items()}, []
    for name in turns:
        merge.play(name, message := next(upcoming[name]))
        timing += [message] * (name in "tc")
        merge.wait(rng.choice([0, 0, 0, 0.5, 3]))
        if rng.random() < 0.01:
            merge.unjam() if merge.room else merge.jam()
    merge.unjam()
    merge.settle()
    return merge, played | {"timing": timing}


def values_before_each_strike(messages):
    values, found = {}, {}
    for message in messages:
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if kind == 0x90:
            found[message] = dict(values.get(channel, {}))
        elif kind in (0xB0, 0xD0, 0xE0):
            values.setdefault(channel, {})[message[: 2 if kind == 0xB0 else 1]] = message
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_each_note_has_its_values_and_no_event_or_tick_is_lost(seed):
    merge, played = gig(seed)
    heard = merge.synth.messages
    assert merge.synth.is_silent

    wanted = values_before_each_strike(played["d"] + played["m"])
    found = values_before_each_strike(heard)
    assert found
    assert found == {note: wanted[note] for note in found}

    assert [m for m in heard if m[0] == 0xBF] == played["k"]
    assert [m for m in heard if m[0] == 0xA9] == [m for m in played["d"] if m[0] == 0xA9]
    assert [m for m in heard if m[0] >= 0xF8] == played["timing"]


def test_those_gigs_do_overflow_and_thin():
    drops = [gig(seed)[0].drops for seed in range(5)]
    assert all(sum(found[reason] for found in drops) > 50 for reason in ("thinned", "overflow"))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_starter_that_ticks_sooner_or_later_never_doubles_the_clock(seed):
    rng, merge = random.Random(seed), Cabled()
    first_tick = rng.uniform(0, 150)
    merge.perform("a", [b"\xf8"] * 50, every=20)
    merge.run(start := rng.uniform(100, 120))
    merge.b("FA")
    merge.run(first_tick)
    merge.perform("b", [b"\xf8"] * 40, every=25)
    merge.run(1500)
    has_waited_in_vain = start + first_tick > 120 + 60
    from_a = int((start + first_tick) // 20) + 1 if has_waited_in_vain else 6
    assert merge.data == b"\xf8" * 6 + b"\xfa" + b"\xf8" * (from_a - 6 + 40)


@pytest.mark.parametrize("name", "dmk")
def test_a_stuck_output_keeps_a_bounded_queue(merge, name):
    merge.jam()
    merge.a("F6")
    merge.a(b"".join(PLAYERS[name](random.Random(1), 3000)))
    assert merge.engine.sources["a"].connections["out"].lane.size > QUEUE_LIMIT - RESERVE
    assert merge.engine.sources["a"].connections["out"].lane.size < QUEUE_LIMIT + 2 * RESERVE
    merge.unjam()
    merge.settle()
    assert merge.synth.is_silent


@pytest.mark.parametrize("every", [0.3, 1, 4])
@pytest.mark.parametrize("name", PLAYERS)
def test_no_honest_player_is_taken_for_a_loop(name, every):
    merge, messages = Cabled(), list(PLAYERS[name](random.Random(2), 300))
    merge.perform("a", messages, every)
    merge.run(len(messages) * every + 300)
    assert not merge.engine.guard.loops
    assert merge.data == b"".join(messages)
