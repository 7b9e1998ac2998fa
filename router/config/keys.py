"""Every key of a config. The reader takes these and no others, and the schema is made of them."""

from router.box.setup import COMMANDS
from router.config.forms import (
    NOTHING,
    OFF,
    SWITCH,
    TEXT,
    TIME,
    Key,
    Keys,
    either,
    named,
    number,
    several,
    spans,
    table,
    words,
)
from router.config.port_keys import CHANNELS
from router.config.port_keys import FILTER as FILTER
from router.config.port_keys import INPUT as INPUT
from router.config.port_keys import MESSAGE_KINDS as MESSAGE_KINDS
from router.config.port_keys import OUTPUT as OUTPUT
from router.devices.ezbus import profile
from router.devices.m3mix.registers import POSITIONS
from router.engine.rig import FASTEST, SLOWEST

CURVES = {"soft": 0.5, "linear": 1.0, "hard": 2.0}
BUTTON_COMMANDS = tuple(command for command in COMMANDS if command != "scene_by_number")
PROFILE_COMMANDS = (*BUTTON_COMMANDS, *profile.SURFACE_COMMANDS)

_NAMES = several(TEXT)
_HEX = several(TEXT)
_NUMBERS = spans(0, 127)
_LINE = number(0, 511)
_TEMPO = {"type": ["number", "string"], "minimum": SLOWEST, "maximum": FASTEST}
_TOGGLE = Key("One press turns it on, and the next turns it off.", SWITCH)
_VALUE = words(["value"])

VELOCITY: Keys = {
    "range": Key("Only notes struck within it pass, such as 64-127.", TEXT),
    "curve": Key("How touch becomes loudness.", either(words(CURVES), {"type": "number"})),
    "scale": Key("The span onto which 1 to 127 is fitted, such as 40-110.", TEXT),
    "fixed": Key("The one velocity that every note gets.", number(1, 127)),
}

_SENDS: Keys = {
    "control_change": Key("Sends this controller.", _NUMBERS),
    "note": Key("Plays this key.", _NUMBERS),
    "rpn": Key("Sets this registered parameter.", spans(0, 16383)),
    "nrpn": Key("Sets this non-registered parameter.", spans(0, 16383)),
    "pitch_bend": Key("Sends its value as pitch bend.", _VALUE),
    "channel_pressure": Key("Sends its value as channel pressure.", _VALUE),
    "program_change": Key("A program, or the word value.", spans(0, 128)),
    "send": Key("Bytes in hex. vv is the value, and ( ) adds a Roland checksum.", _HEX),
    "mmc": Key("Sends this command of MIDI Machine Control.", words(profile.MMC)),
    "do": Key("Has the box do this.", words(BUTTON_COMMANDS)),
    "scene": Key("Recalls this scene.", _NAMES),
    "channel": Key("The channel on which it is sent.", CHANNELS),
    "bits": Key("The size of the value.", {"enum": [7, 14, "7", "14"]}),
    "release": Key("Bytes in hex, sent when the button is let go.", _HEX),
    "toggle": _TOGGLE,
    "latching": Key("Another word for toggle.", SWITCH),
    "range": Key("The values at its two ends, such as 20-100 or 127-0.", several(TEXT)),
}

WHEN: Keys = {
    "note": Key("These keys.", _NUMBERS),
    "control_change": Key("These controllers.", _NUMBERS),
    "program_change": Key("These programs.", _NUMBERS),
}
WHEN_WORDS = ("channel_pressure", "poly_pressure", "pitch_bend")
CONVERSION: Keys = {
    "when": Key("The message that is converted.", either(words(WHEN_WORDS), table(WHEN))),
    "keep": Key("The message itself goes on too.", SWITCH),
    **_SENDS,
}

ROUTE: Keys = {
    "from": Key("An input, or a list of them.", _NAMES),
    "to": Key("An output, or a list of them.", _NAMES),
    "sound": Key("The sound that it plays, in the place of `to`.", TEXT),
    **FILTER,
    "notes": Key("The keys that pass, such as C2-B3. Middle C is C4.", _NUMBERS),
    "transpose": Key("Semitones.", number(-127, 127)),
    "velocity": Key("A number, a span, a curve or a table.", either(table(VELOCITY), TEXT)),
    "controllers": Key("Which controller becomes which, such as {1: 74}.", named(_NUMBERS)),
    "convert": Key("Turns one kind of message into another.", several(table(CONVERSION, "when"))),
}
_ROUTES = either(several(table(ROUTE, "from")), NOTHING)

SOUND: Keys = {
    "to": Key("The output that its synth is on.", TEXT),
    "channel": Key("Its channel; 1 by default.", number(1, 16)),
    "bank": Key("The bank's MSB, or [MSB, LSB].", several(number(0, 127))),
    "program": Key("Its program.", spans(0, 128)),
    "volume": Key("Controller 7.", number(0, 127)),
    "set": Key("Controllers and their values, such as {74: 40}.", named(number(0, 127))),
    "send": Key("Any other messages, in hex.", _HEX),
}
SCENE: Keys = {
    "routes": Key("The routes that apply in this scene.", _ROUTES),
    "sounds": Key("Sounds that are recalled too, though no route plays them.", _NAMES),
    "tempo": Key("Sets the box's own clock, in BPM.", _TEMPO),
    "text": Key("A line for the player, such as how the song begins.", TEXT),
}

