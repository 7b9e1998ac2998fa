"""Two sessions on a simulated network, a hand-made peer, and tshark's reading of packets."""

import heapq
import json
import random
import select
import socket
import struct
import subprocess
from itertools import count

from router.engine.units import MILLISECOND
from router.midi.rtp.session import NetworkSession
from tests.support.live import PATIENCE
from tests.support.merge import as_bytes
from tests.support.needs import corpus, need_programs
from tests.support.synth import Synth, length_of

HOST, GUEST = "10.0.0.1", "10.0.0.2"


class Side:
    def __init__(self, host, rng, *, listens, first=None, ssrc=0):
        def bits():
            number = rng.getrandbits(32)
            return number if first is None else number & ~0xFFFF | first

        self.host = host
        self.ssrc = ssrc or bits()
        self.session = NetworkSession(host, bits, (lambda _: True) if listens else None, self.ssrc)
        self.synth = Synth()
        self.heard = []  # each with its time
        self.releases = []  # the times

    def play(self, now):
        for _, messages in self.session.heard:
            for message in messages:
                if message is None:
                    self.releases.append(now)
                    self.synth.voices.clear()
                elif message:
                    self.heard.append((now, message))
                    self.synth.feed(message)
        self.session.heard.clear()


class Network:
    """The guest invites the host. `fate(data, sender)` gives the delay of each copy, in ms."""

    def __init__(self, seed=0, first=None):
        self.rng, self.now = random.Random(seed), 10**12
        self.host = Side(HOST, self.rng, listens=True, first=first)
        self.guest = Side(GUEST, self.rng, listens=False, first=first)
        self.guest.session.inviter.places = [(HOST, 5004)]
        self.fate = self.perfect
        self.sent = []  # each with its time and its sender
        self._flying, self._numbers = [], count()

    @staticmethod
    def perfect(*_):
        return [1]

    @staticmethod
    def cut(*_):
        return []

    def joined(self):
        self.wait(20)
        assert (self.host.session.present, self.guest.session.present) == (1, 1)
        return self

    def restart(self, who, *, keeps_ssrc=True):
        """As after a crash, with no goodbye."""
        old = getattr(self, who)
        new = Side(old.host, self.rng, listens=who == "host", ssrc=old.ssrc * keeps_ssrc)
        new.session.seek([(HOST, 5004)], self.now - 1000 * MILLISECOND)
        new.session.advance(self.now)
        setattr(self, who, new)
        self._follow(new)

    def send(self, *messages, lost=False):
        fate, self.fate = self.fate, self.cut if lost else self.fate
        self.guest.session.send([as_bytes(message) for message in messages], self.now)
        self._follow(self.guest)
        self.fate = fate

    def wait(self, ms):
        end = self.now + round(ms * MILLISECOND)
        while True:
            side = min((self.host, self.guest), key=lambda side: side.session.deadline)
            lands = self._flying[0][0] if self._flying else end + 1
            if min(side.session.deadline, lands) > end:
                break
            self.now = max(self.now, min(side.session.deadline, lands))
            if lands <= self.now:
                *_, sender, data, is_data = heapq.heappop(self._flying)
                side = self.guest if sender == HOST else self.host
                side.session.receive(data, (sender, 5004 + is_data), is_data, self.now)
            else:
                side.session.advance(self.now)
            self._follow(side)
        self.now = end

    def heard(self):
        """By the host, since it was last asked."""
        heard, self.host.heard = self.host.heard, []
        return ", ".join(message.hex(" ").upper() for _, message in heard)

    def midi_packets(self):
        return [data for _, sender, data in self.sent if sender == GUEST and data[0] == 0x80]

    def _follow(self, side):
        side.play(self.now)
        for is_data, post in ((False, side.session.post.control), (True, side.session.post.data)):
            for data, _ in post:
                self.sent.append((self.now, side.host, data))
                for ms in self.fate(data, side.host):
                    at = self.now + round(ms * MILLISECOND)
                    heapq.heappush(
                        self._flying, (at, next(self._numbers), side.host, data, is_data)
                    )
            post.clear()


