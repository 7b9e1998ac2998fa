"""What a knob, a fader or a button sends. Conversions and EZbus profiles are both made of these."""

from dataclasses import dataclass

from router.midi import controllers, kinds

Template = tuple[int, ...]
"""Raw bytes, in which these may stand:"""

VALUE = -1
SUM_FROM = -2  # a Roland checksum covers the bytes from here
CHECKSUM = -3
NUMBER = -4  # of the key, controller or program; the config's reader puts it in

LayerName = str | int
"""A sound's name, or its place among the sounds that are played now, from 1."""

_SELECTORS = {
    "rpn": (controllers.RPN_MSB, controllers.RPN_LSB),
    "nrpn": (controllers.NRPN_MSB, controllers.NRPN_LSB),
}


def numbered(template: Template, number: int) -> Template:
    return tuple(number if byte == NUMBER else byte for byte in template)


def fill(template: Template, value: int = 0) -> bytes:
    data, start = bytearray(), 0
    for byte in template:
        if byte == SUM_FROM:
            start = len(data)
        elif byte == CHECKSUM:
            data.append(-sum(data[start:]) % 128)
        else:
            data.append(value if byte == VALUE else byte)
    return bytes(data)


@dataclass(frozen=True, slots=True)
class Setting:
    """Something that has a value."""

    kind: str  # as the config's key calls it
    channel: int = 0
    number: int = 0
    bits: int = 7
    template: Template = ()

    def messages(self, value: int) -> bytes:
        high, low = divmod(value, 128)
        if self.kind == "send":
            return fill(self.template, value)
        if self.kind == "note":
            return bytes((kinds.NOTE_ON | self.channel, self.number, value))
        if self.kind == "pitch_bend":
            return bytes((kinds.PITCH_BEND | self.channel, low, high))
        if self.kind == "program_change":
            return bytes((kinds.PROGRAM_CHANGE | self.channel, value))
        if self.kind == "channel_pressure":
            return bytes((kinds.CHANNEL_PRESSURE | self.channel, value))
        pairs, number = [], self.number
        if self.kind in _SELECTORS:
            pairs = list(zip(_SELECTORS[self.kind], divmod(self.number, 128), strict=True))
            number = controllers.DATA_MSB
        pairs += [(number, high), (number + 32, low)] if self.bits == 14 else [(number, value)]
        return b"".join(bytes((kinds.CONTROL_CHANGE | self.channel, *pair)) for pair in pairs)


@dataclass(frozen=True, slots=True)
class Assignment:
    """What one control does."""

    setting: Setting | None = None
    low: int = 0
    high: int = 127
    toggle: bool = False
    relative: str | None = None
    start: int = 0  # of a wheel that accumulates
    step: int = 1
    on_press: bytes = b""  # of a button that has no setting
    on_release: bytes = b""
    do: str | None = None
    scene: str | None = None
    level: LayerName | None = None
    mute: LayerName | None = None

    def value_at(self, position: int, top: int = 127) -> int:
        """Of a control that goes from 0 to `top`.

        Its middle is 64 or 8192, a little over half way. In a range of over 7 bits that would show,
        as a bend that is out of tune. So there each half of its travel has half of the range.
        """
        low, high, centre = self.low, self.high, (top + 1) // 2
        if abs(high - low) <= 127:
            return low + round(position * (high - low) / top)
        middle = (low + high + 1) // 2
        if position <= centre:
            return low + round(position * (middle - low) / centre)
        return middle + round((position - centre) * (high - middle) / (top - centre))

    def step_at(self, position: int) -> int:
        """Of a control that comes in two halves. Each value has an equal share of its travel.

        So in a range of 7 bits the high half is the value, and the low half never moves it.
        """
        span = abs(self.high - self.low)
        if span > 127:
            return self.value_at(position, 0x3FFF)
        steps = position * (span + 1) >> 14
        return self.low + steps if self.low < self.high else self.low - steps

    def button(self, *, is_down: bool) -> bytes:
        if self.setting:
            return self.setting.messages(self.high if is_down else self.low)
        return self.on_press if is_down else self.on_release