CONTROL: Keys = {
    "input": Key("The input that sends the trigger.", TEXT),
    "channel": Key("The channels on which the trigger counts.", CHANNELS),
    "note": Key("A trigger: a strike of these keys.", _NUMBERS),
    "control_change": Key("A trigger: these controllers rising to 64.", _NUMBERS),
    "program_change": Key("A trigger: these programs.", _NUMBERS),
    "message": Key("A trigger: exactly this message, in hex.", _HEX),
    "gpio": Key("A trigger: this line being closed to ground.", _LINE),
    "do": Key("Has the box do this.", words(COMMANDS)),
    "scene": Key("Recalls this scene.", TEXT),
    "send": Key("Messages in hex, sent on a press.", _HEX),
    "to": Key("The outputs that it sends to.", _NAMES),
    "release": Key("Messages in hex, sent on release.", _HEX),
    "controller": Key("Sends 127 on a press, and 0 on release.", number(0, 119)),
    "program": Key("Sends a program.", either(words(["next", "previous"]), spans(0, 128))),
    "transport": Key("Sends this message.", words(["start", "continue", "stop"])),
    "to_channel": Key("The channel of controller and program.", number(1, 16)),
    "toggle": _TOGGLE,
    "repeat": Key("It repeats while it is held.", SWITCH),
    "invert": Key("For a switch that opens when it is pressed.", SWITCH),
    "latching": Key("For a switch that stays where it is put.", SWITCH),
}

GPIO: Keys = {
    "chip": Key("A path, name or label. By default it is the Pi's header.", TEXT),
    "panic_button": Key("Its line.", _LINE),
    "switch": Key("Each scene's line, or open.", named(either(_LINE, words(["open"])))),
    "input_leds": Key("Each input's line.", named(_LINE)),
    "output_leds": Key("Each output's line.", named(_LINE)),
}

M3MIX: Keys = {
    "in1": Key("The input that is In 1.", TEXT),
    "in2": Key("The input that is In 2.", TEXT),
    "out_a": Key("The output that is Out A.", TEXT),
    "out_b": Key("The output that is Out B.", TEXT),
    "switch": Key("Where its switch starts.", words(POSITIONS)),
    "xtra": Key("The filter of its Xtra mode.", either(table(FILTER), NOTHING)),
}

PROFILE_CONTROL: Keys = {
    **_SENDS,
    "do": Key("Has the box or the desk do this.", words(PROFILE_COMMANDS)),
    "relative": Key("The form in which the wheel sends its steps.", words(profile.RELATIVE)),
    "start": Key("Where the wheel's value begins.", spans(0, 16383)),
    "step": Key("How far each step moves the wheel's value.", spans(1, 16383)),
}
PROFILE: Keys = {
    "controls": Key("What each control of the desk sends.", named(table(PROFILE_CONTROL))),
    "shifted": Key("What they send while `do: shift` is held.", named(table(PROFILE_CONTROL))),
    "banks": Key("How many banks of eight strips it has.", number(1, 8)),
    "gate": Key("What mute and solo turn down and up.", table(PROFILE_CONTROL)),
    "protocol": Key("For a variant of the Mackie profile.", words(["mackie"])),
}
EZBUS: Keys = {
    "input": Key("The input that the desk is on.", TEXT),
    "output": Key("The output that leads to the desk, for its display.", TEXT),
    "profile": Key("mackie, mixer, mmc, a path or a table.", either(table(PROFILE), TEXT)),
    "to": Key("The outputs that the profile sends to.", _NAMES),
    "feedback": Key("The input on which the far end reports its values.", TEXT),
}

MERGE: Keys = {
    "buffer": Key("Bytes that may wait behind another input's SysEx.", number(0, 65536)),
    "sysex_timeout": Key("Seconds that a stalled SysEx may keep others waiting.", TIME),
    "clock_timeout": Key("Seconds of silence after which the clock master is replaced.", TIME),
    "sysex_limit": Key("The size of the longest SysEx, in bytes.", number(2, 1 << 28)),
}
HTTP: Keys = {
    "listen": Key('The address and port, such as "0.0.0.0:9863".', TEXT),
    "edit": Key("Whoever has the panel's link may edit this config.", SWITCH),
}

TOP: Keys = {
    "inputs": Key("The ports that play, each under a name of your choice.", named(table(INPUT))),
    "outputs": Key(
        "The ports that listen, each under a name of your choice.", named(table(OUTPUT))
    ),
    "routes": Key("The routes that always apply.", _ROUTES),
    "sounds": Key("Each sound, under its name.", named(table(SOUND, "to"))),
    "scenes": Key("Each scene or song, under its name.", named(either(table(SCENE), _ROUTES))),
    "setlists": Key("Each set list, under its name: its songs, in order.", named(_NAMES)),
    "setlist": Key("The set list to start in, or none.", either(TEXT, NOTHING)),
    "m3mix": Key("Stands in for an EES M3 Mix.", table(M3MIX, "in1", "in2", "out_a", "out_b")),
    "controls": Key("Each binds a trigger to an action.", either(several(table(CONTROL)), NOTHING)),
    "gpio": Key("Buttons, a switch and LEDs.", table(GPIO)),
    "ezbus": Key("The EZbus desks.", several(table(EZBUS, "input", "profile", "to"))),
    "auto_connect": Key("Each instrument that is not named plays every other.", SWITCH),
    "scene": Key("The scene to start in.", TEXT),
    "scene_change": Key("What becomes of a held note whose route goes.", words(["hold", "cut"])),
    "merge": Key("Buffer sizes and time-outs.", table(MERGE)),
    "http": Key("Where the panel and the metrics are served.", either(table(HTTP), OFF)),
    "socket": Key("The path of the control socket.", TEXT),
    "state_dir": Key("Where state is kept.", TEXT),
}
