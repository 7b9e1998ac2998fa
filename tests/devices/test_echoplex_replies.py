"""What real units sent, as the sources of sean-e/mTroll and bwagner/EDPexpert record it.

The records have no FF bytes. They are put in here where a unit sends its device ID.
"""

import random
from types import SimpleNamespace

import pytest

from router.devices.dialogue import MalformedError
from router.devices.echoplex import protocol
from router.devices.echoplex.jobs import Echoplex
from router.devices.echoplex.parameters import BY_NAME, NO_ID, Group
from router.devices.echoplex.protocol import Command, Message
from router.devices.echoplex.simulator import SimulatedEchoplex
from router.devices.reading import Reader
from router.midi.parser import Parser
from tests.support.loopback import Loopback

GLOBALS = "F0 00 01 30 0B FF 01 11 00 0B 7F 01 01 06 02 24 01 02 54 FF 00 01 F7"
LOCALS = (
    "F0 00 01 30 0B FF 01 13 00 13 00 00 00 00 03 00 00 02 00 00 00 00 00 03 01 02 05 00 00 00 F7"
)
MEANINGS = {
    GLOBALS: "no device ID, the global parameters: PrevParamSet = 1, ParamSet = 1, "
    "MIDIChannel = 6 (channel 7), MIDIReceiveCommand = 2 (Controllers), MIDIFirstKey = 36, "
    "MIDIVolCtrlr = 1, MIDIFBCtrlr = 2, MIDIFirstLoop = 84, MIDIDevID = never set, "
    "MIDISampleNumHi = 0, MIDISampleNumLo = 1",
    LOCALS: "no device ID, set 0: parameter 0 = 0, Loop/Delay = LoopMode, Timing Quantize = Off, "
    "8ths/Cycle = 6, SyncMode = Off, TrigThreshold = 0, RecordMode = Safe, OverdubMode = Toggle, "
    "RoundMode = 0 (Off), InsertMode = 0 (InsertOnly), MuteMode = 0 (Continuous), "
    "Overflow = 0 (Play), MoreLoops = 3 (4 loops), AutoRecord = 1 (On), "
    "Next LoopCopy = 2 (Sound), SwitchQuant = 5 (ConfirmLoop), Velocity = 0 (Off), "
    "SamplerStyle = 0 (Run), Tempo = 0 (Off)",
    "F0 00 01 30 0B 01 01 11 00 0B 7F 01 01 00 01 24 07 01 54 01 00 08 F7": "device 1, "
    "the global parameters: PrevParamSet = 1, ParamSet = 1, MIDIChannel = 0 (channel 1), "
    "MIDIReceiveCommand = 1 (Notes), MIDIFirstKey = 36, MIDIVolCtrlr = 7, MIDIFBCtrlr = 1, "
    "MIDIFirstLoop = 84, MIDIDevID = 1, MIDISampleNumHi = 0, MIDISampleNumLo = 8",
    "F0 00 01 30 0B 05 01 01 01 3F 6E 07 F7": "device 5, "
    "info: version 1, memory size bytes 3F 6E 07",
}


def readings(stream):
    reader = Reader()
    return [found for piece in Parser().feed(bytes.fromhex(stream)) for found in reader.take(piece)]


@pytest.mark.parametrize("reset", ["FF", ""])
@pytest.mark.parametrize("reply", MEANINGS)
def test_a_real_reply_decodes_with_or_without_its_resets(reply, reset):
    stream = reply.replace("FF", reset)
    *resets, reading = readings(stream)
    assert (reading["text"], reading["fault"]) == (f"Echoplex: {MEANINGS[reply]}", None)
    assert ["no device ID" in found["text"] for found in resets] == [True] * stream.count("FF")
    assert protocol.explain(bytes.fromhex(stream)) == MEANINGS[reply]


@pytest.mark.parametrize("reset", ["FF", ""])
@pytest.mark.parametrize(
    ("reply", "group", "name", "code"),
    [(GLOBALS, Group.GLOBAL, "sample_number_low", 1), (LOCALS, Group.LOCAL, "switch_quantize", 5)],
)
def test_a_command_reads_a_real_reply(reply, group, name, code, reset):
    line = Loopback(SimpleNamespace(receive=lambda _: [bytes.fromhex(reply.replace("FF", reset))]))
    assert Echoplex(line.dialogue((protocol.HEADER,)), 1).read(0, [group])[BY_NAME[name]] == code


def test_the_simulator_answers_mtrolls_requests_byte_for_byte():
    def tell(rest):
        return unit.receive(bytes.fromhex(f"F0 00 01 30 0B 01 01 {rest} F7"))

    unit = SimulatedEchoplex()
    tell("11 02 05 7F 06 02 24 01 02")
    tell("11 0A 01 7F 01")
    tell("13 03 0D 00 03 00 00 02 00 00 00 00 00 03 01 02 05")
    replies = [bytes.fromhex(GLOBALS), bytes.fromhex(LOCALS)]
    assert tell("10 00 0B 7F") + tell("12 00 13 00") == tell("14") == replies


@pytest.mark.parametrize("end", ["F7", "01 01 F7"])
def test_a_reply_of_another_length_is_not_read_with_its_values_shifted(end):
    with pytest.raises(MalformedError, match="bytes of data, not 14"):
        protocol.parse(bytes.fromhex(GLOBALS.replace("01 F7", end)))


def test_the_request_that_crashes_a_unit_is_called_so():
    assert "crashes" in readings("F0 00 01 30 0B 7F 01 12 01 02 7F F7")[0]["text"]
    assert "crashes" not in readings("F0 00 01 30 0B 7F 01 10 00 0B 7F F7")[0]["text"]


def test_any_reply_is_read_back_with_or_without_its_resets():
    rng = random.Random(1)
    for _ in range(3000):
        device = rng.choice([NO_ID, NO_ID, 1, 0x11, 0x13, rng.randrange(128)])
        command = rng.choice([Command.INFO, *protocol.DATA.values()])
        first, count = rng.randrange(11), rng.randrange(12)
        values = [
            device if (command, n) == (Command.GLOBAL_DATA, 8) else rng.randrange(128)
            for n in range(first, first + count)
        ]
        info = (1, *rng.choices([1, 0x11, 0x7F], k=3))
        data = info if command is Command.INFO else (first, count, rng.randrange(128), *values)
        sysex = bytes(message := Message(device, command, bytes(data)))
        assert protocol.parse(sysex) == protocol.parse(sysex.replace(b"\xff", b"")) == message
