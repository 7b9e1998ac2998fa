"""The record's format. It never reaches a disk, so any release may change it, and raise `FORMAT`.

The record is a ring of pages, and a page can be read with no other. It is a row of 64-bit words:
its number, its time in microseconds, and then events. Most events are one word, which is written
in one step. A longer one has its first word written last. So a reader may come at any moment, and
the first word that is 0 is the end.

| Bits  | A short message               | Any other event                |
| 0-7   | The status byte               | Its kind, from below           |
| 8-23  | The data bytes                | Two bytes that the kind tells  |
| 24-31 | The port                      | The port                       |
| 32-39 | The input that it comes from  | The input that it is about     |
| 40-61 | Microseconds since the last   | A number that the kind tells   |

Ports go by numbers, which each page gives out anew. 0 is none.
"""

from enum import StrEnum
from typing import Final

from router.engine.counters import Drop

FORMAT: Final = 1
PAGE_WORDS: Final = 2048
PAGE_BYTES: Final = 8 * PAGE_WORDS
FIRST_WORD: Final = 2
LARGEST_NUMBER: Final = (1 << 22) - 1
LONGEST_TEXT: Final = 256  # bytes of a name, or of what a change says
SYSEX_HEAD: Final = 4096  # bytes that are kept of a SysEx; none that is explained is longer

PAUSE: Final = 1  # all its other bits are microseconds
NAME: Final = 2  # of a port: its role, and the length of the text that follows
SYSEX: Final = 3  # how it ends, and the length of its head; its size and its head follow
DROPPED: Final = 4  # the reason, whether the input is in a SysEx, and how many
HELD: Final = 5  # the same, for one message
RELEASE: Final = 6  # that has not left: its first two bytes, and the reason
LATCHED: Final = 7  # the first two bytes of a strike that no key will end
CHANGE: Final = 8  # which, and the length of the text that follows
SHARED: Final = 9  # one who holds a key or a pedal: its first two bytes, and the sharing

# A role is 0 for an input. An output's is a sum of these.
OUTPUT: Final = 1
RAW: Final = 2
HAS_SUSTAIN: Final = 4
HAS_SOSTENUTO: Final = 8

ENDINGS: Final = ("whole", "cut", "open")
SHARINGS: Final = ("held", "struck", "more")  # the first two begin a list of all who hold it
HOLDS: Final = (
    *("sysex", "sysex_gap", "starter", "rate", "stuck", "busy", "feedback_test", "sound", "delay"),
)
REASONS: Final[tuple[str, ...]] = (*(reason.value for reason in Drop), *HOLDS)


class News(StrEnum):
    """What happens to the box, beside its messages."""

    START = "start"
    STOP = "stop"
    CONFIG = "config"  # with a text if the record begins here, and something sounds already
    SONG = "song"
    PART = "part"
    UP = "up"
    DOWN = "down"
    STUCK = "stuck"  # an output takes nothing, as a panic begins
    TIME = "time"
    PANIC = "panic"
    CRASH = "crash"
    FEEDBACK = "feedback"
    INPUT_LOST = "input_lost"
