"""The controller numbers that the merge rules know by name."""

BANK_MSB = 0
MODULATION = 1
DATA_MSB = 6
EXPRESSION = 11
BANK_LSB = 32
DATA_LSB = 38
SUSTAIN = 64
SOSTENUTO = 66
SOFT_PEDAL = 67
HOLD_2 = 69
DATA_INCREMENT = 96
DATA_DECREMENT = 97
NRPN_LSB = 98
NRPN_MSB = 99
RPN_LSB = 100
RPN_MSB = 101
ALL_SOUND_OFF = 120
RESET_ALL_CONTROLLERS = 121
ALL_NOTES_OFF = 123

SWITCHES = frozenset(range(64, 70))
MODES = frozenset(range(124, 128))
DATA_ENTRY = frozenset({DATA_MSB, DATA_LSB, DATA_INCREMENT, DATA_DECREMENT})

CONTINUOUS = frozenset(range(120)).difference(
    SWITCHES, DATA_ENTRY, {BANK_MSB, BANK_LSB, NRPN_LSB, NRPN_MSB, RPN_LSB, RPN_MSB}
)
"""Those whose newest value makes all older ones meaningless."""
