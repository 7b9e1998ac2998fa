"""Values for each key of the config, from which a random night draws its rig.

A key that is in neither `VALUES` nor `NOT_PLAYED` fails a test. A value may be a function, which
takes the `Rigs` that is drawing. The config's reader decides which keys go together.

The numbers keep apart what the model must tell apart: see `performers.py`.
"""


class Lingers:
    """A value with which something may rightly stay down or bent while no hand is on it."""

    def __init__(self, value):
        self.value = value


def sysex(*body):
    """With a checksum, so that the model can tell that it is whole."""
    return f"F0 7D ( {' '.join(body)} ) F7"


PLAYERS = ("a", "b", "net")
OUTPUTS = ("x", "y", "z")
SOUNDS = ("s1", "s2", "s3", "s4")
SONGS = ("one", "two", "three")
PARTS = ("verse", "chorus", "bridge")
IN_A_SONG = ("next_part", "previous_part", "transpose_up", "transpose_down", "transpose_reset")

_KINDS = ["note", "control_change", "pitch_bend", "program_change", "sysex", "mtc", "clock"]
_KINDS += ["tick", "transport", "stop", "poly_pressure", {"note": 2}]
_FILTER = {
    "block": _KINDS,
    "only": [["note", "control_change"], ["note", "clock"], "tick", ["mtc", "note", "pitch_bend"]],
    "channels": [{1: 2}, {2: 1}, {1: [1, 2]}, {2: []}],
}
_SENDS = {
    "control_change": [74, 80, 64, 66, 1],
    "note": [20, 21],
    "rpn": [1],
    "nrpn": [5],
    "pitch_bend": [Lingers("value")],
    "channel_pressure": ["value"],
    "program_change": [9, "value"],
    "send": [sysex("01", "vv"), sysex("02"), "90 14 vv", "C0 05 FA", "FC", Lingers("90 15 7F")],
    "mmc": ["play"],
    "do": ["next_scene", "previous_scene", "start", "stop", "panic", "resend", "tap", *IN_A_SONG],
    "scene": SONGS,
    "channel": [1, 2],
    "bits": [7, 14],
    "release": ["80 15 00", "B0 40 00", sysex("03"), "FC"],
    "toggle": [Lingers(True)],
    "latching": [Lingers(True)],
    "range": ["0-90", Lingers("127-0"), Lingers("20-90"), Lingers("8192-16383")],
}
_DESK_CONTROLS = ("play", "stop", "mute", "footswitch", "fader_1", "fader_2", "wheel")


def _some_outputs(rigs):
    return rigs.rng.sample(rigs.outputs, rigs.rng.randint(1, 2))


def _one_output(rigs):
    return rigs.rng.choice(rigs.outputs)


def _desk_controls(rigs):
    return {name: rigs.desk_control(name) for name in rigs.rng.sample(_DESK_CONTROLS, 3)}


def _pads_by_number(rigs):
    """Chance alone would seldom bring these keys together."""
    entry = rigs.draw("CONVERSION")
    entry.clear()
    entry.update(when={"note": "36-37"}, send="90 nn 64", release="80 nn 00")
    return entry


def _routes(rigs):
    return rigs.several("ROUTE", 1, 3)


def _parts(rigs):
    return {name: rigs.draw("PART") for name in PARTS}


def _songs(rigs):
    """The last always has parts, so that a control may name one."""
    songs = {name: rigs.draw("SCENE") for name in SONGS[:-1]}
    return songs | {SONGS[-1]: rigs.draw("SCENE", parts=_parts(rigs))}


def _setlists(rigs):
    return {"friday": ["two", rigs.draw("ENTRY"), rigs.draw("ENTRY"), "one", "two", "three"]}


_PART = {
    "sounds": [lambda rigs: rigs.rng.sample(SOUNDS, 2)],
    "tempo": [90, 200],
    "text": ["Two bars in"],
}
_LAYERS = [*SOUNDS[:2], *SONGS[:2], 1, 2]  # the witness's sounds are called after the songs

