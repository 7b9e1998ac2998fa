"""`make fuzz`: whatever a peer sends, a session raises nothing, and plays only sound MIDI."""

import sys
from pathlib import Path

SSRC, HOST = 2, "10.0.0.2"


def samples():
    from tests.support.network import Network, handshake, rtp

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
    return [*ours, *exchanges, *handshakes, rtp(3, SSRC, "90 3C 64 00 3E 64")]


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


def main():
    import atheris

    with atheris.instrument_imports(include=["router.midi"]):
        import router.midi.rtp.session  # noqa: F401

    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for number, sample in enumerate(samples()):
        (folder / f"sample-{number}").write_bytes(sample)
    atheris.Setup(sys.argv, feed)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
