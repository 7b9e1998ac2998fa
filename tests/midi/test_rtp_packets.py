"""Packets as RFC 6295 draws them, and what must be refused."""

import random

import pytest

from router.midi.rtp import journal, packet
from router.midi.rtp.packet import MalformedError
from tests.fuzz.rtp import feed, samples
from tests.support.merge import as_bytes
from tests.support.network import rtp


def commands(data):
    return ", ".join(command.hex(" ").upper() for command in packet.read(data).commands)


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ("", ""),
        ("90 3C 64 00 3E 64 81 00 3C 00", "90 3C 64, 90 3E 64, 90 3C 00"),
        ("90 3C 64 00 F8 00 3E 64", "90 3C 64, F8, 90 3E 64"),
        ("C0 05 FF FF FF 7F 06 00", "C0 05, C0 06"),
        ("F0 01 02 F0 00 F8 00 F7 03 F7", "F0 01 02 F0, F8, F7 03 F7"),
        ("F0 01 F8 02 F7", "F8, F0 01 02 F7"),
        ("F7 F4 00 F2 01 02 00 F6", "F7 F4, F2 01 02, F6"),
    ],
)
def test_a_list_gives_whole_commands(listed, expected):
    assert commands(rtp(1, 2, listed)) == expected


def test_a_first_time_and_what_else_rtp_allows_are_passed_over():
    header = "B1 E1 0001 00000000 00000002 0000AAAA BEDE 0001 11223344"
    assert commands(as_bytes(f"{header} 25 81 00 90 3C 64 00 00 03")) == "90 3C 64"


@pytest.mark.parametrize(
    "listed",
    ["3C 64", "90 3C", "90 3C 80", "F0 01", "F0 01 90", "F6 00 01", "F8 80 80 80 80 00", "F8 80"],
)
def test_a_broken_list_is_refused_whole(listed):
    with pytest.raises(MalformedError):
        packet.read(rtp(1, 2, f"B0 07 64 00 F6 00 {listed}"))


def test_a_packet_that_is_cut_short_or_too_large_is_refused():
    whole = rtp(1, 2, "90 3C 64")
    for data in (*(whole[:size] for size in range(len(whole))), whole + bytes(8192)):
        with pytest.raises(MalformedError):
            packet.read(data)


def test_chapters_that_we_do_not_use_are_passed_over():
    system = "7412" + "7A 01 02 03 4003 09 42 01" + "05" + "70 0102" + "00 01 02"
    parameters = "200F" + "01 00 3C 0001 0002 03" + "05 82 C2 0A 0B"
    extras = "00 3C 02"
    channel = f"181E 6E 01 40 83 7B C1 {parameters} 00 77 08 {extras} 21"
    told = journal.read(as_bytes(f"61 0009 {system} {channel} 7805 10 01 02"))
    assert (told.checkpoint, told.sequencer.is_running, told.sequencer.next_tick) == (9, True, 259)
    first, second = told.channels
    assert (first.channel, first.controllers, first.up) == (3, {64: 127, 123: -1}, [60])
    parameter = first.parameter
    assert (parameter.is_nrpn, parameter.msb, parameter.lsb) == (True, 2, 5)
    assert (parameter.data_msb, parameter.data_lsb, first.pressure) == (10, 11, 0x21)
    assert (second.channel, second.bend) == (15, 257)


@pytest.mark.parametrize("seed", range(4))
def test_damaged_packets_give_only_sound_messages(seed):
    rng, whole = random.Random(seed), samples()
    for _ in range(1500):
        data = bytearray(rng.choice(whole))
        for _ in range(rng.randrange(1, 4)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        feed(bytes(data[: rng.choice([len(data), rng.randrange(len(data))])]))
