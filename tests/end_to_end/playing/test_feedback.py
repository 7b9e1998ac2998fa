"""A real loop through the real daemon. tests/engine has the corners."""

from contextlib import contextmanager

import pytest

from tests.support.live import eventually, meanwhile
from tests.support.synth import Synth

pytestmark = pytest.mark.also_compiled


@contextmanager
def looped(live):
    """A cable from output out to input b. Yields a synth that hears what it carries."""

    def carry():
        data = live.cables["out"].read(0.05)
        live.cables["b"].send(data)
        synth.feed(data)

    synth = Synth()
    with meanwhile(carry):
        yield synth


def is_calm(live, synth):
    """Whatever still goes round is heard between two marks that go round one after the other."""
    start, marks = len(synth.messages), [b"\xf3\x01", b"\xf3\x02"]
    for mark in marks:
        live.a(mark)
        eventually(lambda mark=mark: mark in synth.messages[start:], "a mark's passing")
        eventually(lambda: not live.cables["b"].is_unread(), "a mark's return")
    return synth.messages[start:] == marks


def test_a_cable_from_an_output_to_an_input(live):
    live.merge(start=False)
    live.start(live.text.replace("[out, spare]", "out"))
    with looped(live) as synth:
        live.a("90 3C 64 80 3C 40")
        live.logged("what goes to output out comes back on input b")
        assert live.metric("feedback_loop", port="b") == 1
        assert "What went to out came back on b" in live.ask("why")["incident"]["text"][0]
        eventually(lambda: is_calm(live, synth), "calm")
        eventually(lambda: synth.is_silent and not live.port("out")["notes_sounding"])
    live.a(b"".join(bytes([0xC0, program]) for program in range(10)))
    live.logged("has cleared")
    assert live.ask("status")["warnings"] == []


def test_a_loop_that_carries_one_note_off(live):
    live.merge(start=False)
    live.start(live.text.replace("[out, spare]", "out"))
    for note in ("90 30 64", "80 30 00", "90 3C 64"):
        live.a(note)
        live.expect(note)
    with looped(live) as synth:
        live.a("80 3C 00")
        live.logged("what goes to output out comes back on input b")
        eventually(lambda: is_calm(live, synth), "calm")
        assert live.metric("feedback_loop", port="b") == 1


def test_a_latency_probe_does_not_trip_the_guard(live):
    live.merge(start=False)
    live.start(live.text.replace("[out, spare]", "out"))
    end = live.ask("status")["uptime_seconds"] + 3
    while live.ask("status")["uptime_seconds"] < end:
        for note in ("90 3C 64", "80 3C 00") * 300:
            live.cables["a"].send(bytes.fromhex(note))
            live.expect(note)
    assert "feedback" not in live.log.read_text()
