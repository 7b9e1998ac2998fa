"""Draws a config from the table of keys, and changes a part of it for each reload.

Each night has only some of the keys and values in play, so that the rare ones get their turn.
"""

import json
from functools import lru_cache
from pathlib import Path

from router.config import keys
from router.config.files import Files
from router.config.load import load_files
from router.config.syntax.problems import ConfigError
from router.devices.ezbus import fixed
from tests.nights.options import (
    GOES_WITH,
    ONE_OF,
    OUTPUTS,
    PARTS,
    PLAYERS,
    SONGS,
    SOUNDS,
    VALUES,
    Lingers,
)

WITNESS_CHANNEL = 15
WITNESS_PROGRAM = 120  # of the first song

# The chance of the keys that matter most, and of those that lie too deep to come up otherwise.
_USUAL = {("ROUTE", "convert"): 0.5, ("SOUND", "program"): 0.7, ("SCENE", "sounds"): 0.5}
_USUAL |= {("M3MIX", key): 0.7 for key in keys.M3MIX} | {
    ("FILTER", key): 0.7 for key in keys.FILTER
}
_USUAL |= {("PROFILE_CONTROL", key): 0.4 for key in ("relative", "start", "step", "release")}
_USUAL |= {("INPUT", "follow"): 0.5, ("ROUTE", "volume"): 0.4, ("ENTRY", "transpose"): 0.7}
_USUAL |= {("ROUTE", "latch"): 0.3}
_USUAL |= {("SCENE", "transpose"): 0.5, ("SCENE", "order"): 0.5, ("CONTROL", "level"): 0.01}
_NEEDED = ("inputs", "outputs", "sounds", "scenes", "routes")
_NEXT_TO_NONE = 1e-9


@lru_cache(maxsize=4096)
def read(text):
    """None if it is refused."""
    path = Path("/nowhere/rig.yaml")
    try:
        return load_files(Files(path, {str(path): text})).setup
    except ConfigError:
        return None


class Rigs:
    def __init__(self, rng, session, *, everything=False, without=()):
        """`session` is the address of the input net. The keys `without` are never drawn."""
        self.rng, self._session, self._without = rng, session, without
        self.drawn = set()  # each table and key that has been in a config
        self.lingers = everything or rng.random() < 0.4
        share = 1 if everything else rng.choice([0.3, 0.6, 1])
        pairs = [(table, key) for table in VALUES for key in getattr(keys, table)]
        self._in_play = {pair for pair in pairs if rng.random() < share}
        self._everything, self._chance = everything, rng.choice([0.1, 0.25])
        self._is_m3mix = not everything and rng.random() < 0.1
        self._config = {}
        self.outputs = OUTPUTS
        self._redraw(keys.TOP)

    def change(self):
        """For a reload."""
        part = self.rng.choice([*keys.TOP, *_NEEDED, "outputs", "sounds", "controls"])
        before = self._config.get(part)
        self._redraw([part])
        if part in _NEEDED[:4] and before:  # one entry only, so that the rest plays on
            name = self.rng.choice(list(before))
            mixed = self._config | {part: before | {name: self._config[part][name]}}
            self._adopt(mixed)

    def draw(self, table, chance=0, **entry):
        groups = ONE_OF.get(table, [])
        chosen = {self._one_of(table, group) for group in groups if entry.keys().isdisjoint(group)}
        left_out = {key for group in groups for key in group} - chosen
        for key in getattr(keys, table):
            is_lucky = (table, key) in self._in_play and self.rng.random() < (
                _USUAL.get((table, key)) or chance or self._chance
            )
            is_wanted = key in chosen or (is_lucky and key not in left_out)
            if is_wanted and key not in entry and self._values(table, key):
                entry[key] = self._value(table, key)
        kept = [key for key in entry if GOES_WITH.get((table, key), key) in entry]
        return Entry(table, {key: entry[key] for key in kept})

    def accepted(self, table, place=None):
        """An entry that the reader takes, in the place where it belongs."""
        place = place or _PLACES[table]
        while True:
            entry = self.draw(table, **self._given(table))
            replaces_its_release = "controller" in entry and "release" in entry
            if replaces_its_release and not self.lingers:
                continue
            if read(json.dumps(self._bare(table) | place(entry))):
                return entry

    def several(self, table, least, most):
        return [self.accepted(table) for _ in range(self.rng.randint(least, most))]

    def some_inputs(self):
        inputs = {name: {"device": name} for name in ("a", "b", "desk")} | {"net": self._session}
        drawn = {
            name: self.draw("INPUT", 0.15, tempo=None, follow=None, **where)
            for name, where in inputs.items()
        }
        for entry in drawn.values():
            del entry["tempo"], entry["follow"]
        return drawn | {"click": self.draw("INPUT", 0.05, tempo=self._value("INPUT", "tempo"))}

    def some_outputs(self):
        chances = {"x": 0.3, "y": 0.1, "z": 0.2}
        return {name: self.draw("OUTPUT", chances[name], device=name) for name in OUTPUTS}

    def desk_control(self, name):
        def place(entry):
            return _PLACES["EZBUS"](
                {"input": "desk", "to": "x", "profile": {"controls": {name: entry}}}
            )

        if not (self.lingers or fixed.sort_of(name) == "button"):
            return {"nrpn": 7}  # it stays where it is put, and so would a pedal or a bend
        return self.accepted("PROFILE_CONTROL", place)

    def profile(self):
        profile = self.draw("PROFILE")
        if "shifted" in profile:
            profile["controls"]["master_select"] = {"do": "shift"}
        if "gate" in profile:
            profile["controls"]["solo"] = {"do": "solo"}
        return profile

    def _given(self, table):
        if table != "CONTROL" or self.rng.random() < 0.1:
            return {}
        if ("CONTROL", "bank_from") in self._in_play and self.rng.random() < 0.1:
            given = ["input", "program_change", "bank_from"]
            return {key: self._value(table, key) for key in given} | {"do": "scene_by_number"}
        if ("CONTROL", "level") in self._in_play and self.rng.random() < 0.1:
            given = ["input", "control_change", "level"]
            return {key: self._value(table, key) for key in given} | {"chance": _NEXT_TO_NONE}
        sends = self.rng.choice(["send", "controller", "program", "transport", None, None])
        is_keyed = self._values(table, "keypad") and self.rng.random() < 0.15
        given = [
            *(["keypad", "key"] if is_keyed else ["input"]),
            *([sends, "to"] if sends else [self.rng.choice(["do", "do", "part", "mute"])]),
        ]
        return {key: self._value(table, key) for key in given}

    def _redraw(self, parts):
        while True:
            config = self._config
            for part in sorted(parts, key=lambda part: part not in _NEEDED[:2]):
                self._config = {key: value for key, value in self._config.items() if key != part}
                if self._wants(part):
                    self._config[part] = self._value("TOP", part)
            drawn, self._config = self._config, config
            if self._adopt(drawn):
                return

    def _wants(self, part):
        if part in ("m3mix", "scenes"):
            return self._is_m3mix == (part == "m3mix")
        if part not in VALUES["TOP"] or part in self._without:
            return False
        if self._is_m3mix and part in ("scene", "scene_change", "setlists", "setlist", "gpio"):
            return False
        is_lucky = ("TOP", part) in self._in_play and self.rng.random() < 0.7
        return part in _NEEDED or self._everything or is_lucky

    def _adopt(self, config):
        """Unless it is refused."""
        text = json.dumps(_with_witness(config))
        if setup := read(text):
            self._config, self.text, self.setup = config, text, setup
            self.drawn |= set(keys_in(Entry("TOP", config)))
        return setup

    def _bare(self, table):
        """The ports, and names for all else that an entry of that table may mention."""
        bare = {key: self._config[key] for key in ("inputs", "outputs")}
        bare |= {
            "sounds": {name: {"to": "x"} for name in SOUNDS},
            "routes": {"from": "a", "to": "x"},
        }
        if self._is_m3mix:
            return bare | {"m3mix": {"in1": "a", "in2": "b", "out_a": "x", "out_b": "y"}}
        songs = {name: [] for name in SONGS}
        if table == "CONTROL":
            bare["sounds"] |= {name: {"to": "x"} for name in SONGS}
            songs[SONGS[-1]] = {"parts": dict.fromkeys(PARTS, ())}
        return bare | {"scenes": songs}

    def _one_of(self, table, group):
        return self.rng.choice([key for key in group if self._values(table, key)])

    def _values(self, table, key):
        values = () if key in self._without else VALUES[table].get(key, ())
        return [value for value in values if self.lingers or not isinstance(value, Lingers)]

    def _value(self, table, key):
        value = self.rng.choice(self._values(table, key))
        value = value.value if isinstance(value, Lingers) else value
        return value(self) if callable(value) else value


