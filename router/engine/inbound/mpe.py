"""MIDI Polyphonic Expression: whether an input uses it, and how it has set its zones up.

A controller sends that once, as it is switched on. So it is kept for the outputs that come later.
"""

from typing import Final

from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.synth.selection import Selection
from router.engine.rig import Hears
from router.midi.controllers import DATA_LSB, DATA_MSB, RPN_LSB, RPN_MSB
from router.midi.kinds import CHANNEL_PRESSURE, CONTROL_CHANGE, SYSEX

TIMBRE: Final = 74
_BEND_RANGE: Final = bytes((RPN_MSB, 0, RPN_LSB, 0))
_ZONE: Final = bytes((RPN_MSB, 0, RPN_LSB, 6))  # the MPE Configuration Message
_LOWER_MANAGER: Final = 0
_UPPER_MANAGER: Final = 15


def is_expression(message: bytes) -> bool:
    """Whether it belongs to the notes on its channel."""
    is_timbre = message[0] & 0xF0 == CONTROL_CHANGE and message[1] == TIMBRE
    return is_timbre or CHANNEL_PRESSURE <= message[0] < SYSEX


class Zones:
    def __init__(self) -> None:
        self.are_in_use = False
        self._selection = Selection()
        self._zones: dict[int, list[bytes]] = {}  # by manager channel, the latest last
        self._bend_ranges: dict[int, list[bytes]] = {}  # by channel

    def follow(self, message: bytes) -> None:
        """Take in a message that makes a selection, or depends on one."""
        context = self._selection.follow(message)
        if not context or message[0] & 0xF0 != CONTROL_CHANGE:
            return
        parameter, channel = b"".join([selector[1:] for selector in context]), message[0] & 0x0F
        if parameter == _BEND_RANGE and message[1] == DATA_MSB:
            self._bend_ranges[channel] = [*context, message]
        elif parameter == _BEND_RANGE and message[1] == DATA_LSB and channel in self._bend_ranges:
            self._bend_ranges[channel][3:] = [message]
        elif (
            parameter == _ZONE
            and message[1] == DATA_MSB
            and channel in (_LOWER_MANAGER, _UPPER_MANAGER)
        ):
            self._set_zone(channel, [*context, message])

    def send(self, to: Connection, table: Table, now: int, *, is_playing: bool) -> None:
        """A zone's set-up may end the notes that sound, so then only the bend ranges go.

        They go as a player of their own, so that no channel loses the parameter that it selected.
        """
        if to.is_up:
            for message in self.arrivals(to, table, has_zones=not is_playing):
                to.offer(to.player, message, now, is_event=True)

    def arrivals(self, to: Connection, table: Table, *, has_zones: bool = True) -> list[bytes]:
        writes = [*(self._zones.values() if has_zones else []), *self._bend_ranges.values()]
        found = [
            arrival
            for write in writes
            for message in write
            for arrival in table.of_parameter(Hears.RPN, write[1][2]).arrivals(message)
        ]
        return [message for connection, message in found if connection is to]

    def _set_zone(self, manager: int, write: list[bytes]) -> None:
        """That puts the bend ranges of its channels back to their defaults."""
        self._zones.pop(manager, None)
        self._zones[manager] = write
        self.are_in_use = any(zone[-1][2] for zone in self._zones.values())
        for channel in list(self._bend_ranges):
            if abs(channel - manager) <= write[-1][2]:
                del self._bend_ranges[channel]
