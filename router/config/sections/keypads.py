"""Reads a control's trigger on a keypad."""

import re

from router.box.keypad.keys import CODES
from router.box.setup import Trigger
from router.config.sections.section import Section
from router.config.syntax import values
from router.config.syntax.problems import Hint, quoted, refuse
from router.config.syntax.tree import Node

_ALSO_CALLED = {
    "return": "enter",
    "escape": "esc",
    "spacebar": "space",
    "period": "dot",
    "del": "delete",
    "pgup": "pageup",
    "pgdn": "pagedown",
    "nexttrack": "nextsong",
    "previoustrack": "previoussong",
    **{f"{way}arrow": way for way in ("up", "down", "left", "right")},
    **{f"arrow{way}": way for way in ("up", "down", "left", "right")},
}
_NAME_IT = "Name it, as in `key: pagedown`."


def read_keypad_trigger(control: Section) -> Trigger:
    control.forbid(("input", "channel"), "does not go with keypad")
    keypad = values.text(control.nodes["keypad"])
    return Trigger("keypad", keypad=keypad, keys=control.need("key", _keys, _NAME_IT) or ())


def _keys(node: Node) -> tuple[int, ...]:
    if not (items := values.comma_items(node)):
        refuse(node.line, "a value is missing", _NAME_IT)
    return tuple(dict.fromkeys(map(_key, items)))


def _key(node: Node) -> int:
    written = values.text(node)
    name = re.sub(f"[{values.SEPARATORS}]", "", written.casefold())
    name = _ALSO_CALLED.get(name, name)
    if name not in CODES:
        refuse(node.line, f"{quoted(written)} is not a key of a keypad", Hint(written, CODES))
    return CODES[name]
