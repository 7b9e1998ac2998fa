"""Reads a control's footswitch mode: what it sends, and what sort of switch it is."""

from dataclasses import replace

from router.box.setup import Control, Effect, Trigger
from router.config.keys.controls import ControlKeys
from router.config.sections.names import Names
from router.config.sections.section import Section
from router.config.syntax import values
from router.config.syntax.hex import read_bytes
from router.config.syntax.problems import refuse
from router.midi import kinds

_NEED_HOLDING = ("repeat", "invert", "latching")
_SHORTHANDS = ("controller", "program", "transport")
SENDERS = ("send", "release", *_SHORTHANDS)

_STEPS = {"next": 1, "previous": -1}


def read_footswitch(section: Section, trigger: Trigger, effect: Effect, names: Names) -> Control:
    release = section.get("release", read_bytes, b"")
    if not section.nodes.keys() & {"controller", "program"}:
        section.forbid(("to_channel",), "goes with controller or program")
    if section.nodes.keys() & set(_SHORTHANDS):
        key = section.one_of(("send", *_SHORTHANDS), "message")
        effect, implied = _shorthand(section, key, effect, names.sending_to(effect.to))
        release = release or implied
    control = Control(
        trigger,
        effect,
        release,
        toggle=section.read(ControlKeys.toggle),
        repeat=section.read(ControlKeys.repeat),
        invert=section.read(ControlKeys.invert),
        latching=section.read(ControlKeys.latching),
        bank_from=section.read(ControlKeys.bank_from),
    )
    _check(section, control)
    return control


def _shorthand(section: Section, key: str, effect: Effect, names: Names) -> tuple[Effect, bytes]:
    """Also return what it sends on release."""
    node = section.nodes[key]
    channel = section.read(ControlKeys.to_channel) - 1
    if key == "transport":
        status = ControlKeys.transport.read(node)
        return replace(effect, send=bytes((status,))), b""
    if key == "controller":
        number = ControlKeys.controller.read(node)
        head = bytes((kinds.CONTROL_CHANGE | channel, number))
        return replace(effect, send=head + b"\x7f"), head + b"\x00"
    if values.says(node, *_STEPS):
        step = _STEPS[values.word(node, _STEPS, "a step")]
        return replace(effect, program_step=step, channel=channel), b""
    number = names.program(node, "next, previous or a program")
    return replace(effect, send=bytes((kinds.PROGRAM_CHANGE | channel, number))), b""


def _check(section: Section, control: Control) -> None:
    if control.toggle and not section.nodes.keys() & {"controller", "release"}:
        refuse(section.lines["toggle"], "toggle has nothing to turn off", "Add `release`.")
    if control.repeat and (control.release or control.latching):
        cause = "repeat does not go with controller, release or latching"
        refuse(section.lines["repeat"], cause, "Remove one of them.")
    picks_songs = (control.trigger.kind, control.effect.do) == ("program_change", "scene_by_number")
    if control.bank_from is not None and not picks_songs:
        mend = "Give this control `program_change` and `do: scene_by_number`, or remove it."
        refuse(section.lines["bank_from"], "bank_from is for programs that pick songs", mend)
    if control.trigger.kind in ("program_change", "message"):
        why = f"needs a trigger that can be held, and {control.trigger.kind} cannot"
        section.forbid([flag for flag in _NEED_HOLDING if getattr(control, flag)], why)
