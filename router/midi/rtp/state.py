"""What a stream of messages leaves behind, as far as a journal can tell of it."""

from typing import Final

from router.midi import controllers
from router.midi.controllers import AT_REST, ends_notes
from router.midi.kinds import (
    CHANNEL_PRESSURE,
    CLOCK,
    CONTINUE,
    CONTROL_CHANGE,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    SONG_POSITION,
    START,
    STOP,
)
from router.midi.notes import MAX_STACK, is_strike

UNKNOWN: Final = -1
CENTRE: Final = 0x2000
TICKS_A_STEP: Final = 6  # of a Song Position
POSITIONS: Final = 1 << 19


class Parameter:
    """The RPN or NRPN that is selected, and what has been entered for it since."""

    def __init__(self, is_nrpn: bool = False, msb: int = 127, lsb: int = 127) -> None:
        self.is_nrpn, self.msb, self.lsb = is_nrpn, msb, lsb
        self.data_msb = self.data_lsb = UNKNOWN

    @property
    def is_selected(self) -> bool:
        return self.msb != 127 or self.lsb != 127

    def takes(self, controller: int) -> bool:
        """With no parameter selected, data entry is a controller like any other."""
        return _selects(controller) or (self.is_selected and controller in controllers.DATA_ENTRY)

    def follow(self, controller: int, value: int) -> None:
        """A controller that it `takes`."""
        if _selects(controller):
            self.is_nrpn = controller <= controllers.NRPN_MSB
            if controller == controllers.NRPN_MSB or controller == controllers.RPN_MSB:
                self.msb = value
            else:
                self.lsb = value
            self.data_msb = self.data_lsb = UNKNOWN
        elif controller == controllers.DATA_MSB:
            self.data_msb, self.data_lsb = value, UNKNOWN
        elif controller == controllers.DATA_LSB:
            self.data_lsb = value
        else:  # a step up or down
            self.data_msb = self.data_lsb = UNKNOWN


def _selects(controller: int) -> bool:
    return controllers.NRPN_LSB <= controller <= controllers.RPN_MSB


class Channel:
    def __init__(self) -> None:
        self.notes: set[int] = set()
        self.strikes: dict[int, int] = {}  # not yet released: a synth may start a voice for each
        self.controllers: dict[int, int] = {}
        self.parameter = Parameter()
        self.program = UNKNOWN
        self.bank: dict[int, int] = {}  # the two controllers, as they stood at the program change
        self.bend = CENTRE
        self.pressure = 0
        self.key_pressures: dict[int, int] = {}

    def follow(self, message: bytes) -> None:
        kind, number = message[0] & 0xF0, message[1]
        if is_strike(message):
            self.notes.add(number)
            self.strikes[number] = 1 + min(self.strikes.get(number, 0), MAX_STACK)
        elif kind < POLY_PRESSURE:
            self.notes.discard(number)
            if number in self.strikes and self.strikes[number] > 1:
                self.strikes[number] -= 1
            elif number in self.strikes:
                del self.strikes[number]
        elif kind == POLY_PRESSURE:
            self.key_pressures[number] = message[2]
        elif kind == CONTROL_CHANGE:
            self._control(number, message[2])
        elif kind == PROGRAM_CHANGE:
            self.program, self.bank = number, bank_of(self.controllers)
        elif kind == CHANNEL_PRESSURE:
            self.pressure = number
        else:
            self.bend = message[2] << 7 | number

    def let_go(self) -> None:
        """As the box does for a player who has gone."""
        self.notes.clear()
        self.strikes.clear()
        for number in (*AT_REST, controllers.HOLD_2):
            self.controllers.pop(number, None)
        self._come_to_rest()

    def _control(self, number: int, value: int) -> None:
        if self.parameter.takes(number):
            self.parameter.follow(number, value)
        else:
            self.controllers[number] = value
        if ends_notes(number):
            self.notes.clear()
            self.strikes.clear()
        elif number == controllers.RESET_ALL_CONTROLLERS:
            self.controllers.update(resets_of(self.controllers))
            self.parameter = Parameter()
            self._come_to_rest()

    def _come_to_rest(self) -> None:
        self.bend, self.pressure = CENTRE, 0
        self.key_pressures.clear()


def bank_of(values: dict[int, int]) -> dict[int, int]:
    return {n: values[n] for n in (controllers.BANK_MSB, controllers.BANK_LSB) if n in values}


def resets_of(values: dict[int, int]) -> dict[int, int]:
    return {number: rest for number, rest in AT_REST.items() if number in values}


class Sequencer:
    def __init__(self, is_running: bool = False, next_tick: int = 0) -> None:
        self.is_running = is_running
        self.next_tick = next_tick  # counted from the start of the song
        self.has_ticked = False  # since its position was set
        self.was_started = False  # and not continued
        self.is_known = False  # a peer that joins in the middle of a song has heard no Start

    def follow(self, message: bytes) -> bool:
        """Return whether this is a message that moves it."""
        status = message[0]
        if status == CLOCK and self.is_running:
            self.next_tick, self.has_ticked = (self.next_tick + 1) % POSITIONS, True
        elif status == START:
            self.is_running = self.was_started = True
            self.next_tick, self.has_ticked = 0, False
        elif status == CONTINUE:
            self.is_running, self.was_started = True, False
        elif status == STOP:
            self.is_running = False
        elif status == SONG_POSITION:
            self.next_tick, self.has_ticked = (message[2] << 7 | message[1]) * TICKS_A_STEP, False
        else:
            return False
        self.is_known = True
        return True
