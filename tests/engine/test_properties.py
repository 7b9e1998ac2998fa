"""Random traffic from several inputs, cut at random places, on every sort of output."""

import gc
import random

import pytest

from tests.support.merge import Merge
from tests.support.random_play import Player, perform

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_merge_keeps_its_promises(seed):
    merge, players = perform(seed)
    synth = merge.synth  # which fails unless the output parses
    assert synth.is_between_messages
    assert synth.is_silent

    dumps = {m for player in players.values() for m in player.messages if m[0] == 0xF0}
    assert set(synth.sysex) <= dumps
    assert len(synth.sysex) + merge.drops["sysex_cut"] + merge.drops["sysex_limit"] == len(dumps)

    for player in players.values():
        serials = [
            message[-1] * 128 + message[-2] if message[0] < 0xF0 else message[3] * 128 + message[2]
            for message in synth.messages
            if message[0] == 0xA8 + player.number or message[:2] == bytes([0xF0, player.number])
        ]
        assert serials == sorted(set(serials))

    assert all(owner == value for (_, _, owner, _, _), value in synth.parameters.items())


@pytest.mark.parametrize("seed", SEEDS)
def test_no_loss_goes_uncounted(seed):
    merge, players = perform(seed)
    played = sum(len(player.messages) for player in players.values())
    assert sum(merge.output.wire.latency.counts) + merge.drops.total() == played


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_hangs_whatever_goes_wrong(seed):
    merge, _ = perform(seed, accidents=True)
    for name in "abc":  # an unplug in mid-message may have cost this input its releases
        merge.unplug(name)
    merge.settle()
    assert merge.synth.is_silent
    assert not any(merge.synth.bends.values())


@pytest.mark.parametrize("seed", range(20))
def test_one_input_is_transparent(seed):
    player, merge = Player(random.Random(seed), 0), Merge()
    for data in player.reads():
        merge.a(data)
    assert merge.data == b"".join(player.messages)


@pytest.mark.parametrize("seed", range(20))
def test_random_bytes_come_out_well_formed_and_stop_silent(seed):
    rng = random.Random(seed)
    merge = Merge(rate=rng.choice([None, 3125]), running_status=seed % 2)
    for _ in range(300):
        merge.play(rng.choice("abc"), rng.randbytes(rng.randrange(40)))
        merge.wait(rng.randrange(5))
    merge.stop()
    merge.settle()
    assert merge.synth.is_silent


def test_routing_leaves_nothing_for_the_garbage_collector():
    gc.collect()
    gc.disable()
    try:
        kept = [perform(seed, accidents=True) for seed in range(3)]
        assert gc.collect() == 0, kept
    finally:
        gc.enable()
