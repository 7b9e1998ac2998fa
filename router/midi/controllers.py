"""The controller numbers that the merge rules know by name."""

from typing import Final

BANK_MSB: Final = 0
MODULATION: Final = 1
DATA_MSB: Final = 6
VOLUME: Final = 7
EXPRESSION: Final = 11
BANK_LSB: Final = 32
DATA_LSB: Final = 38
SUSTAIN: Final = 64
PORTAMENTO: Final = 65
SOSTENUTO: Final = 66
SOFT_PEDAL: Final = 67
HOLD_2: Final = 69
DATA_INCREMENT: Final = 96
DATA_DECREMENT: Final = 97
NRPN_LSB: Final = 98
NRPN_MSB: Final = 99
RPN_LSB: Final = 100
RPN_MSB: Final = 101
ALL_SOUND_OFF: Final = 120
RESET_ALL_CONTROLLERS: Final = 121
LOCAL_CONTROL: Final = 122
ALL_NOTES_OFF: Final = 123

SWITCHES: Final = frozenset(range(64, 70))
MODES: Final = frozenset(range(124, 128))
DATA_ENTRY: Final = frozenset({DATA_MSB, DATA_LSB, DATA_INCREMENT, DATA_DECREMENT})

CONTINUOUS: Final = frozenset(range(120)).difference(
    SWITCHES, DATA_ENTRY, {BANK_MSB, BANK_LSB, NRPN_LSB, NRPN_MSB, RPN_LSB, RPN_MSB}
)
"""Those whose newest value makes all older ones meaningless."""

AT_REST: Final = {
    MODULATION: 0,
    EXPRESSION: 127,
    SUSTAIN: 0,
    PORTAMENTO: 0,
    SOSTENUTO: 0,
    SOFT_PEDAL: 0,
}
"""Where Reset All Controllers puts them."""


def ends_notes(controller: int) -> bool:
    """All Sound Off, All Notes Off, or a change of mode."""
    return controller == ALL_SOUND_OFF or controller >= ALL_NOTES_OFF
