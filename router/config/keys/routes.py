"""The keys of a route, with those of its velocity and its conversions."""

from dataclasses import replace

from router.box.actions import FOR_BUTTONS
from router.config.keys.forms import (
    HEX,
    NAMES,
    NOTHING,
    TEXT,
    Key,
    either,
    named,
    several,
    spans,
    table,
    words,
)
from router.config.keys.ports import CHANNELS, FILTER
from router.config.keys.readers import (
    CONTROLLERS,
    NOTES,
    NUMBERS,
    SWITCH,
    VOLUME,
    choice,
    never_empty,
    numbers,
    power,
    span,
    whole,
    word,
)
from router.config.keys.rows import Row, keys_of
from router.devices.ezbus import profile
from router.engine.rig import Conversion

CURVES = {"soft": 0.5, "linear": 1.0, "hard": 2.0}
TOGGLE = Row("One press turns it on, and the next turns it off.", SWITCH, False)

_VELOCITIES = span(1, 127, "a velocity")
_BITS = replace(choice({"7": 7, "14": 14}, "7 or 14"), form={"enum": [7, 14, "7", "14"]})
_PARAMETERS = numbers(0, 16383, "a parameter")
_THE_WORD_VALUE = words(["value"])
_CONVERSION = Conversion(0, (), is_button=False)  # for its defaults


class VelocityKeys:
    range = Row(
        "Only notes struck within it pass, such as 64-127.", _VELOCITIES, _VELOCITIES.words["all"]
    )
    curve = Row("How touch becomes loudness.", power(CURVES, 0.1, 10), CURVES["linear"])
    scale = Row(
        "The span onto which 1 to 127 is fitted, such as 40-110.",
        _VELOCITIES,
        _VELOCITIES.words["all"],
    )
    fixed = Row("The one velocity that every note gets.", whole(1, 127, "a velocity"), None)


VELOCITY = keys_of(VelocityKeys)


class SendKeys:
    control_change = Key("Sends this controller.", NUMBERS.form)
    note = Key("Plays this key.", NUMBERS.form)
    rpn = Key("Sets this registered parameter.", spans(0, 16383))
    nrpn = Key("Sets this non-registered parameter.", spans(0, 16383))
    pitch_bend = Key("Sends its value as pitch bend.", _THE_WORD_VALUE)
    channel_pressure = Key("Sends its value as channel pressure.", _THE_WORD_VALUE)
    program_change = Key("A program, or the word value.", spans(0, 128))
    send = Key(
        "Bytes in hex. vv is the value, nn is the key, controller or program that is converted, "
        "and ( ) adds a Roland checksum.",
        HEX,
    )
    mmc = Row("Sends this command of MIDI Machine Control.", word(profile.MMC, "MMC"), None)
    do = Key("Has the box do this.", words(FOR_BUTTONS))
    scene = Key("Recalls this scene.", NAMES)
    channel = Key("The channel on which it is sent.", CHANNELS)
    bits = Row("The size of the value.", _BITS, None)
    release = Key("Bytes in hex, sent when the button is let go.", HEX)
    toggle = TOGGLE
    latching = Row("Another word for toggle.", SWITCH, False)
    range = Key("The values at its two ends, such as 20-100 or 127-0.", several(TEXT))


class WhenKeys:
    note = Row("These keys.", NOTES, None)
    control_change = Row("These controllers.", NUMBERS, None)
    program_change = Row("These programs.", NUMBERS, None)
    nrpn = Row("These non-registered parameters.", _PARAMETERS, None)
    rpn = Row("These registered parameters.", _PARAMETERS, None)
    bits = Row("14 for a controller that comes in two halves.", _BITS, None)


WHEN = keys_of(WhenKeys)
WHEN_WORDS = ("channel_pressure", "poly_pressure", "pitch_bend", "velocity")


class ConversionKeys:
    when = Key("The message that is converted.", either(words(WHEN_WORDS), table(WHEN)))
    keep = Row("The message itself goes on too.", SWITCH, _CONVERSION.keeps)
    within = Key("The part of the travel that fills the range, such as 64-127.", several(TEXT))
    _sends = keys_of(SendKeys)


CONVERSION = keys_of(ConversionKeys)


class RouteKeys:
    from_ = Key("An input, or a list of them.", NAMES)
    to = Key("An output, or a list of them.", NAMES)
    sound = Key("The sound that it plays, in the place of `to`.", TEXT)
    volume = Row("Replaces the volume of its sound.", VOLUME, None)
    _filter = FILTER
    notes = Row(
        "The keys that pass, such as C2-B3. Middle C is C4.",
        never_empty(NOTES, "Name them, like C2-B3."),
        NOTES.words["all"],
    )
    transpose = Row("Semitones.", whole(-127, 127, "a step"), 0)
    fixed_pitch = Row("The song's key spares it. By default it spares channel 10.", SWITCH, None)
    chord = Key(
        "The intervals that each key plays, such as [0, 4, 7], or each key's own notes.",
        either(spans(-127, 127), named(NOTES.form)),
    )
    latch = Row("Its notes sound on, until a key is struck with none held.", SWITCH, False)
    velocity = Key("A number, a span, a curve or a table.", either(table(VELOCITY), TEXT))
    controllers = Key("Which controller becomes which, such as {1: 74}.", named(NUMBERS.form))
    pick_up = Row(
        "These controllers do nothing until they meet the synth's value.", CONTROLLERS, ()
    )
    convert = Key("Turns one kind of message into another.", several(table(CONVERSION, "when")))


ROUTE = keys_of(RouteKeys)
ROUTES = either(several(table(ROUTE, "from")), NOTHING)
