"""Those who play a random night. Each remembers what it holds, so that it can let go."""

from itertools import product

KEYS = range(58, 63)
"""Transposed, they stay within `PLAYED`. Buttons make lower keys, and a raw input higher ones."""

PLAYED = range(50, 80)
_PADS = (36, 37)  # that controls and conversions listen for
_RAW_KEYS = (112, 113)
_UNLATCHING = (55, 56, 56, 65, 66, 66)  # on each side of the split; no control listens for them

# The controllers of an EZbus: Play, Stop, Mute, Solo, the footswitch, Master Select and Next.
_DESK_BUTTONS = (0x33, 0x32, 0x21, 0x22, 0x28, 0x20, 0x23)
_DESK_FADERS = (0x40, 0x41)

_WORDS = [
    *("C0 01", "C0 02", "C1 00", "B0 00 05", "B1 00 06 C1 03", "B0 63 01 B0 62 04 B0 06 03"),
    *("FA", "FB", "FC", "FC", "F8 F8", "F2 04 00 FB", "C0 03 F3 01 FA", "F3 01", "FE"),
    *("F1 00", "F0 7F 7F 01 01 00 00 00 00 F7", "F0 7D 07 79 F7"),
    *("B0 7B 00", "B1 7B 00", "B0 79 00", "B0 4A 10", "B0 65 00 B0 64 06 B0 06 07"),
]


class Performer:
    def __init__(self, rng, port, send):
        """`port` is its input's name, and `send` takes its bytes."""
        self.port = port
        self.dump = []  # the pieces that it has yet to send; it says nothing else meanwhile
        self._rng, self._send = rng, send
        self._held = {}  # the release of each thing

    def press(self, spec):
        rng = self._rng
        channel, value = rng.randrange(2), rng.choice([127, rng.randrange(1, 128)])
        key = rng.choice(_RAW_KEYS if spec.raw else [*KEYS, *_PADS])
        if spec.raw or rng.random() < 0.5:
            release = bytes([0x80 | channel, key, 0])
            if release not in self._held:
                self._hold([0x90 | channel, key, value], release)
            elif not spec.raw:
                self._hold([0xA0 | channel, key, value], [0xA0 | channel, key, 0])
            if spec.release_after and rng.random() < 0.7:
                del self._held[release]
            return
        controller = rng.choice([64, 64, 66, 1, 2, 4, 80, 81])
        self._hold(
            *rng.choice(
                [
                    *[([0xB0 | channel, controller, value], [0xB0 | channel, controller, 0])] * 4,
                    self._in_halves(0xB0 | channel, value),
                    ([0xE0 | channel, 1, value], [0xE0 | channel, 0, 64]),
                    ([0xD0 | channel, value], [0xD0 | channel, 0]),
                ]
            )
        )

    def end_latches(self):
        """As a player would: one key replaces what is latched, and then ends itself."""
        for channel, velocity in product(range(2), (40, 100)):
            taps = ([0x90 | channel, key, velocity, 0x80 | channel, key, 0] for key in _UNLATCHING)
            self.say(b"".join(map(bytes, taps)))

    def strike(self, key, velocity):
        """Or else let that key go."""
        release = bytes([0x80, key, 0])
        if release in self._held:
            self._release(release)
        else:
            self._hold([0x90, key, velocity], release)

    def work_the_desk(self):
        number = self._rng.choice([*_DESK_BUTTONS, *_DESK_FADERS, 0x60])
        if number == 0x60:
            self.say(bytes([0xB0, number, self._rng.choice([1, 0x7F])]))
        else:
            value = 127 if number in _DESK_BUTTONS else self._rng.randrange(1, 128)
            self._hold([0xB0, number, value], [0xB0, number, 0])

    def say_something(self, spec):
        self.say(bytes.fromhex("F8" if spec.raw else self._rng.choice(_WORDS)))

    def begin_a_dump(self):
        body = [self._rng.randrange(128) for _ in range(self._rng.choice([8, 200]))]
        dump = bytes([0xF0, 0x7D, *body, -sum(body) % 128, 0xF7])
        self.say(dump[:3])
        self.dump = [dump[3:6], dump[6:-1], dump[-1:]]

    def go_on(self):
        if self.dump:
            self._send(self.dump.pop(0))

    def say(self, data):
        while self.dump:
            self.go_on()
        self._send(data)

    def release_one(self):
        if self._held:
            self._release(self._rng.choice(list(self._held)))

    def release_all(self):
        while self.dump or self._held:
            self.go_on()
            self.release_one()

    def forget(self):
        """It has gone."""
        self.dump, self._held = [], {}

    def _in_halves(self, status, value):
        """A move and its return: of an NRPN, an RPN or a 14-bit controller."""
        selection, high = self._rng.choice(
            [([status, 99, 1, status, 98, 2], 6), ([status, 101, 0, status, 100, 0], 6), ([], 4)]
        )
        return [[*selection, status, high, v, status, high + 32, v] for v in (value, 0)]

    def _hold(self, press, release):
        self.say(bytes(press))
        self._held[bytes(release)] = None

    def _release(self, release):
        """A key's pressure ends before the key."""
        pressure = bytes([0xA0 | release[0] & 0x0F, *release[1:]])
        for message in dict.fromkeys([pressure, release] if release[0] < 0x90 else [release]):
            if self._held.pop(message, False) is None:
                self.say(message)