VALUES = {
    "FILTER": _FILTER,
    "INPUT": {
        **_FILTER,
        "raw": [True],
        "tempo": [120, 240],
        "release_after": ["20ms", "300ms"],
        "sensing_timeout": [0.2, "off"],
        "relative": [[2, 4]],
        "mpe": [True],
        "follow": [True],
        "carry": [[64], [1, 4, 64, 66], [11, 2]],
        "steady": ["20ms", "off"],
    },
    "OUTPUT": {
        **_FILTER,
        "raw": [True],
        "rate": ["din", 1000, "unlimited"],
        "clock": ["auto", "a", "click"],
        "running_status": [True],
        "sysex_gap": ["5ms", "40ms"],
        "note_off": ["zero_velocity", "note_off"],
        "first_program": [1],
        "clock_divide": [2, 3],
        "delay": ["5ms", "100ms", "700ms"],
        "steady": ["4ms", "20ms"],
        "busy_after": [lambda rigs: rigs.draw("BUSY_AFTER")],
        "pedals": [[64], [66, 67], []],
    },
    "BUSY_AFTER": {"program_change": ["5ms", "30ms"], "sysex": ["10ms", "50ms"]},
    "VELOCITY": {"range": ["1-63", "64-127"], "curve": ["soft"], "scale": ["40-110"], "fixed": [9]},
    "WHEN": {
        "note": [36, "58-62"],
        "control_change": [1, 4, 64, 66, 80],
        "program_change": [1],
        "nrpn": [130, "129-131"],
        "rpn": [0],
        "bits": [14],
    },
    "CONVERSION": {
        **_SENDS,
        "when": [
            *[lambda rigs: rigs.draw("WHEN")] * 4,
            *("channel_pressure", "poly_pressure", Lingers("pitch_bend"), Lingers("velocity")),
        ],
        "keep": [True],
        "within": ["64-127", "10-50", Lingers("100-0"), Lingers("8192-16383")],
        "send": [*_SENDS["send"], sysex("0B", "nn", "vv"), "FC B0 4B nn FA"],
    },
    "ROUTE": {
        **_FILTER,
        "from": [*PLAYERS, ["a", "b"], PLAYERS, "click", "click", "desk"],
        "to": [_some_outputs],
        "sound": SOUNDS,
        "notes": ["0-60", "60-127"],
        "transpose": [1, -2, 12],
        "chord": [[0, 2], [0, 1, 2], {59: [58, 60], 60: [60, 62]}],
        "latch": [True],
        "fixed_pitch": [True, False],
        "volume": [30, 90],
        "velocity": [lambda rigs: rigs.draw("VELOCITY"), "1-63"],
        "controllers": [{4: 64}, {64: 66, 1: []}, {2: 1}, {64: [64, 67]}],
        "pick_up": [[74], [2, 4], Lingers([1])],
        "convert": [*[lambda rigs: rigs.several("CONVERSION", 1, 3)] * 9, _pads_by_number],
    },
    "SOUND": {
        "to": [_one_output],
        "channel": [1, 2],
        "bank": [81, [82, 1]],
        "program": [101, 105, 110, 115],
        "volume": [80, 100],
        "set": [{74: 40}, {1: 40, 80: 0}, {64: 0}],
        "send": [sysex("04"), f"{sysex('05')} {sysex('06')}", "F3 02 FA", "FC"],
        "before": [sysex("09"), sysex("0A"), "C7 05"],
    },
    "SCENE": {
        **_PART,
        "routes": [_routes],
        "transpose": [-2, 1],
        "parts": [_parts],
        "order": [["verse", "chorus", "verse", "bridge"], ["chorus", "verse"]],
    },
    "PART": {**_PART, "routes": [lambda rigs: rigs.several("ROUTE", 0, 1)]},
    "ENTRY": {"song": SONGS, "transpose": [-1, 2]},
    "CONTROL": {
        "input": PLAYERS,
        "channel": [1, "1-2"],
        "note": [36, 37, "58-60"],
        "control_change": [80, 81, 4, 64],
        "program_change": [1, "0-3"],
        "message": ["F3 01", "FA", sysex("07")],
        "gpio": [4, 5],
        "keypad": ["pad"],
        "key": ["pagedown", ["left", "space"]],
        "do": [*_SENDS["do"], "scene_by_number", "continue", "start", "super_panic"],
        "scene": SONGS,
        "part": PARTS,
        "level": _LAYERS,
        "mute": _LAYERS,
        "send": ["FA", "C0 05", "B0 00 03 C0 06 FA", sysex("08"), "80 15 00", Lingers("90 15 7F")],
        "to": [_some_outputs],
        "release": [*_SENDS["release"], Lingers("B0 40 7F")],
        "controller": [64, 66, 1, 80],
        "program": ["next", "previous", 7],
        "transport": ["start", "continue", "stop"],
        "to_channel": [2],
        "toggle": [Lingers(True)],
        "repeat": [True],
        "invert": [Lingers(True)],
        "latching": [True],
        "bank_from": [0, 32],
    },
    "GPIO": {"panic_button": [17], "switch": [{"one": 20, "two": "open"}]},
    "M3MIX": {
        "in1": ["a"],
        "in2": ["b", "net"],
        "out_a": ["x"],
        "out_b": ["y"],
        "switch": ["in1", "in2"],
        "xtra": [lambda rigs: rigs.draw("FILTER")],
    },
    "PROFILE_CONTROL": {
        **_SENDS,
        "do": [*_SENDS["do"], "next_bank"],
        "level": [*SOUNDS, 1, 2],
        "mute": [*SOUNDS, 1, 2],
        "relative": [Lingers("offset")],
        "start": [Lingers(10)],
        "step": [Lingers(3)],
    },
    "PROFILE": {
        "controls": [_desk_controls],
        "shifted": [_desk_controls],
        "banks": [2],
        "gate": [{"control_change": 11}],
        "protocol": ["mackie"],
    },
    "EZBUS": {
        "input": ["desk"],
        "output": [_one_output],
        "profile": ["layers", "mixer", "mmc", "mackie", *[lambda rigs: rigs.profile()] * 6],
        "to": [_some_outputs],
        "feedback": ["b"],
    },
    "MERGE": {
        "buffer": [0, 500],
        "sysex_timeout": [0.3, 1],
        "clock_timeout": [0.2, 0.4],
        "sysex_limit": [100, 100_000],
    },
    "TOP": {
        "inputs": [lambda rigs: rigs.some_inputs()],
        "outputs": [lambda rigs: rigs.some_outputs()],
        "routes": [_routes],
        "sounds": [lambda rigs: {name: rigs.accepted("SOUND") for name in SOUNDS}],
        "scenes": [_songs],
        "setlists": [_setlists],
        "setlist": ["friday"],
        "m3mix": [lambda rigs: rigs.draw("M3MIX")],
        "controls": [lambda rigs: rigs.several("CONTROL", 2, 6)],
        "gpio": [lambda rigs: rigs.draw("GPIO")],
        "ezbus": [lambda rigs: rigs.accepted("EZBUS")],
        "scene": SONGS,
        "scene_change": ["hold", "cut"],
        "merge": [lambda rigs: rigs.draw("MERGE")],
        "history": [True, True, False],
    },
}

