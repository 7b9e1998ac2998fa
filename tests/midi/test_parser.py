import json
import random

import pytest

from router.midi.parser import CUT, Assembler, Parser, is_sysex
from tests.support.needs import corpus
from tests.support.synth import as_hex, length_of


def parse(*reads):
    parser = Parser()
    found = [as_hex(message) for read in reads for message in parser.feed(bytes.fromhex(read))]
    return found, parser.stray_bytes


@pytest.mark.parametrize(
    ("reads", "messages", "stray"),
    [
        (["90 3C 64 3E 00"], ["90 3C 64", "90 3E 00"], 0),
        (["90", "3C", "64 3E", "64"], ["90 3C 64", "90 3E 64"], 0),
        (["C0 01 02"], ["C0 01", "C0 02"], 0),
        (["90 F8 3C F8 64"], ["F8", "F8", "90 3C 64"], 0),
        (["3C 64 90 3C 64"], ["90 3C 64"], 2),
        (["90 3C B0 07 40"], ["B0 07 40"], 2),
        (["90 3C 64 F6 3E 64"], ["90 3C 64", "F6"], 2),
        (["F2 01", "02 03"], ["F2 01 02"], 1),
        (["90 3C 64 F7 3E 64"], ["90 3C 64"], 3),
        (["F0 01", "02 F8 03 F7 04"], ["F0 01", "02", "F8", "03", "F7"], 1),
        (["F0 41 10 90 3C 64"], ["F0 41 10", "", "90 3C 64"], 0),
        (["F0 01 F0 02 F7"], ["F0 01", "", "F0 02", "F7"], 0),
    ],
)
def test_streams(reads, messages, stray):
    assert parse(*reads) == (messages, stray)


def byte_by_byte(data):
    """The MIDI spec's own flow chart, as slow and plain as can be."""
    events, status, message = [], None, []
    for byte in data:
        if byte >= 0xF8:
            events.append(bytes([byte]))
        elif status == 0xF0 and byte < 0x80:
            events.append(byte)
        else:
            if byte >= 0x80:
                if status == 0xF0:
                    events.append(0xF7 if byte == 0xF7 else "cut")
                status, message = None if byte == 0xF7 else byte, []
                if byte == 0xF0:
                    events.append(byte)
            elif status:
                message.append(byte)
            if status not in (None, 0xF0) and len(message) + 1 == length_of(status):
                events.append(bytes([status, *message]))
                status, message = status if status < 0xF0 else None, []
    return events


@pytest.mark.parametrize("seed", range(40))
def test_any_bytes_cut_anywhere_parse_as_the_spec_says(seed):
    rng = random.Random(seed)
    choices = [(0, 128)] * 6 + [(0x80, 0xF0), (0xF0, 0x100), (0xF0, 0xF1), (0xF7, 0xF8)]
    data = bytes(rng.randrange(*rng.choice(choices)) for _ in range(2000))
    parser, events, at = Parser(), [], 0
    while at < len(data):
        size = rng.choice([1, 1, 2, 3, 7, 100])
        for piece in parser.feed(data[at : at + size]):
            events += ["cut"] if piece == CUT else piece if is_sysex(piece) else [piece]
        at += size
    assert events == byte_by_byte(data)


def test_assembler_keeps_only_whole_sysex_within_its_limit():
    assembler = Assembler(limit=5)
    data = bytes.fromhex("F0 01 F8 02 03 F7  F0 01 90 3C 64  F0 01 02 03 04 05 F7  F0 F7")
    messages = [as_hex(message) for byte in data for message in assembler.feed(bytes([byte]))]
    assert messages == ["F8", "F0 01 02 03 F7", "90 3C 64", "F0 F7"]
    assert assembler.too_large == 1


SUITE_STATUS = {
    "note_off": 0x80,
    "note_on": 0x90,
    "polytouch": 0xA0,
    "control_change": 0xB0,
    "program_change": 0xC0,
    "aftertouch": 0xD0,
    "pitch_bend": 0xE0,
    "sysex": 0xF0,
    "song_position": 0xF2,
    "clock": 0xF8,
    "start": 0xFA,
    "continue": 0xFB,
    "stop": 0xFC,
    "active_sensing": 0xFE,
    "system_reset": 0xFF,
}


def suite_event(event):
    status = SUITE_STATUS[event["name"]] | event.get("channel", 0)
    if event["name"] in ("pitch_bend", "song_position"):
        value = event["position"] if "position" in event else event["value"] + 0x2000
        return bytes([status, value & 0x7F, value >> 7])
    fields = ("note", "control", "program", "velocity", "pressure", "value")
    return bytes([status, *event.get("msg", []), *(event[f] for f in fields if f in event)])


def test_agrees_with_the_stream_suite():
    for file in corpus("streams/*.json"):
        parser, sysex = Parser(), b""
        for case in json.loads(file.read_text())["tests"]:
            events = []
            for piece in parser.feed(bytes.fromhex(case["data"])):
                if piece in (CUT, b"\xf7"):
                    events.append(sysex)
                    sysex = b""
                elif is_sysex(piece):
                    sysex += piece
                elif piece[0] & 0xF0 == 0x90 and not piece[2]:  # the suite calls it a note-off
                    events.append(bytes([piece[0] - 0x10, *piece[1:]]))
                elif piece[0] not in (0xF4, 0xF5, 0xF9, 0xFD):  # and has no event for these
                    events.append(piece)
            assert events == [suite_event(e) for e in case["expect"]], case["description"]
