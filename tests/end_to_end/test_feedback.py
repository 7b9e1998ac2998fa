"""A real loop through the real daemon. tests/engine has the corners."""

from tests.support.live import eventually, meanwhile
from tests.support.synth import Synth


def test_a_cable_from_an_output_to_an_input(live):
    live.merge(start=False)
    live.start(live.text.replace("[out, spare]", "out"))
    synth = Synth()

    def carry():
        data = live.cables["out"].read(0.05)
        synth.feed(data)
        live.cables["b"].send(data)

    with meanwhile(carry):
        live.a("90 3C 64 80 3C 40")
        live.logged("what goes to output out comes back on input b")
        assert live.metric("feedback_loop", port="b") == 1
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
    with meanwhile(lambda: live.cables["b"].send(live.cables["out"].read(0.05))):
        live.a("80 3C 00")
        live.logged("what goes to output out comes back on input b")
        eventually(lambda: live.port("out")["messages"] == live.port("out")["messages"], "calm")
        assert live.metric("feedback_loop", port="b") == 1


def test_a_latency_probe_does_not_trip_the_guard(live):
    live.merge(start=False)
    live.start(live.text.replace("[out, spare]", "out"))
    while live.ask("status")["uptime_seconds"] < 3:
        for note in ("90 3C 64", "80 3C 00") * 300:
            live.cables["a"].send(bytes.fromhex(note))
            live.expect(note)
    assert "feedback" not in live.log.read_text()