_WHERE_IT_IS = (
    "port virtual serial device network listen connect allow driver usb_serial usb_socket baud"
    " peer_timeout journal gaps"
)
NOT_PLAYED = {
    "INPUT": _WHERE_IT_IS.split(),
    "OUTPUT": _WHERE_IT_IS.split(),
    "GPIO": ["chip", "input_leds", "output_leds"],
    "HTTP": ["listen", "edit"],
    "TOP": ["auto_connect", "http", "socket", "state_dir"],
}
"""These say where something is, and not what becomes of a message."""

_MAKES = [
    key
    for key in _SENDS
    if key not in ("channel", "bits", "release", "toggle", "latching", "range")
]
ONE_OF = {
    "WHEN": [[key for key in VALUES["WHEN"] if key != "bits"]],
    "CONVERSION": [["when"], _MAKES],
    "PROFILE_CONTROL": [[*_MAKES, "level", "mute"]],
    "ROUTE": [["from"], ["to", "sound"]],
    "SOUND": [["to"]],
    "SCENE": [["routes"]],
    "PART": [["routes"]],
    "ENTRY": [["song"]],
    "CONTROL": [["note", "control_change", "program_change", "message", "gpio", "keypad"]],
    "M3MIX": [["in1"], ["in2"], ["out_a"], ["out_b"]],
    "PROFILE": [["controls"]],
    "EZBUS": [["input"], ["profile"], ["to"]],
}
"""An entry has exactly one key of each group. Its other keys are left to chance."""

GOES_WITH = {
    ("ROUTE", "volume"): "sound",
    ("SCENE", "order"): "parts",
    ("INPUT", "steady"): "network",
}
"""The reader would refuse these without that other key, and a refusal takes time."""
