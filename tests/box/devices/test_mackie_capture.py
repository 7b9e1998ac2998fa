"""A real DAW's Mackie Control, from a capture of a Mac that talks to an iPad."""

import json

import pytest

from router.devices.ezbus.echoes import Echoes
from router.devices.ezbus.simulator import Chain
from router.engine.assignment import Setting
from router.engine.units import SECOND
from router.midi.parser import Assembler
from router.midi.rtp import packet
from tests.support.ezbus import rig, sent, shown
from tests.support.needs import corpus

DAW, SURFACE = "inviter", "listener"


def midi_in(data):
    return b"" if packet.is_exchange(data) else b"".join(packet.read(data).commands)


@pytest.fixture
def capture():
    """The second, the sender and the MIDI of each packet."""
    (path,) = corpus("network/apple-session.jsonl")
    packets = map(json.loads, path.read_text().splitlines())
    return [(p["time"], p["from"], midi_in(bytes.fromhex(p["hex"]))) for p in packets]


@pytest.fixture
def played(boxed, capture):
    box = boxed(rig("mackie", "output: y, feedback: b,"))
    for second, sender, midi in capture:
        box.wait(max(second * 1000 - box.now / 1e6, 0))
        box.b(midi if sender == DAW else b"")
    return box


def test_the_handshake_is_answered_as_the_real_surface_answered_it(played, capture):
    real = Assembler(64).feed(b"".join(midi for _, sender, midi in capture if sender == SURFACE))
    wanted = [(message[:6], len(message)) for message in real if message[0] == 0xF0]
    assert [head[-1] for head, _ in wanted] == [0x01, 0x03, 0x14]
    _our_own_hello, *answers = played.synth.messages
    assert [(message[:6], len(message)) for message in answers] == wanted


def test_its_names_marks_and_selection_reach_the_desk(played):
    unit = shown(played, Chain())
    assert (unit.text.rstrip(), unit.leds) == ("ElcP!Otpt Mstr", 0x00)
    played.take()
    assert sent(played, "B0 21 7F 40 00") == "90 10 7F"


def test_each_of_its_echoes_is_known_for_one(capture):
    echoes, known = Echoes(), []
    for second, sender, midi in capture:
        for message in Assembler(256).feed(midi):
            if message[0] in (0xE1, 0xE2) and second > 10:  # after it has told its state
                fader = Setting("pitch_bend", message[0] & 0x0F, bits=14)
                move = fader, message[2] << 7 | message[1], round(second * SECOND)
                echoes.expect(*move) if sender == SURFACE else known.append(echoes.take(*move))
    assert set(known) == {True}
