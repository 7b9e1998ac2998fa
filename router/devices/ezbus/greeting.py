"""How an EZbus-aware host begins: inquiry, enumeration, unique IDs, and the Fixed Profile."""

from router.devices.dialogue import MalformedError
from router.devices.ezbus import protocol
from router.devices.ezbus.protocol import ALL, Message, Op

_OURS = (Op.SET_DEVICE_ID, Op.UNIQUE_ID_REQUEST, Op.UNIQUE_ID)
_ONLY_ECHOES = (Op.USE_FIXED_PROFILE, Op.SET_LEDS, Op.SET_LCD)


class Greeting:
    """Each method returns the MIDI to send."""

    def __init__(self) -> None:
        self.units: dict[int, str] = {}  # unique IDs by device ID
        self.is_under_way = False
        self._is_counted = True

    def begin(self) -> bytes:
        self.is_under_way, self._is_counted = True, False
        return protocol.INQUIRY + bytes(Message(ALL, Op.SET_DEVICE_ID, b"\0"))

    def give_up_counting(self) -> bytes:
        """On an open loop no answer comes."""
        if self._is_counted:
            return b""
        self._is_counted = True
        self.units.clear()
        return self._ask(0) + bytes(Message(ALL, Op.USE_FIXED_PROFILE))

    def take(self, sysex: bytes) -> bytes | None:
        """None if it is none of the host's business."""
        if sysex == protocol.INQUIRY or protocol.parse_identity(sysex):
            return b"" if self.is_under_way else None
        try:
            message = protocol.parse(sysex)
        except MalformedError:
            return None
        if not message or message.op not in _ONLY_ECHOES + (_OURS if self.is_under_way else ()):
            return None
        if message.op is Op.UNIQUE_ID:
            self.units[message.unit] = message.data.decode()
        if message.op is not Op.SET_DEVICE_ID or self._is_counted:
            return b""
        self._is_counted, units = True, range(message.data[0])
        self.units = {unit: self.units[unit] for unit in units if unit in self.units}
        fixed = (bytes(Message(unit, Op.USE_FIXED_PROFILE)) for unit in units)
        return b"".join((*map(self._ask, units), *fixed))

    def _ask(self, unit: int) -> bytes:
        return bytes(Message(unit, Op.UNIQUE_ID_REQUEST))
