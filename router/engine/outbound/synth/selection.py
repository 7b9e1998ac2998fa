"""RPN and NRPN selection, and bank select, belong to their sender.

Data entry means nothing without the parameter selected before it, nor a program change without its
bank. One `Selection` follows what an input has sent and another what the output has carried. Where
they differ, the input's choice is sent again. A single input never makes them differ.

What is converted from a channel has that channel's bank, but parameters of its own.
"""

from typing import Final

from router.midi.controllers import (
    BANK_LSB,
    BANK_MSB,
    DATA_ENTRY,
    NRPN_LSB,
    NRPN_MSB,
    RESET_ALL_CONTROLLERS,
    RPN_LSB,
    RPN_MSB,
)
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE

Context = tuple[bytes, ...]
"""The select messages that give a data entry or a program change its meaning."""

_BANK: Final = (BANK_MSB, BANK_LSB)
_NRPN: Final = (NRPN_MSB, NRPN_LSB)
_RPN: Final = (RPN_MSB, RPN_LSB)
_PAIR: Final = {controller: pair for pair in (_NRPN, _RPN) for controller in pair}
_IS_CONCERNED: Final = bytes(
    n in {*_BANK, *_PAIR, *DATA_ENTRY, RESET_ALL_CONTROLLERS} for n in range(128)
)


def selects(message: bytes) -> bool:
    """Whether it makes a selection, or depends on one."""
    kind = message[0] & 0xF0
    return kind == PROGRAM_CHANGE or (kind == CONTROL_CHANGE and _IS_CONCERNED[message[1]] == 1)


class Selection:
    def __init__(self, shares_bank_with: "Selection | None" = None) -> None:
        self._latest: dict[tuple[int, int], bytes] = {}  # by status and controller
        self._bank: dict[tuple[int, int], bytes] = (
            {} if shares_bank_with is None else shares_bank_with._bank
        )
        self._parameter: dict[int, tuple[int, int]] = {}  # by status: RPN or NRPN

    def follow(self, message: bytes) -> Context | None:
        """Take in a control or program change. Return its context, if it is one that has any."""
        status, controller = message[0], message[1]
        if status >= PROGRAM_CHANGE:
            return _selected(self._bank, CONTROL_CHANGE | status & 0x0F, _BANK)
        if controller in DATA_ENTRY:
            return _selected(self._latest, status, self._parameter.get(status, ()))
        if controller in _BANK:
            self._bank[status, controller] = message
        elif pair := _PAIR.get(controller):
            self._latest[status, controller] = message
            self._parameter[status] = pair
        elif controller == RESET_ALL_CONTROLLERS:  # it deselects, by RP-015
            for selector in _NRPN + _RPN:
                self._latest.pop((status, selector), None)
        return None

    def prepare(self, message: bytes, wanted: Context | None) -> Context:
        """Take in a message that is about to be sent. Return what must go before it."""
        current = self.follow(message)
        if current is None or wanted is None or current == wanted:
            return ()
        if not wanted and message[0] < PROGRAM_CHANGE:
            # Its sender selected nothing, so it must not land on another player's parameter.
            wanted = tuple(bytes((message[0], selector, 127)) for selector in _RPN)
        elif wanted and message[0] >= PROGRAM_CHANGE:
            # A half of the bank that its sender never set must not be another player's.
            halves = {half[1]: half[:2] + b"\0" for half in current} | {h[1]: h for h in wanted}
            wanted = tuple(halves[number] for number in sorted(halves))
        if all(selector in current for selector in wanted):
            return ()
        for selector in wanted:
            self.follow(selector)
        return wanted


def _selected(latest: dict[tuple[int, int], bytes], status: int, pair: tuple[int, ...]) -> Context:
    return tuple(latest[status, c] for c in pair if (status, c) in latest)
