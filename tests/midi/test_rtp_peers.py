"""Apple's own packets, and tshark's reading of theirs and ours."""

import random

import pytest

from router.midi.rtp import exchange, journal, packet
from router.midi.rtp.incoming import Counts, Incoming
from tests.support.network import Network, apple_session, tshark
from tests.support.synth import Synth


def midi_of(side):
    return [data for by, _, data in apple_session() if by == side and data[0] != 0xFF]


def played(packets):
    incoming, synth = Incoming(Counts()), Synth()
    for data in packets:
        heard = incoming.take(packet.read(data))
        assert None not in heard or synth.is_silent
        synth.feed(b"".join(filter(None, heard)))
    return synth


def test_every_packet_of_apples_decodes():
    packets = [data for *_, data in apple_session()]
    said = [exchange.read(data) for data in packets if packet.is_exchange(data)]
    assert {type(each).__name__ for each in said} == {"Handshake", "Probe", "Feedback"}
    assert [each.write() for each in said[:4]] == packets[:4]
    midi = [packet.read(data) for data in packets if not packet.is_exchange(data)]
    journals = [journal.read(each.journal) for each in midi if each.journal]
    assert (len(midi), len(journals)) == (307, 294)


@pytest.mark.parametrize("side", ["inviter", "listener"])
def test_apples_notes_and_controllers_are_as_tshark_reads_them(tmp_path, side):
    packets = midi_of(side)
    fields = {
        "rtpmidi.note": (0x90, 1),
        "rtpmidi.velocity": (0x90, 2),
        "rtpmidi.controller": (0xB0, 1),
        "rtpmidi.controller_value": (0xB0, 2),
    }
    readings = tshark(tmp_path, packets, *fields, "_ws.malformed")
    compared = 0
    for data, reading in zip(packets, readings, strict=True):
        commands = packet.read(data).commands
        for field, (kind, place) in fields.items():
            ours = [command[place] for command in commands if command[0] & 0xF0 == kind]
            theirs = reading[field]
            assert theirs == (ours[: len(theirs)] if reading["_ws.malformed"] else ours)
            compared += len(theirs)
    assert compared > 10


@pytest.mark.parametrize("side", ["inviter", "listener"])
@pytest.mark.parametrize("seed", range(20))
def test_apples_journals_restore_what_is_taken_out(side, seed):
    """Apple confirmed the real packets, so those that it confirmed must stay."""
    rng, packets = random.Random(seed), midi_of(side)
    said = [
        exchange.read(data) for by, _, data in apple_session() if by != side and data[0] == 0xFF
    ]
    confirmed = {each.sequence for each in said if isinstance(each, exchange.Feedback)}
    end = rng.randrange(len(packets) // 2, len(packets)) if seed else len(packets) - 1
    kept = [
        data
        for data in packets[:end]
        if packet.read(data).sequence in confirmed or rng.random() > 0.3
    ]
    whole, mended = played(packets[: end + 1]), played([*kept, packets[end]])
    assert len(kept) < end
    for state in ("controllers", "bends", "pressures", "programs"):
        at_rest = dict.fromkeys(range(16), 0)
        assert at_rest | getattr(mended, state) == at_rest | getattr(whole, state)
    assert mended.sounding <= whole.sounding  # Apple marks no note as fresh enough to strike
    assert set(mended.sysex) <= set(whole.sysex)


def test_tshark_reads_our_packets_and_journals_as_we_meant_them(tmp_path):
    network = Network(first=100).joined()
    network.send("B2 00 01", "B2 20 02", "C2 03", "92 3C 64", "92 3E 65")
    network.send("82 3E 00", "A2 3C 11", "D2 12", "E2 13 14", "B2 40 7F", "B5 7B 00")
    network.send("B5 63 01", "B5 62 02", "B5 06 03", "F0" + " 01" * 600 + " F7")
    network.wait(30)
    meant = {
        "check_Seq_num": [100],
        "total_channels": [1],
        "chanjour_channel": [2, 5],
        "cj_chapter_p_program": [3],
        "cj_chapter_p_bank_msb": [1],
        "cj_chapter_p_bank_lsb": [2],
        "cj_chapter_c_number": [0, 32, 64, 123],
        "cj_chapter_c_value": [1, 2, 127],
        "cj_chapter_c_alt": [1],
        "cj_chapter_m_log_pnum_msb": [1],
        "cj_chapter_m_log_pnum_lsb": [2],
        "cj_chapter_m_log_msb": [3],
        "cj_chapter_w_first": [0x13],
        "cj_chapter_w_second": [0x14],
        "cj_chapter_n_log_note": [0x3C],
        "cj_chapter_n_log_velocity": [0x64],
        "cj_chapter_n_log_yflag": [1],
        "cj_chapter_n_low": [7],
        "cj_chapter_n_log_octet": [0x02],
        "cj_chapter_t_pressure": [0x12],
        "cj_chapter_a_log_note": [0x3C],
        "cj_chapter_a_log_pressure": [0x11],
    }
    fields = [f"rtpmidi.{name}" for name in (*meant, "note", "controller", "chanjour_s")]
    readings = tshark(tmp_path, network.midi_packets(), *fields, "_ws.malformed")
    assert [reading["_ws.malformed"] for reading in readings] == [[]] * 5
    assert (readings[0]["rtpmidi.note"], readings[0]["rtpmidi.controller"]) == ([60, 62], [0, 32])
    assert {name: readings[-1][f"rtpmidi.{name}"] for name in meant} == meant
    assert [r["rtpmidi.chanjour_s"] for r in readings] == [[], [0], [0, 0], [1, 0], [1, 1]]


def test_tshark_reads_the_sequencers_state(tmp_path):
    """Only just after a change: it takes this chapter's S bit for its T bit too."""
    network = Network().joined()
    for message in ("FA", "F8", "F8", "FC", "F2 10 00", "F6"):
        network.send(message)
    fields = [f"rtpmidi.sj_chapter_q_{name}" for name in ("nflag", "dflag", "clock")]
    readings = tshark(tmp_path, network.midi_packets()[1:], *fields)
    states = [[value for field in fields for value in reading[field]] for reading in readings]
    assert states == [[1, 0], [1, 1, 0], [1, 1, 1], [0, 1, 1], [0, 0, 96]]
