"""AutoClock's states, and whose timing passes in each. What has no row in the table is refused.

The master is the input whose ticks pass. The starter is an input that started a song without
ticking, such as a pedal. It stays the starter after Stop, until it takes the clock, goes away, or
another input starts a song. No input is both, and there may be neither.

Three things change the state, and each has a table: a message, silence, and an input that goes
away. One rule is in none of them: the master's tick always passes, and changes no kept state. It is
most of the traffic, so AutoClock lets it by without a look-up.
"""

from typing import Final

# The states that are kept
STOPPED: Final = 0  # no song plays, and the master ticks
PLAYING: Final = 1  # the master's song plays
SHARED: Final = 2  # the starter's song plays, on the master's ticks
# The states that silence makes of those
IDLE: Final = 3  # no song plays, and there are no ticks
STARTED: Final = 4  # the starter's song plays, and there are no ticks
ABANDONED: Final = 5  # a song had no Stop, but the master and the starter have fallen silent

SAME: Final = -1  # as the next state: the kept one stays

# Who sends
MASTER: Final = 0
STARTER: Final = 1
OTHER: Final = 2

# What it does
TICKS: Final = 0
STARTS: Final = 1  # Start or Continue, from an input that has ticked lately
PEDALS: Final = 2  # Start or Continue, from one that has not
STOPS: Final = 3
LOCATES: Final = 4  # Song Position

# What comes of that. With all but the first, the message passes.
REFUSE: Final = 0
PASS: Final = 1
TAKE_CLOCK: Final = 2  # the sender becomes the master
TAKE_BOTH: Final = 3  # the sender becomes the master, and there is no starter
TAKE_SONG: Final = 4  # the sender becomes the starter
END_SONG: Final = 5  # the ticks may now end, with no loss

_FREE: Final = [IDLE, STOPPED, ABANDONED]  # no song is in the way of a new one
_ALWAYS: Final = [STOPPED, PLAYING, SHARED, IDLE, STARTED, ABANDONED]
_ANYONE: Final = [MASTER, STARTER, OTHER]

# fmt: off
_TRANSITIONS: Final[list[tuple[list[int], list[int], list[int], int, int]]] = [
    # state                        sender             event             outcome     next state
    ([IDLE],                       [STARTER, OTHER],  [TICKS],          TAKE_CLOCK, STOPPED),
    ([ABANDONED],                  [OTHER],           [TICKS],          TAKE_CLOCK, STOPPED),
    ([STARTED],                    [OTHER],           [TICKS],          TAKE_CLOCK, SHARED),
    ([STARTED, SHARED, ABANDONED], [STARTER],         [TICKS],          TAKE_CLOCK, PLAYING),

    (_FREE,                        _ANYONE,           [STARTS],         TAKE_BOTH,  PLAYING),
    (_FREE,                        _ANYONE,           [PEDALS],         TAKE_SONG,  SHARED),
    ([PLAYING],                    [MASTER],          [STARTS],         PASS,       SAME),
    ([PLAYING],                    [MASTER],          [PEDALS],         TAKE_SONG,  SHARED),
    ([STARTED, SHARED],            [MASTER, STARTER], [STARTS, PEDALS], PASS,       SAME),

    (_ALWAYS,                      [MASTER, STARTER], [STOPS],          END_SONG,   STOPPED),
    ([IDLE, ABANDONED],            [OTHER],           [STOPS],          PASS,       STOPPED),

    (_ALWAYS,                      [MASTER, STARTER], [LOCATES],        PASS,       SAME),
    (_FREE,                        [OTHER],           [LOCATES],        PASS,       STOPPED),
]

# What a kept state counts as, after the time-out. This is worked out at each use and never kept,
# because a held message is judged as of the time that it came.
WITHOUT_TICKS: Final =  {STOPPED: IDLE, PLAYING: PLAYING,   SHARED: STARTED}
WITHOUT_TIMING: Final = {STOPPED: IDLE, PLAYING: ABANDONED, SHARED: ABANDONED}
# fmt: on

# When the song's owner goes away, the next state is STOPPED.
SONG_OWNER: Final = {PLAYING: MASTER, SHARED: STARTER}


def _find(state: int, sender: int, event: int) -> tuple[int, int]:
    for states, senders, events, outcome, next_state in _TRANSITIONS:
        if state in states and sender in senders and event in events:
            return outcome, next_state
    return REFUSE, SAME


# A second clock is refused at every tick, so the rows are searched only once, here.
_FOUND: Final = [
    [[_find(state, sender, event) for event in range(LOCATES + 1)] for sender in range(OTHER + 1)]
    for state in range(ABANDONED + 1)
]


def transition(state: int, sender: int, event: int) -> tuple[int, int]:
    """Return the outcome and the next state."""
    return _FOUND[state][sender][event]