def handshake(kind, ssrc, name=b"", token=7):
    return b"\xff\xff" + kind + struct.pack("!III", 2, token, ssrc) + name


def rtp(sequence, ssrc, commands, journal=""):
    commands, journal = as_bytes(commands), as_bytes(journal)
    flags = 0xC000 if journal else 0x8000
    header = struct.pack("!BBHIIH", 0x80, 0x61, sequence, 0, ssrc, flags | len(commands))
    return header + commands + journal


class PlainPeer:
    """It joins and plays, with no journal, and answers no probe. It shares no code with ours."""

    def __init__(self, port, ssrc, name=b"peer\0", host="127.0.0.1"):
        self.port, self.ssrc, self.name, self.sequence = port, ssrc, name, 0
        self.sockets = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(2)]
        for own in self.sockets:
            own.bind((host, 0))
            own.settimeout(PATIENCE)

    def invite(self, side):
        self.put(side, handshake(b"IN", self.ssrc, self.name))
        while (answer := self.sockets[side].recv(2048))[:4] not in (b"\xff\xffOK", b"\xff\xffNO"):
            pass  # it was for its old self
        return answer

    def join(self):
        assert [self.invite(side)[2:4] for side in (0, 1)] == [b"OK", b"OK"]
        return self

    def put(self, side, data):
        self.sockets[side].sendto(data, ("127.0.0.1", self.port + side))

    def play(self, commands, skip=0):
        self.sequence += 1 + skip
        self.put(1, rtp(self.sequence, self.ssrc, commands))

    def read(self, timeout):
        """The MIDI of its next packet, without the times between the messages."""
        if not select.select(self.sockets[1:], [], [], timeout)[0]:
            return b""
        data = self.sockets[1].recv(65536)
        if data[0] != 0x80:
            return b""
        is_long, length = data[12] & 0x80, data[12] & 0x0F
        rest = data[14:][: length << 8 | data[13]] if is_long else data[13:][:length]
        midi, status = b"", 0
        while rest:
            if rest[0] in (0xF0, 0xF7):
                size = next(n for n, byte in enumerate(rest) if n and byte > 127) + 1
                midi += rest[rest[0] == 0xF7 : size - (rest[size - 1] != 0xF7)]
            else:
                size = length_of(rest[0]) if rest[0] > 127 else length_of(status) - 1
                status = rest[0] if 0x80 <= rest[0] < 0xF0 else status
                midi += rest[:size]
            rest = rest[size + 1 :]
        return midi

    def leave(self):
        self.put(0, handshake(b"BY", self.ssrc))


def apple_session():
    """Each packet of a real session between a Mac and an iPad: who sent it, its port, its bytes."""
    (path,) = corpus("network/apple-session.jsonl")
    rows = map(json.loads, path.read_text().splitlines())
    return [(row["from"], row["port"] == "data", bytes.fromhex(row["hex"])) for row in rows]


def tshark(folder, packets, *fields):
    """For each RTP packet, the values of each of these fields, as numbers where they are."""
    need_programs("tshark", "tshark")
    with (folder / "packets.pcap").open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 228))
        for data in packets:
            ip = struct.pack("!BBHIBBHII", 0x45, 0, 28 + len(data), 0, 64, 17, 0, 1, 2)
            frame = ip + struct.pack("!HHHH", 5005, 5005, 8 + len(data), 0) + data
            file.write(struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame)
    command = ["tshark", "-nr", file.name, "-d", "udp.port==5005,rtp", "-d", "rtp.pt==97,rtpmidi"]
    command += ["-T", "fields", *(f"-e{field}" for field in fields)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert len(lines) == len(packets)
    return [dict(zip(fields, map(_values, line.split("\t")), strict=True)) for line in lines]


def _values(text):
    truths = {"True": 1, "False": 0}
    return [int(v, 0) if v[0].isdigit() else truths.get(v, v) for v in text.split(",") if v]
