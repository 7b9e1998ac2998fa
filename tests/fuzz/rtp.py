"""`make fuzz`: whatever a peer sends, a session raises nothing, and plays only sound MIDI."""

import importlib
import sys
from pathlib import Path

SSRC, HOST = 2, "10.0.0.2"


def samples():
    from tests.support.network import Network, handshake, rtp
    from tests.support.stamps import probe, stamped

    network = Network().joined()
    for messages in (
        ["FA", "F8", "B0 00 01", "C0 05", "90 3C 64", "A0 3C 10", "E1 00 50", "D1 20"],
        ["B2 65 00", "B2 64 00", "B2 06 0C", "B0 40 7F", "80 3C 00", "B3 79 00", "B3 7B 00"],
        ["F0" + " 01" * 600, "F7"],
        ["F2 10 00"],
    ):
        network.send(*messages)
    network.guest.session.peers[0].outgoing.set_journal(False)
    network.send("E1 00 40", "D1 00", "A0 3C 00", "B0 40 00")
    network.wait(30)
    ours = [data[:8] + SSRC.to_bytes(4) + data[12:] for data in network.midi_packets()]
    exchanges = [b"\xff\xff" + kind + SSRC.to_bytes(4) + bytes(28) for kind in (b"CK", b"RS")]
    exchanges.append(b"\xff\xffRL" + SSRC.to_bytes(4) + (31_250).to_bytes(4))
    handshakes = [handshake(kind, SSRC, b"peer\0") for kind in (b"IN", b"OK", b"BY")]
    timed = "90 3C 64 64 F8 81 00 F0 01 F0 FF FF FF 7F F7 02 F7 05 80 3C 00"
    later = [stamped(2, stamp, timed) for stamp in (0, 5000, 30_000, 2**32 - 1)]
    probes = [probe(0, 2**40), probe(2**64 - 1, 0, 7)]
    return [*ours, *exchanges, *handshakes, rtp(3, SSRC, "90 3C 64 00 3E 64"), *later, *probes]


def feed(data):
    from router.midi.rtp.session import NetworkSession
    from tests.support.network import handshake, rtp
    from tests.support.synth import Synth

    session, synth = NetworkSession("box", lambda: 1, lambda _: True), Synth()
    before = [(handshake(b"IN", SSRC), False), (handshake(b"IN", SSRC), True)]
    before.append((rtp(1, SSRC, "90 3C 64 00 B0 40 7F 00 FA 00 F0 01 F0"), True))
    for now, (packet, is_data) in enumerate([*before, (data, True), (data, False)]):
        session.receive(packet, (HOST, 5004 + is_data), is_data, now)
    session.send([b"\x90\x3c\x64"], 10)
    assert session.limits.rate >= 1000
    session.advance(10**10)
    for _, heard in session.heard:
        synth.feed(b"".join(filter(None, heard)))
    assert all(len(sent) <= 1472 for sent, _ in session.post.control + session.post.data)


def feed_in_time(data):
    """Amid messages that wait. Its length picks the setting, and what befalls them."""
    from tests.support.stamps import Link

    link = Link((None, 0.02, 0.0)[len(data) % 3], now=0, origin=0)
    link.play("90 3C 64 00 B0 40 7F 64 F0 01 F0", later=30)
    link.put(data)
    link.wait(25)
    if len(data) % 2:
        link.merge.panic()
    link.put(data[:3] + bytes([3]) + data[4:])
    link.wait(len(data) % 5 * 10)
    link.leave()
    assert link.is_empty
    link.merge.settle()
    assert not link.merge.output.voices.notes  # a synth may stack more strikes than we count


def feed_both(data):
    feed(data)
    feed_in_time(data)


def main():
    import atheris

    with atheris.instrument_imports(include=["router.midi", "router.engine.inbound.schedule"]):
        importlib.import_module("router.midi.rtp.session")
        importlib.import_module("router.ports.network.receiver")

    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for number, sample in enumerate(samples()):
        (folder / f"sample-{number}").write_bytes(sample)
    atheris.Setup(sys.argv, feed_both)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
