"""What the page is told of our words and bounds, so that it repeats none of them.

Each is taken from the one place that states it. The page imports them as `shared/vocabulary.js`.
"""

from router.box.actions import ACTIONS, FOR_CONTROLS
from router.config import keys
from router.config.syntax import values
from router.engine.rig import Address
from router.midi import controllers, kinds
from router.midi.names import note_name
from router.service import reasons


def vocabulary() -> dict[str, object]:
    # Those for songs come first, since a new control begins with the first.
    actions = sorted(FOR_CONTROLS, key=lambda name: ACTIONS[name].command != "scene")
    return {
        "reasons": reasons.WORDS,
        "harmless": reasons.HARMLESS,
        "own_clock_address": str(Address("tempo", "")),
        "commands": {name: ACTIONS[name].label for name in actions},
        "separators": list(values.SEPARATORS),
        "yes": values.YES,
        "longest_name": values.MAX_NAME,
        "note_names": [note_name(number) for number in range(128)],
        "note_range": f"^(?:{values.NOTE_RANGE.pattern})$",
        "channel": _bounds("channel"),
        "volume": _bounds("volume"),
        "played_kinds": {s: kinds.KIND[s] for s in range(kinds.NOTE_ON, kinds.SYSEX, 0x10)},
        "bank_select": [controllers.BANK_MSB, controllers.BANK_LSB],
    }


def _bounds(key_of_a_sound: str) -> dict[str, int]:
    form = keys.SOUND[key_of_a_sound].form
    return {"minimum": form["minimum"], "maximum": form["maximum"]}
