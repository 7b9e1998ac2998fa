"""A strict synth: what the tests believe about an output. It shares no code with the product."""

from collections import Counter


def length_of(status):
    if status < 0xF0:
        return 2 if 0xC0 <= status < 0xE0 else 3
    return {0xF1: 2, 0xF2: 3, 0xF3: 2}.get(status, 1)


def as_hex(data):
    return bytes(data).hex(" ").upper()


class Synth:
    """Fails on any byte that a receiver could not place. Each note-on starts a voice of its own."""

    def __init__(self, data=b""):
        self.messages = []  # whole ones, SysEx too; real-time bytes where they fell
        self.cut_sysex = []
        self.voices = Counter()  # by channel and pitch
        self.controllers = {}  # by channel and number
        self.bends = {}
        self.pressures = {}
        self.parameters = {}  # by channel, RPN or NRPN, MSB, LSB, and controller 6 or 38
        self.programs = {}  # by channel: bank MSB, bank LSB, program
        self._selected = {}
        self._partial = []
        self._status = None
        self.feed(data)

    @property
    def sounding(self):
        return set(+self.voices)

    @property
    def pedals_down(self):
        return {key for key, value in self.controllers.items() if key[1] in (64, 66) and value}

    @property
    def is_silent(self):
        return not self.sounding and not self.pedals_down

    @property
    def sysex(self):
        return [message for message in self.messages if message[0] == 0xF0]

    @property
    def is_between_messages(self):
        return not self._partial

    def count(self, text):
        return self.messages.count(bytes.fromhex(text))

    def feed(self, data):
        for byte in data:
            if byte >= 0xF8:
                self.messages.append(bytes([byte]))
            elif self._status == 0xF0 and (byte < 0x80 or byte == 0xF7):
                self._partial.append(byte)
                if byte == 0xF7:
                    self._finish()
            else:
                self._take(byte)

    def _take(self, byte):
        if byte >= 0x80:
            assert byte != 0xF7, "an F7 with no SysEx"
            if self._status == 0xF0:
                self.cut_sysex.append(bytes(self._partial))
            else:
                assert not self._partial, f"{byte:02X} cuts {as_hex(self._partial)}"
            self._status, self._partial = byte, [byte]
        else:
            assert self._status, f"the data byte {byte:02X} has no status"
            self._partial = [*(self._partial or [self._status]), byte]
        if self._status != 0xF0 and len(self._partial) == length_of(self._status):
            self._finish()

    def _finish(self):
        message, self._partial = bytes(self._partial), []
        self.messages.append(message)
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if kind == 0xF0:
            self._status = None
        elif kind == 0x90 and message[2]:
            self.voices[channel, message[1]] += 1
        elif kind in (0x80, 0x90) and self.voices[channel, message[1]]:
            self.voices[channel, message[1]] -= 1
        elif kind == 0xB0:
            self._control(channel, *message[1:])
        elif kind == 0xC0:
            bank = (self.controllers.get((channel, number)) for number in (0, 32))
            self.programs[channel] = (*bank, message[1])
        elif kind == 0xD0:
            self.pressures[channel] = message[1]
        elif kind == 0xE0:
            self.bends[channel] = (message[2] << 7 | message[1]) - 0x2000

    def _control(self, channel, number, value):
        self.controllers[channel, number] = value
        if number in (98, 99, 100, 101):
            self._selected[channel] = ("NRPN", 99, 98) if number < 100 else ("RPN", 101, 100)
        elif number in (6, 38) and channel in self._selected:
            name, *selectors = self._selected[channel]
            halves = (self.controllers.get((channel, selector)) for selector in selectors)
            self.parameters[channel, name, *halves, number] = value
        elif number == 121:
            self.controllers |= {(channel, reset): 0 for reset in (1, 64, 66)}
            self.bends[channel] = self.pressures[channel] = 0
            self._selected.pop(channel, None)
        elif number in (120, 123, 124, 125, 126, 127):
            self.voices = Counter({k: n for k, n in self.voices.items() if k[0] != channel})
