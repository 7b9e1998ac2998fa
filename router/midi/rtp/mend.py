"""Finds the messages that lead from what has been heard to what a journal tells.

Only differences are sent, so it does no harm that a journal also tells of packets that came.
"""

from typing import Final

from router.midi import controllers
from router.midi.controllers import ends_notes
from router.midi.kinds import (
    BYTES,
    CHANNEL_PRESSURE,
    CLOCK,
    CONTINUE,
    CONTROL_CHANGE,
    NOTE_OFF,
    NOTE_ON,
    PITCH_BEND,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    SONG_POSITION,
    START,
    STOP,
)
from router.midi.rtp.journal import ChannelJournal
from router.midi.rtp.state import (
    CENTRE,
    POSITIONS,
    TICKS_A_STEP,
    UNKNOWN,
    Channel,
    Parameter,
    Sequencer,
    bank_of,
    resets_of,
)

_MOST_TICKS: Final = 24  # a sequencer that is further behind is sent to its place

_NEVER_REPEATED: Final = (
    controllers.DATA_INCREMENT,
    controllers.DATA_DECREMENT,
    controllers.ALL_SOUND_OFF,
    controllers.RESET_ALL_CONTROLLERS,
    controllers.ALL_NOTES_OFF,
)
"""Nobody can tell whether these were lost. What the last three do is mended piece by piece."""


def mend_channel(heard: Channel, told: ChannelJournal) -> list[bytes]:
    """`heard` follows them. Releases go first, so that no pedal catches a note that has ended."""
    mend = _Mend(heard, told)
    mend.releases()
    mend.program()
    mend.controllers()
    if told.parameter is not None:
        mend.parameter(told.parameter)
    mend.wheel_and_pressure()
    mend.strikes()
    return mend.messages


class _Mend:
    def __init__(self, heard: Channel, told: ChannelJournal) -> None:
        self.messages: list[bytes] = []
        self._heard, self._told = heard, told
        self._was_reset = controllers.RESET_ALL_CONTROLLERS in told.controllers

    def releases(self) -> None:
        ended, strikes = set(self._told.up), self._heard.strikes
        if any(ends_notes(number) for number in self._told.controllers):
            ended |= strikes.keys() - self._told.down  # any struck since would be told
        for key in sorted(ended & strikes.keys()):
            for _ in range(strikes[key]):
                self._send(NOTE_OFF, key, 64)

    def program(self) -> None:
        heard, told = self._heard, self._told
        if told.program == UNKNOWN:
            return
        bank, known = bank_of(told.controllers), heard.controllers
        if told.bank_msb != UNKNOWN:
            bank[controllers.BANK_MSB], known = told.bank_msb, heard.bank
            if told.bank_lsb or controllers.BANK_LSB in known or controllers.BANK_LSB in bank:
                bank[controllers.BANK_LSB] = told.bank_lsb
        bank = {number: value for number, value in sorted(bank.items()) if value != UNKNOWN}
        if told.program != heard.program or any(known.get(n) != bank[n] for n in bank):
            for number, value in bank.items():
                self._send(CONTROL_CHANGE, number, value)
            self._send(PROGRAM_CHANGE, told.program)

    def controllers(self) -> None:
        wanted: dict[int, int] = {}
        for number, value in self._told.controllers.items():
            if number == controllers.RESET_ALL_CONTROLLERS:
                wanted.update(resets_of({**self._heard.controllers, **wanted}))
            elif value != UNKNOWN and number not in _NEVER_REPEATED:
                wanted[number] = value
        is_selected = self._heard.parameter.is_selected
        for number, value in wanted.items():
            would_stray = is_selected and number in controllers.DATA_ENTRY
            if self._heard.controllers.get(number) != value and not would_stray:
                self._send(CONTROL_CHANGE, number, value)

    def parameter(self, told: Parameter) -> None:
        heard = self._heard.parameter
        msb = controllers.NRPN_MSB if told.is_nrpn else controllers.RPN_MSB
        is_same = (heard.is_nrpn, heard.msb, heard.lsb) == (told.is_nrpn, told.msb, told.lsb)
        if not is_same and (told.is_selected or heard.is_selected):
            self._send(CONTROL_CHANGE, msb, told.msb)
            if told.lsb != UNKNOWN:
                self._send(CONTROL_CHANGE, msb - 1, told.lsb)
        if told.data_msb not in (UNKNOWN, heard.data_msb):
            self._send(CONTROL_CHANGE, controllers.DATA_MSB, told.data_msb)
        if told.data_lsb not in (UNKNOWN, heard.data_lsb):
            self._send(CONTROL_CHANGE, controllers.DATA_LSB, told.data_lsb)

    def wheel_and_pressure(self) -> None:
        heard, told = self._heard, self._told
        bend = CENTRE if told.bend == UNKNOWN and self._was_reset else told.bend
        if bend not in (UNKNOWN, heard.bend):
            self._send(PITCH_BEND, bend & 0x7F, bend >> 7)
        pressure = 0 if told.pressure == UNKNOWN and self._was_reset else told.pressure
        if pressure not in (UNKNOWN, heard.pressure):
            self._send(CHANNEL_PRESSURE, pressure)

    def strikes(self) -> None:
        heard, told = self._heard, self._told
        for key, velocity in told.down.items():
            if velocity and key not in heard.notes:
                self._send(NOTE_ON, key, velocity)
        wanted = dict.fromkeys(heard.key_pressures, 0) if self._was_reset else {}
        for key, value in {**wanted, **told.key_pressures}.items():
            if heard.key_pressures.get(key, 0) != value:
                self._send(POLY_PRESSURE, key, value)

    def _send(self, kind: int, *data: int) -> None:
        message = bytes([kind | self._told.channel, *data])
        self._heard.follow(message)
        self.messages.append(message)


def mend_sequencer(heard: Sequencer, told: Sequencer) -> list[bytes]:
    """`heard` is put where `told` is."""
    behind = (told.next_tick - heard.next_tick) % POSITIONS
    steps, ticks = divmod(told.next_tick, TICKS_A_STEP)
    messages: list[bytes] = []
    if behind <= _MOST_TICKS and (heard.is_running or told.is_running or not behind):
        if told.is_running and not heard.is_running:
            messages.append(BYTES[START if told.was_started and not heard.next_tick else CONTINUE])
        messages += [BYTES[CLOCK]] * behind
        if (heard.is_running or not heard.is_known) and not told.is_running:
            messages.append(BYTES[STOP])
    elif told.is_running and told.next_tick <= _MOST_TICKS:
        messages = [BYTES[START]] + [BYTES[CLOCK]] * told.next_tick
    elif steps < 1 << 14:
        if heard.is_running:
            messages.append(BYTES[STOP])
        messages.append(bytes([SONG_POSITION, steps & 0x7F, steps >> 7]))
        if told.is_running:
            messages += [BYTES[CONTINUE]] + [BYTES[CLOCK]] * ticks
    elif told.is_running != heard.is_running:  # no Song Position reaches so far
        messages.append(BYTES[CONTINUE if told.is_running else STOP])
    heard.is_running, heard.next_tick = told.is_running, told.next_tick
    heard.is_known = True
    return messages
