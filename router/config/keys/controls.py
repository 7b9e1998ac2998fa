"""The keys of what works the box: controls, GPIO, the M3 Mix and the EZbus."""

from router.box.actions import FOR_BUTTONS, FOR_CONTROLS
from router.box.setup import Control, Effect, Trigger
from router.config.keys import readers
from router.config.keys.forms import (
    HEX,
    NAMES,
    NOTHING,
    TEXT,
    Key,
    either,
    named,
    spans,
    table,
    words,
)
from router.config.keys.ports import CHANNELS, FILTER
from router.config.keys.readers import CHANNEL, NOTES, NUMBERS, SWITCH, choice, whole, word
from router.config.keys.routes import TOGGLE, SendKeys
from router.config.keys.rows import Row, keys_of
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Node
from router.config.syntax.values import FIRST_CHANNEL, says, text
from router.devices.ezbus import profile
from router.devices.m3mix.registers import POSITIONS
from router.midi import kinds

PROFILE_COMMANDS = (*FOR_BUTTONS, *profile.SURFACE_COMMANDS)
LINE = whole(0, 511, "the number of a GPIO line")

_TRANSPORT = {"start": kinds.START, "continue": kinds.CONTINUE, "stop": kinds.STOP}
_CONTROL = Control(Trigger(""), Effect())  # for its defaults


def _bank_controller(node: Node) -> int:
    if not says(node, "0", "32"):
        refuse(node.line, f"{quoted(text(node))} is not a bank controller", "Give 0 or 32.")
    return int(text(node))


class ControlKeys:
    input = Key("The input that sends the trigger.", TEXT)
    channel = Key("The channels on which the trigger counts.", CHANNELS)
    note = Row("A trigger: a strike of these keys.", NOTES, None)
    control_change = Row("A trigger: these controllers rising to 64.", NUMBERS, None)
    program_change = Row("A trigger: these programs.", NUMBERS, None)
    message = Key("A trigger: exactly this message, in hex.", HEX)
    gpio = Row("A trigger: this line being closed to ground.", LINE, None)
    keypad = Key("A trigger: a part of the name of a USB or Bluetooth keyboard.", TEXT)
    key = Key("The keys of that keypad, such as pagedown.", NAMES)
    do = Key("Has the box do this.", words(FOR_CONTROLS))
    scene = Key("Recalls this scene.", TEXT)
    part = Key("Goes to this part, if the song has it.", TEXT)
    level = Key("Is the fader of this sound, or of the first, second ... that is played.", TEXT)
    mute = Key("Mutes this sound, or the first, second ... that is played, and unmutes it.", TEXT)
    send = Key("Messages in hex, sent on a press.", HEX)
    to = Key("The outputs that it sends to.", NAMES)
    release = Key("Messages in hex, sent on release.", HEX)
    controller = Row("Sends 127 on a press, and 0 on release.", whole(0, 119, "a controller"), None)
    program = Key("Sends a program.", either(words(["next", "previous"]), spans(0, 128)))
    transport = Row("Sends this message.", choice(_TRANSPORT, "a transport message"), None)
    to_channel = Row("The channel of controller and program.", CHANNEL, FIRST_CHANNEL)
    toggle = TOGGLE
    repeat = Row("It repeats while it is held.", SWITCH, _CONTROL.repeat)
    invert = Row("For a switch that opens when it is pressed.", SWITCH, _CONTROL.invert)
    latching = Row("For a switch that stays where it is put.", SWITCH, _CONTROL.latching)
    bank_from = Row(
        "The controller that counts the songs in banks of 128, for scene_by_number.",
        readers.Reader(_bank_controller, {"enum": [0, 32, "0", "32"]}),
        _CONTROL.bank_from,
    )


CONTROL = keys_of(ControlKeys)


class GpioKeys:
    chip = Row("A path, name or label. By default it is the Pi's header.", readers.TEXT, None)
    panic_button = Row("Its line.", LINE, None)
    switch = Key("Each scene's line, or open.", named(either(LINE.form, words(["open"]))))
    input_leds = Key("Each input's line.", named(LINE.form))
    output_leds = Key("Each output's line.", named(LINE.form))


GPIO = keys_of(GpioKeys)


class M3MixKeys:
    in1 = Key("The input that is In 1.", TEXT)
    in2 = Key("The input that is In 2.", TEXT)
    out_a = Key("The output that is Out A.", TEXT)
    out_b = Key("The output that is Out B.", TEXT)
    switch = Row("Where its switch starts.", word(POSITIONS, "a position"), "both")
    xtra = Key("The filter of its Xtra mode.", either(table(FILTER), NOTHING))


M3MIX = keys_of(M3MixKeys)


class ProfileControlKeys:
    _sends = keys_of(SendKeys)
    do = Key("Has the box or the desk do this.", words(PROFILE_COMMANDS))
    level = Key("Is the fader of these sounds, or of those that are played, such as 1-8.", NAMES)
    mute = Key("Mutes and unmutes these sounds, or those that are played, such as 1-8.", NAMES)
    relative = Row(
        "The form in which the wheel sends its steps.", word(profile.RELATIVE, "a form"), None
    )
    start = Key("Where the wheel's value begins.", spans(0, 16383))
    step = Key("How far each step moves the wheel's value.", spans(1, 16383))


PROFILE_CONTROL = keys_of(ProfileControlKeys)


class ProfileKeys:
    controls = Key("What each control of the desk sends.", named(table(PROFILE_CONTROL)))
    shifted = Key("What they send while `do: shift` is held.", named(table(PROFILE_CONTROL)))
    banks = Row(
        "How many banks of eight strips it has.",
        whole(1, 8, "a number of banks"),
        profile.Profile({}).banks,
    )
    gate = Key("What mute and solo turn down and up.", table(PROFILE_CONTROL))
    protocol = Row("For a variant of the Mackie profile.", word(["mackie"], "a protocol"), None)


PROFILE = keys_of(ProfileKeys)


class EzbusKeys:
    input = Key("The input that the desk is on.", TEXT)
    output = Key("The output that leads to the desk, for its display.", TEXT)
    profile = Key("layers, mackie, mixer, mmc, a path or a table.", either(table(PROFILE), TEXT))
    to = Key("The outputs that the profile sends to.", NAMES)
    feedback = Key("The input on which the far end reports its values.", TEXT)


EZBUS = keys_of(EzbusKeys)
