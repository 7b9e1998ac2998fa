"""The DAW's half of Mackie Control: its handshake, its track names and its strips' LEDs.

A surface says hello when it is switched on, and a DAW then sends its state. So unless the DAW has
asked for a hello, it gets one soon after its port opens, and soon after it is first heard.
"""

import re

from router.devices.ezbus.display import Picture, rows
from router.devices.ezbus.fixed import STRIPS
from router.devices.ezbus.protocol import COLUMNS, NO_UNDERSCORE, showable
from router.engine.units import SECOND
from router.midi.kinds import NOTE_ON

HEADER = b"\xf0\x00\x00\x66\x14"
LONGEST = 128

_QUERY, _HELLO, _RESPONSE, _CONFIRMATION, _DISPLAY = 0x00, 0x01, 0x02, 0x03, 0x12
_VERSION_REQUEST, _VERSION, _LEDS_OFF, _RESET = 0x13, 0x14, 0x62, 0x63
_SERIAL = b"XYZmbox"  # Reaper heeds a hello only if its serial number begins with XYZ
_CHALLENGE = b"\x01\x02\x03\x04"
_HELLO_AFTER = SECOND  # Ardour sends its state only once, so the way back must be joined by then
_ARM, _SOLO, _MUTE, _SELECT = 0x00, 0x08, 0x10, 0x18  # the first strip's notes
_MARKS = {"%": (_MUTE, _SOLO), "#": (_MUTE,), "*": (_SOLO,), "!": (_ARM,), " ": ()}
_REASSIGNING = range(0x2E, 0x34)  # bank and channel left and right, flip, and global view
_THEIR_WIDTH, _OUR_WIDTH = 7, 5  # of a strip, in characters


class Mackie:
    def __init__(self) -> None:
        self._names = bytearray(b" " * STRIPS * _THEIR_WIDTH)  # the top row of its display
        self._lit: dict[int, None] = {}  # notes, in the order in which they were lit
        self.hello_due: int | None = None
        self._is_heard = False

    @property
    def selected(self) -> int | None:
        """The desk has one LED for it, so of several the latest counts."""
        return next((note - _SELECT for note in reversed(self._lit) if note >= _SELECT), None)

    def inherit(self, before: "Mackie") -> None:
        self._names, self._lit = before._names, before._lit

    def meet(self, now: int) -> None:
        """Its port has opened."""
        self.hello_due, self._is_heard = now + _HELLO_AFTER, False

    def hear(self, now: int) -> None:
        """Precedes whatever comes from it."""
        if not self._is_heard:
            self.hello_due, self._is_heard = self.hello_due or now + _HELLO_AFTER, True

    def advance(self, now: int) -> bytes:
        return self._hello() if self.hello_due and now >= self.hello_due else b""

    def take_sysex(self, sysex: bytes) -> bytes:
        """Return the answer. The response to the challenge is taken on trust."""
        if len(sysex) < 7 or sysex[-1] != 0xF7:
            return b""
        command, data = sysex[5], sysex[6:-1]
        if command == _QUERY:
            return self._hello()
        if command == _RESPONSE:
            self.hello_due = None
            return _sysex(_CONFIRMATION, _SERIAL)
        if command == _VERSION_REQUEST:
            return _sysex(_VERSION, b"V1.00")
        if command in (_LEDS_OFF, _RESET):
            self._lit.clear()
        if command == _DISPLAY and data and data[0] < len(self._names):
            text = data[1 : 1 + len(self._names) - data[0]]
            self._names[data[0] : data[0] + len(text)] = text
        return b""

    def take_note(self, note: bytes) -> None:
        """An odd velocity lights an LED, or makes it blink."""
        if note[0] & 0x0F or note[1] >= _SELECT + STRIPS:
            return
        if note[0] == NOTE_ON and note[2] % 2:
            self._lit[note[1]] = None
        else:
            self._lit.pop(note[1], None)

    def picture(self, notice: str) -> Picture:
        """A notice takes the bottom row."""
        names = re.findall(f"(?s).{{{_THEIR_WIDTH}}}", self._names.replace(b"\0", b" ").decode())
        text = "".join(self._cell(strip, name) for strip, name in enumerate(names))
        if notice:
            text = rows(text, notice)
        if (strip := self.selected) is None:
            return Picture(text)
        is_covered = notice and strip * _OUR_WIDTH >= COLUMNS
        return Picture(text, NO_UNDERSCORE if is_covered else strip * _OUR_WIDTH, strip, strip)

    def _hello(self) -> bytes:
        self.hello_due = None
        return _sysex(_HELLO, _SERIAL + _CHALLENGE)

    def _cell(self, strip: int, name: str) -> str:
        mark = next(m for m, leds in _MARKS.items() if all(n + strip in self._lit for n in leds))
        return (shorten(showable(name), _OUR_WIDTH - 1) + mark).ljust(_OUR_WIDTH)


def _sysex(command: int, data: bytes) -> bytes:
    return HEADER + bytes((command,)) + data + b"\xf7"


def reassigns_faders(pressed: bytes) -> bool:
    return len(pressed) == 3 and pressed[0] == NOTE_ON and pressed[1] in _REASSIGNING


def shorten(name: str, width: int) -> str:
    """Spaces go first, and then vowels from the end. A number at the end stays."""
    name = name.strip()
    if len(name) <= width:
        return name
    number = name[len(name.rstrip("0123456789")) :][1 - width :]
    letters = name.removesuffix(number).replace(" ", "")
    for at in range(len(letters) - 1, 0, -1):
        if len(letters) + len(number) > width and letters[at] in "aeiou":
            letters = letters[:at] + letters[at + 1 :]
    return letters[: width - len(number)] + number
