"""Every key of a config. The reader takes these and no others, and the schema is made of them.

A `Row` carries its own reader, bounds and default. A plain `Key` has its reader in its section,
since it needs more than its value, such as the names of the ports, or is a table itself.
"""

from router.config.keys import readers
from router.config.keys.controls import (
    CONTROL,
    EZBUS,
    GPIO,
    M3MIX,
    PROFILE,
    PROFILE_COMMANDS,
    PROFILE_CONTROL,
)
from router.config.keys.forms import (
    HEX,
    NAMES,
    NOTHING,
    OFF,
    TEXT,
    Key,
    either,
    named,
    several,
    spans,
    table,
)
from router.config.keys.ports import BUSY_AFTER, FILTER, INPUT, MESSAGE_KINDS, OUTPUT
from router.config.keys.readers import CHANNEL, SWITCH, TEMPO, VALUE, VOLUME, choice, seconds, whole
from router.config.keys.routes import (
    CONVERSION,
    CURVES,
    ROUTE,
    ROUTES,
    VELOCITY,
    WHEN,
    WHEN_WORDS,
)
from router.config.keys.rows import Row, keys_of
from router.config.syntax.values import FIRST_CHANNEL
from router.engine.rig import Change, Rig

__all__ = [
    "BUSY_AFTER",
    "CONTROL",
    "CONVERSION",
    "CURVES",
    "ENTRY",
    "EZBUS",
    "FILTER",
    "GPIO",
    "HTTP",
    "INPUT",
    "M3MIX",
    "MERGE",
    "MESSAGE_KINDS",
    "OUTPUT",
    "PART",
    "PROFILE",
    "PROFILE_COMMANDS",
    "PROFILE_CONTROL",
    "ROUTE",
    "ROWS",
    "SCENE",
    "SOUND",
    "TOP",
    "VELOCITY",
    "WHEN",
    "WHEN_WORDS",
]

_TIMEOUT = seconds(0.01, 3600)
_CHANGES = {change.value: change for change in (Change.HOLD, Change.CUT)}
_KEY = whole(-48, 48, "a step in semitones")
_RIG = Rig((), (), ())  # for its defaults


class SoundKeys:
    to = Key("The output that its synth is on.", TEXT)
    channel = Row(f"Its channel; {FIRST_CHANNEL} by default.", CHANNEL, FIRST_CHANNEL)
    bank = Key("The bank's MSB, or [MSB, LSB].", several(VALUE.form))
    program = Key("Its program.", spans(0, 128))
    volume = Row("Controller 7.", VOLUME, None)
    set = Key("Controllers and their values, such as {74: 40}.", named(VALUE.form))
    send = Key("Any other messages, in hex.", HEX)
    before = Key("A mode or a reset, in hex, which goes ahead of its output's sounds.", HEX)


SOUND = keys_of(SoundKeys)


class PartKeys:
    routes = Key("The routes that apply here.", ROUTES)
    sounds = Key("Sounds that are recalled too, though no route plays them.", NAMES)
    tempo = Key("Sets the box's own clock, in BPM.", TEMPO.form)
    text = Row("A line for the player, such as how the song begins.", readers.TEXT, None)


PART = keys_of(PartKeys)


class SceneKeys:
    _part = PART
    transpose = Row("The song's key, in semitones from what is played.", _KEY, 0)
    parts = Key("Each part of the song, under its name.", named(either(table(PART), ROUTES)))
    order = Key("The parts, as they are stepped through. By default, as written.", NAMES)


SCENE = keys_of(SceneKeys)


class EntryKeys:
    song = Key("The song.", TEXT)
    transpose = Row("Semitones, on top of the song's own.", _KEY, 0)


ENTRY = keys_of(EntryKeys)


class MergeKeys:
    buffer = Row(
        "Bytes that may wait behind another input's SysEx.",
        whole(0, 65536, "a usable size"),
        _RIG.merge.buffer,
    )
    sysex_timeout = Row(
        "Seconds that a stalled SysEx may keep others waiting.", _TIMEOUT, _RIG.merge.sysex_timeout
    )
    clock_timeout = Row(
        "Seconds of silence after which the clock master is replaced.",
        _TIMEOUT,
        _RIG.merge.clock_timeout,
    )
    sysex_limit = Row(
        "The size of the longest SysEx, in bytes.",
        whole(2, 1 << 28, "a usable size"),
        _RIG.merge.sysex_limit,
    )


MERGE = keys_of(MergeKeys)


class HttpKeys:
    listen = Key('The address and port, such as "0.0.0.0:9863".', TEXT)
    edit = Row("Whoever has the panel's link may edit this config.", SWITCH, False)


HTTP = keys_of(HttpKeys)


class TopKeys:
    inputs = Key("The ports that play, each under a name of your choice.", named(table(INPUT)))
    outputs = Key("The ports that listen, each under a name of your choice.", named(table(OUTPUT)))
    routes = Key("The routes that always apply.", ROUTES)
    sounds = Key("Each sound, under its name.", named(table(SOUND, "to")))
    scenes = Key("Each scene or song, under its name.", named(either(table(SCENE), ROUTES)))
    setlists = Key(
        "Each set list, under its name: its songs, in order.",
        named(several(either(TEXT, table(ENTRY, "song")))),
    )
    setlist = Key("The set list to start in, or none.", either(TEXT, NOTHING))
    m3mix = Key("Stands in for an EES M3 Mix.", table(M3MIX, "in1", "in2", "out_a", "out_b"))
    controls = Key("Each binds a trigger to an action.", either(several(table(CONTROL)), NOTHING))
    gpio = Key("Buttons, a switch and LEDs.", table(GPIO))
    ezbus = Key("The EZbus desks.", several(table(EZBUS, "input", "profile")))
    auto_connect = Row(
        "Each instrument that is not named plays every other.", SWITCH, _RIG.auto_connect
    )
    scene = Key("The scene to start in.", TEXT)
    scene_change = Row(
        "What becomes of a held note whose route goes.",
        choice(_CHANGES, "a way to change scenes"),
        _RIG.scene_change,
    )
    merge = Key("Buffer sizes and time-outs.", table(MERGE))
    http = Key("Where the panel and the metrics are served.", either(table(HTTP), OFF))
    history = Row("The box keeps a record of what was played, in memory.", SWITCH, True)
    socket = Key("The path of the control socket.", TEXT)
    state_dir = Key("Where state is kept.", TEXT)


TOP = keys_of(TopKeys)

_TABLES = (
    *(TOP, MERGE, HTTP, SOUND, SCENE, PART, ENTRY),
    *(FILTER, INPUT, OUTPUT, BUSY_AFTER),
    *(ROUTE, VELOCITY, CONVERSION, WHEN),
    *(CONTROL, GPIO, M3MIX, EZBUS, PROFILE, PROFILE_CONTROL),
)
ROWS = tuple(key for keys in _TABLES for key in keys.values() if isinstance(key, Row))
