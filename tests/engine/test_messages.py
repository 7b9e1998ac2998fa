"""Ports that deliver whole messages, and take them."""

import random

import pytest

from tests.support.merge import Merge
from tests.support.random_play import Player


def hand_over(merge, name, text):
    merge.engine.receive_message(merge.engine.sources[name], bytes.fromhex(text), merge.now)
    merge.wait(0)


@pytest.mark.parametrize("seed", range(20))
def test_messages_give_what_their_bytes_give(seed):
    rng = random.Random(seed)
    by_bytes, by_messages = Merge(rate=3125), Merge(rate=3125)
    reads = [(n, data) for number, n in enumerate("ab") for data in Player(rng, number).messages]
    rng.shuffle(reads)
    for name, message in reads:
        by_bytes.play(name, message)
        if message[0] == 0xF0:
            by_messages.play(name, message)
        else:
            hand_over(by_messages, name, message.hex())
        by_bytes.wait(pause := rng.choice([0, 0, 5]))
        by_messages.wait(pause)
    assert by_bytes.data
    assert (by_messages.writes, by_messages.drops) == (by_bytes.writes, by_bytes.drops)


def test_a_message_cuts_its_inputs_sysex_and_a_tick_does_not(merge):
    merge.a("F0 01")
    hand_over(merge, "a", "F8")
    merge.a("02")
    hand_over(merge, "a", "90 3C 64")
    merge.a("03 F7")
    assert (merge.sent, merge.drops) == ("F0 01 F8 02 90 3C 64", {"sysex_cut": 1})


def test_a_message_ends_the_running_status_of_its_inputs_bytes(merge):
    merge.a("90 3C 64")
    hand_over(merge, "a", "B0 01 02")
    merge.a("3E 64")
    assert merge.sent == "90 3C 64 B0 01 02"


def test_active_sensing_as_a_message_is_watched(merge):
    hand_over(merge, "a", "FE")
    hand_over(merge, "a", "90 3C 64")
    merge.wait(400)
    assert merge.synth.count("80 3C 40") == 1


def test_a_port_that_takes_messages_gets_no_running_status():
    merge = Merge(running_status=True)
    merge.output.open(0, hardware=False, takes_messages=True)
    merge.a("90 3C 64 3E 64")
    assert merge.sent == "90 3C 64 90 3E 64"


@pytest.mark.parametrize("taken", range(1, 9))
def test_what_a_port_leaves_is_offered_again_from_that_byte(merge, taken):
    data = bytes.fromhex("C0 01 F0 01 02 F7 F8 D0 03")
    merge.jam(taken)
    merge.a(data)
    wire = merge.output.wire
    assert (b"".join(wire.unwritten), wire.unwritten_bytes) == (data[taken:], len(data) - taken)
    assert all(wire.unwritten)
