"""How an EZbus-aware host begins: inquiry, enumeration, unique IDs, and the Fixed Profile.

A unit that a command gave a Soft Profile keeps it, until a command asks for the Fixed Profile.
"""

from router.devices.dialogue import MalformedError
from router.devices.ezbus import protocol
from router.devices.ezbus.protocol import ALL, Message, Op

_OURS = (Op.SET_DEVICE_ID, Op.UNIQUE_ID_REQUEST, Op.UNIQUE_ID)
_ONLY_ECHOES = (Op.USE_FIXED_PROFILE, Op.SET_LEDS, Op.SET_LCD)


class Greeting:
    """Each method returns the MIDI to send."""

    def __init__(self) -> None:
        self.units: dict[int, str] = {}  # unique IDs by device ID
        self._soft: set[int] = set()  # the device IDs of those that keep a Soft Profile
        self.is_under_way = False
        self._is_counted = True
        self._last = 0

    @property
    def hears_fixed_profile(self) -> bool:
        """Only the last unit's controls leave a chain."""
        return self._last not in self._soft

    def inherit(self, before: "Greeting") -> None:
        self._soft, self._last = before._soft, before._last

    def overhear(self, sysex: bytes) -> None:
        """Take in what a command has sent to the units."""
        if message := _parsed(sysex):
            units = set(range(ALL)) if message.unit == ALL else {message.unit}
            if message.op is Op.SOFT_PROFILE:
                self._soft |= units
            elif message.op is Op.USE_FIXED_PROFILE:
                self._soft -= units

    def begin(self) -> bytes:
        self.is_under_way, self._is_counted = True, False
        return protocol.INQUIRY + bytes(Message(ALL, Op.SET_DEVICE_ID, b"\0"))

    def give_up_counting(self) -> bytes:
        """On an open loop no answer comes."""
        if self._is_counted:
            return b""
        self._is_counted = True
        self.units.clear()
        return self._ask(0) + self._fix(0 if self._soft else ALL)

    def take(self, sysex: bytes) -> bytes | None:
        """None if it is none of the host's business."""
        if sysex == protocol.INQUIRY or protocol.parse_identity(sysex):
            return b"" if self.is_under_way else None
        message = _parsed(sysex)
        if not message or message.op not in _ONLY_ECHOES + (_OURS if self.is_under_way else ()):
            return None
        if message.op is Op.UNIQUE_ID:
            self.units[message.unit] = message.data.decode()
        if message.op is not Op.SET_DEVICE_ID or self._is_counted:
            return b""
        self._is_counted, units = True, range(message.data[0])
        self.units = {unit: self.units[unit] for unit in units if unit in self.units}
        self._last = max(units, default=0)
        return b"".join((*map(self._ask, units), *map(self._fix, units)))

    def _ask(self, unit: int) -> bytes:
        return bytes(Message(unit, Op.UNIQUE_ID_REQUEST))

    def _fix(self, unit: int) -> bytes:
        return b"" if unit in self._soft else bytes(Message(unit, Op.USE_FIXED_PROFILE))


def _parsed(sysex: bytes) -> Message | None:
    try:
        return protocol.parse(sysex)
    except MalformedError:
        return None
