"""Reads `controls`: each binds a trigger to an effect."""

from dataclasses import replace

from router.box.actions import FOR_CONTROLS
from router.box.setup import Control, Effect, Trigger
from router.config import keys
from router.config.keys.controls import ControlKeys
from router.config.sections.filters import read_channels
from router.config.sections.footswitches import SENDERS, read_footswitch
from router.config.sections.keypads import read_keypad_trigger
from router.config.sections.names import Names, read_ends
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.hex import read_bytes
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Node
from router.midi.parser import Parser

MAX_CONTROLS = 512

_NUMBERED = {
    row.name: row
    for row in (ControlKeys.note, ControlKeys.control_change, ControlKeys.program_change)
}
_TRIGGERS = (*_NUMBERED, "message", "gpio", "keypad")
_EFFECTS = ("do", "scene", "part", "level", "mute", "send")

_A_CONTROL = "- {input: keys, note: C1, do: panic}"


def read_controls(problems: Problems, node: Node, names: Names) -> tuple[Control, ...]:
    nodes = values.items(node)
    if len(nodes) > MAX_CONTROLS:
        refuse(node.line, f"there are {len(nodes)} controls", f"The limit is {MAX_CONTROLS}.")
    controls: list[Control] = []
    for item in nodes:
        section = Section(problems, item, keys.CONTROL, "a control", _A_CONTROL)
        with problems.noted():
            if section.is_sound:
                control = read_footswitch(
                    section, _trigger(section, names), _effect(section, names), names
                )
                if any(_overlap(control.trigger, other.trigger) for other in controls):
                    mend = "One control may have several of do, scene and send."
                    refuse(item.line, "an earlier control has this trigger", mend)
                if any(_share_a_bank(control, o) or _share_a_bank(o, control) for o in controls):
                    cause = "two controls take the controller that bank_from names"
                    refuse(item.line, cause, "Give each its own `channel`, or remove one.")
                controls.append(control)
    return tuple(controls)


def _trigger(control: Section, names: Names) -> Trigger:
    kind = control.one_of(_TRIGGERS, "trigger")
    node = control.nodes[kind]
    if kind == "keypad":
        return read_keypad_trigger(control)
    control.forbid(("key",), "goes with keypad")
    if kind == "gpio":
        control.forbid(("input", "channel"), "does not go with gpio")
        return Trigger(kind, frozenset({ControlKeys.gpio.read(node)}))
    source = control.need("input", names.input, "Name the input that sends it.") or ""
    if kind == "message":
        control.forbid(("channel",), "does not go with message, whose status byte has one")
        message = read_bytes(node)
        if message[0] != 0xF0 and Parser().feed(message) != [message]:
            refuse(node.line, "a trigger is one message", "Remove the others.")
        return Trigger(kind, input=source, message=message)
    values.must_be_given(node, "Give its number, or all.")
    channels = control.get("channel", lambda n: read_channels(control.problems, n, "Name it."), ())
    numbers = _NUMBERED[kind].read(node)
    return Trigger(kind, frozenset(numbers), source, frozenset(channels or range(16)))


def _effect(control: Section, names: Names) -> Effect:
    if not control.nodes.keys() & {*_EFFECTS, *SENDERS}:
        choices = ", ".join(dict.fromkeys((*_EFFECTS, *SENDERS)))
        refuse(control.line, "a control has no action", f"Give one of: {choices}.")
    if "level" in control.nodes:
        others = control.nodes.keys() - {"level", "input", "channel", "control_change"}
        control.forbid(others, "does not go with level, which is for the control_change of a fader")
    if not (sends := control.nodes.keys() & set(SENDERS)):
        control.forbid(("to",), "goes with send")
    return Effect(
        control.get("do", lambda node: names.command(node, FOR_CONTROLS), None),
        control.get("scene", names.scene, None),
        control.get("send", read_bytes, b""),
        read_ends(control, control.line, "to", names.outputs, "output") if sends else (),
        part=control.get("part", names.part, None),
        level=control.get("level", names.layer, None),
        mute=control.get("mute", names.layer, None),
    )


def _share_a_bank(one: Control, other: Control) -> bool:
    if one.bank_from is None:
        return False
    bank = replace(one.trigger, kind="control_change", numbers=frozenset({one.bank_from}))
    is_alike = one.bank_from == other.bank_from
    return _overlap(bank, other.trigger) or (
        is_alike
        and bank.input == other.trigger.input
        and bool(bank.channels & other.trigger.channels)
    )


def _overlap(one: Trigger, other: Trigger) -> bool:
    if one.keypad:
        return one.keypad.casefold() == other.keypad.casefold() and bool(
            {*one.keys} & {*other.keys}
        )
    is_alike = (one.kind, one.input, one.message) == (other.kind, other.input, other.message)
    return is_alike and bool(
        one.message or (one.numbers & other.numbers and one.channels & other.channels)
    )
