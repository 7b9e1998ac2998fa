"""Models of how two peers read a packet with a journal. Each keeps the messages that it plays."""

import struct

from router.midi.rtp import packet


class Rtpmidid:
    name, ssrc = "studio", 0x1234

    def __init__(self):
        self.played = []

    def take(self, data):
        """Return its answers."""
        read, answers = packet.read(data), []
        if read.journal:
            try:
                self._misread(read.journal)
            except StopIteration:
                return []  # and the packet's own messages are lost
            answers.append(b"\xff\xffRS" + struct.pack("!IH", self.ssrc, 0) + read.journal[1:3])
        self.played += read.commands
        return answers

    def _misread(self, journal):
        """All parts but the last, with no loss to mend, on wrong channels and wrong keys."""
        rest = iter(journal[3:])
        for _ in range(journal[0] & 0x0F):
            channel, length, contents = next(rest) >> 4 & 7, next(rest), next(rest)
            for _ in range(length if contents & 0xF0 else 0):
                next(rest)
            if contents & 0x08:
                count, span = next(rest) & 0x7F, next(rest)
                for key, log in [(next(rest), next(rest)) for _ in range(count)]:
                    self.played += [bytes((0x90 | channel, key & 0x7F, log & 0x7F))] * (log >> 7)
                for octet in range(span >> 4, (span & 0x0F) + 1):
                    self.played += [bytes((0x80 | channel, 8 * octet, 0))] * next(rest).bit_count()


class Arduino:
    """As 3.2.0: it waits for ever for a channel's part that does not fit its buffer."""

    name, ssrc = "AppleMIDI-ESP32", 0x12345678

    def __init__(self):
        self.played, self._is_deaf = [], False

    def take(self, data):
        if not self._is_deaf:
            read = packet.read(data)
            self.played += read.commands
            rest = read.journal[3:]
            while rest:
                length = int.from_bytes(rest[:2]) & 0x3FF
                self._is_deaf |= length > 64
                rest = rest[length:]
        return []
