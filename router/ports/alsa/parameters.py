"""RPN and NRPN for a MIDI 2.0 port, where a parameter and its value are one message.

Left to itself, the kernel waits for both controller 6 and controller 38, and then forgets what was
selected. So `B0 65 00 64 00 06 0C`, a bend range, would deliver nothing. Here each data entry
becomes an event that names its parameter, and the kernel converts that as it is.
"""

from router.engine.outbound.synth.selection import Context, Selection, selects
from router.midi.controllers import DATA_LSB, DATA_MSB, NRPN_LSB, NRPN_MSB, RPN_MSB
from router.midi.kinds import PROGRAM_CHANGE
from router.ports.alsa.events import Parameter

_NONE_SELECTED = 0x3FFF


class Parameters:
    def __init__(self) -> None:
        self._selection = Selection()
        self._coarse: dict[int, tuple[Context, int]] = {}  # by status: the last controller 6

    def follow(self, message: bytes) -> Parameter | None:
        """Take in each short message. Return what it sets, if it is a data entry."""
        if not selects(message) or message[0] >= PROGRAM_CHANGE:
            return None
        status, controller, value = message
        selected = self._selection.follow(message)
        if not selected or controller not in (DATA_MSB, DATA_LSB):
            return None
        number = sum(half[2] << 7 * (half[1] in (RPN_MSB, NRPN_MSB)) for half in selected)
        is_registered = selected[0][1] not in (NRPN_MSB, NRPN_LSB)
        if is_registered and number == _NONE_SELECTED:
            return None
        if controller == DATA_MSB:
            self._coarse[status], value = (selected, value), 0
        was_selected, coarse = self._coarse.get(status, ((), 0))
        value |= coarse << 7 if was_selected == selected else 0
        return Parameter(status & 0x0F, is_registered, number, value)
