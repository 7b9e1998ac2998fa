"""What the page is told of our words and bounds, so that it repeats none of them.

Each is taken from the one place that states it. The page imports them as `shared/vocabulary.js`.
"""

import string

from router.box.setup import COMMANDS
from router.config import keys, values
from router.config.problems import BadValueError
from router.config.tree import Text
from router.engine.rig import Address
from router.midi import controllers, kinds
from router.midi.names import note_name
from router.service import reasons

# In the order in which the editor offers them. A new control begins with the first.
_COMMAND_LABELS = {
    "next_scene": "Next song",
    "previous_scene": "Previous song",
    "scene_by_number": "Song by its number",
    "resend": "Send the sounds again",
    "panic": "Panic",
    "super_panic": "Super-panic",
    "tap": "Tap the tempo",
    "start": "Start",
    "stop": "Stop",
    "continue": "Continue",
}


def vocabulary() -> dict[str, object]:
    commands = sorted(COMMANDS, key=list(_COMMAND_LABELS).index)
    return {
        "reasons": reasons.WORDS,
        "harmless": reasons.HARMLESS,
        "own_clock_address": str(Address("tempo", "")),
        "commands": {command: _COMMAND_LABELS[command] for command in commands},
        "separators": [sign for sign in f" {string.punctuation}" if _parts_words(sign)],
        "yes": values._YES,
        "longest_name": values.MAX_NAME,
        "note_names": [note_name(number) for number in range(128)],
        "note_range": f"^(?:{values._NOTE_RANGE.pattern})$",
        "channel": _bounds("channel"),
        "volume": _bounds("volume"),
        "played_kinds": {s: kinds.KIND[s] for s in range(kinds.NOTE_ON, kinds.SYSEX, 0x10)},
        "bank_select": [controllers.BANK_MSB, controllers.BANK_LSB],
    }


def _parts_words(sign: str) -> bool:
    """Whether the reader takes it for the underscore in one of our keys."""
    try:
        values.word(Text(0, f"a{sign}b"), ["a_b"], "a key")
    except BadValueError:
        return False
    return True


def _bounds(key_of_a_sound: str) -> dict[str, int]:
    form = keys.SOUND[key_of_a_sound].form
    return {"minimum": form["minimum"], "maximum": form["maximum"]}
