"""No edit lets the panel's link read what is typed at the console.

It may bind the keys that spell nothing. A control with any other key must stay as its owner wrote
it, or go. So must all controls that do the same, or the one that is left would be told apart.
"""

from dataclasses import replace

from router.box.actions import ACTIONS
from router.box.keypad.keys import NAMES, SPELL_NOTHING
from router.box.setup import Control, Setup, Trigger
from router.config.syntax.problems import quoted
from router.ports.keypad.finding import present


def overreach(before: Setup, after: Setup) -> str | None:
    """What the panel cannot do, if the edit does it. This may block."""
    added = set(after.keypads) - set(before.keypads)
    if added and (unlisted := added - {keypad.name for keypad in present()}):
        return (
            f"add the keypad {quoted(min(unlisted))}, because `mergebox ports` does not list "
            "exactly that name"
        )
    granted = _typing(before)
    for deed, triggers in _typing(after).items():
        if triggers != granted.get(deed):
            new = triggers - granted.get(deed, set()) or triggers
            key = min(NAMES[key] for t in new for key in t.keys if key not in SPELL_NOTHING)
            return (
                f"bind the key {quoted(key)} or change what it does, because it may use only "
                "arrow, page and media keys"
            )
    return None


def _typing(setup: Setup) -> dict[object, set[Trigger]]:
    """The triggers that have a key for typing, by all that can be seen of a press."""
    found: dict[object, set[Trigger]] = {}
    for control in setup.controls:
        if not SPELL_NOTHING.issuperset(control.trigger.keys):
            ends = tuple(o.address for o in setup.rig.outputs if o.name in control.effect.to)
            deed = replace(control, trigger=Trigger("")), frozenset(ends), _picks(control, setup)
            found.setdefault(deed, set()).add(control.trigger)
    return found


def _picks(control: Control, setup: Setup) -> int:
    """How many of its keys have a song of their own, and so can be told apart."""
    if not (control.effect.do in ACTIONS and ACTIONS[control.effect.do].counts):
        return 0
    songs = max(map(len, (setup.rig.scenes, *setup.setlists.values())))
    return min(len(control.trigger.keys), songs)
