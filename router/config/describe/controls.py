"""Tells a control back: its trigger, and what it does."""

from collections.abc import Iterator

from router.box.actions import ACTIONS
from router.box.keypad.keys import NAMES as KEY_NAMES
from router.box.setup import Control, Trigger
from router.config.describe.routes import channels_in_words, notes_in_words
from router.engine.assignment import LayerName
from router.midi.names import spans


def control_in_words(control: Control) -> str:
    return f"{_trigger(control.trigger)}: {', '.join(_control(control))}"


def layer_in_words(name: LayerName) -> str:
    return name if isinstance(name, str) else f"sound {name} of those that are played"


def _trigger(trigger: Trigger) -> str:
    if trigger.kind == "gpio":
        return f"gpio {spans(trigger.numbers)}"
    if trigger.keypad:
        return f"key {' or '.join(KEY_NAMES[key] for key in trigger.keys)} of {trigger.keypad}"
    if trigger.message:
        return f"{trigger.message.hex(' ').upper()} from {trigger.input}"
    numbers = notes_in_words(trigger.numbers) if trigger.kind == "note" else spans(trigger.numbers)
    channels = channels_in_words(sorted(trigger.channels))
    return f"{trigger.kind} {numbers} from {trigger.input}, {channels}"


def _control(control: Control) -> Iterator[str]:
    effect, to = control.effect, ", ".join(control.effect.to)
    if effect.do:
        yield ACTIONS[effect.do].label.lower()
    if effect.scene:
        yield f"scene {effect.scene}"
    if effect.part:
        yield f"part {effect.part}, if the song has it"
    if effect.level:
        yield f"the fader of {layer_in_words(effect.level)}"
    if effect.mute:
        yield f"mute or unmute {layer_in_words(effect.mute)}"
    if control.bank_from is not None:
        yield f"controller {control.bank_from} picks the bank of 128 songs"
    if effect.send:
        yield f"send {effect.send.hex(' ').upper()} to {to}"
    if effect.program_step:
        step = "next" if effect.program_step > 0 else "previous"
        yield f"{step} program on channel {effect.channel + 1} of {to}"
    if control.release:
        when = "at the next press" if control.toggle else "on release"
        yield f"{when} send {control.release.hex(' ').upper()} to {to}"
    flags = {"repeating": control.repeat, "inverted": control.invert, "latching": control.latching}
    yield from (word for word, is_set in flags.items() if is_set)
