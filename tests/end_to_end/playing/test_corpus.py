"""Real performances and real dumps, through the real daemon."""

import random

import pytest

from tests.support.live import in_background
from tests.support.needs import corpus, performance
from tests.support.synth import Synth

pytestmark = pytest.mark.only_compiled


def strikes(messages):
    return sorted(message for message in messages if message[0] == 0x90 and message[2])


def test_a_performance_comes_out_unchanged(live):
    live.merge()
    for path in corpus("performances/*.mid"):
        data = b"".join(message for _, message in performance(path))
        with in_background(live.a, data):
            live.expect(data)


def test_two_performances_on_one_channel_lose_no_strike_and_hang_no_note(live):
    live.merge()
    first, second = corpus("performances/*.mid")[:2]
    score = [(at, "a", m) for at, m in performance(first)]
    score += [(at, "b", m) for at, m in performance(second)]
    score.sort(key=lambda event: event[0])

    def play():
        for _, name, message in score:
            live.cables[name].send(message)
        live.a("F3 01")
        live.b("F3 02")

    with in_background(play):
        synth = live.ear().until(lambda s: s.count("F3 01") and s.count("F3 02"))
    assert strikes(synth.messages) == strikes(message for _, _, message in score)
    assert synth.sounding == set()
    pedals = [Synth(b"".join(m for _, m in performance(p))).pedals_down for p in (first, second)]
    assert synth.pedals_down == pedals[0] | pedals[1]


def test_every_dump_arrives_while_another_input_plays_and_sends_clock(live):
    live.merge(more="merge: {sysex_timeout: 60}")
    dumps = b"".join(path.read_bytes() for path in corpus("dumps/*.syx"))
    rng = random.Random(1)
    pieces = [dumps[at : at + 97] for at in range(0, len(dumps), 97)]

    def play():
        for piece in pieces:
            key = rng.randrange(128)
            live.cables["a"].send(piece)
            live.cables["b"].send(bytes([0x90, key, 100, 0xF8, 0x80, key, 0]))
        live.a("F3 01")
        live.b("F3 02")

    with in_background(play):
        synth = live.ear().until(lambda s: s.count("F3 01") and s.count("F3 02"))
    assert b"".join(synth.sysex) == dumps
    assert synth.count("F8") == len(pieces)
    assert strikes(synth.messages)
    assert synth.is_silent