class Entry(dict):
    def __init__(self, table, entry):
        super().__init__(entry)
        self.table = table


_PLACES = {
    "ROUTE": lambda entry: {"routes": entry},
    "CONVERSION": lambda entry: {"routes": {"from": PLAYERS[0], "to": "x", "convert": entry}},
    "SOUND": lambda entry: {"sounds": {"s": entry}},
    "CONTROL": lambda entry: {"controls": entry},
    "EZBUS": lambda entry: {"ezbus": entry},
}


def keys_in(value):
    if isinstance(value, Entry):
        yield from ((value.table, key) for key in value)
    for inner in (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        yield from keys_in(inner)


def witness_sound(song, part):
    """A bridge borrows from the next song, so that some songs begin with a new volume alone."""
    return SONGS[(SONGS.index(song) + (part == "bridge")) % len(SONGS)]


def _witnessed(song, scene):
    def with_route(entry, part):
        route = {"from": "w", "sound": witness_sound(song, part)}
        route |= {} if part in (None, PARTS[0]) else {"volume": 60 + PARTS.index(part)}
        return entry | {"routes": [*entry["routes"], route]}

    if "parts" not in scene:
        return with_route(scene, None)
    return scene | {"parts": {name: with_route(p, name) for name, p in scene["parts"].items()}}


def _with_witness(config):
    """In each song and part the input w plays a known sound, on a channel to itself."""
    config = config | {"inputs": config["inputs"] | {"w": {"device": "w"}}, "http": "off"}
    if "scenes" not in config:
        return config
    first = WITNESS_PROGRAM + config["outputs"]["x"].get("first_program", 0)
    sounds = {
        song: {"to": "x", "channel": WITNESS_CHANNEL + 1, "program": first + number, "volume": 99}
        for number, song in enumerate(SONGS)
    }
    scenes = {song: _witnessed(song, scene) for song, scene in config["scenes"].items()}
    return config | {"sounds": config["sounds"] | sounds, "scenes": scenes}
