"""A generated set of songs with parts, and what each synth should hear as it is played.

It follows the manual, and shares no code with the product.
"""

import json
from collections import defaultdict
from typing import NamedTuple

from tests.support.gig import SONGS, SYNTHS
from tests.support.synth import Synth

NEXT_PART, KEY_UP, KEY_DOWN = 80, 81, 82  # controllers
FADERS = {21: 1, 22: 2}  # by controller, the number of its sound
MUTES = {1: 2}  # by key

_ORDERS = (["verse", "chorus"], ["verse", "chorus", "verse"], ["chorus", "verse", "bridge"])
_PLACES = [(synth, channel) for synth in SYNTHS for channel in (1, 2)]
_SOUNDS_A_PLACE = 3  # few, so that many a sound stays for the next part or song


class Note(NamedTuple):
    patch: tuple[int, int, int] | None
    pitch: int
    volume: int | None


class NotingSynth(Synth):
    def __init__(self):
        self.notes = []  # each with its channel, from 1
        super().__init__()

    def switch_off(self):
        notes = self.notes
        self.__init__()
        self.notes = notes

    def _finish(self):
        super()._finish()
        message, channel = self.messages[-1], self.messages[-1][0] & 0x0F
        if message[0] & 0xF0 == 0x90 and message[2]:
            volume = self.controllers.get((channel, 7))
            self.notes.append((channel + 1, Note(self.programs.get(channel), message[1], volume)))


class SongBook:
    def __init__(self, rng):
        self._rng = rng
        self._sounds = {
            f"sound{n}": {"to": to, "channel": channel, "bank": [n % 2, 3], "program": n}
            | {"volume": rng.randrange(128)}
            for n, (to, channel) in enumerate(_PLACES * _SOUNDS_A_PLACE)
        }
        self._songs = {f"song{n}": self._some_song() for n in range(SONGS)}
        self._entries = [{"song": song, "transpose": rng.randint(-1, 1)} for song in self._songs]
        self._steps = [(e, part) for e in self._entries for part in self._songs[e["song"]]["order"]]
        self._levels = {}
        self.live_key, self.muted = 0, set()
        self.expected = defaultdict(list)  # by synth, like its `notes`

    @property
    def config(self):
        actions = {NEXT_PART: "next_part", KEY_UP: "transpose_up", KEY_DOWN: "transpose_down"}
        controls = [{"control_change": number, "do": do} for number, do in actions.items()]
        controls += [{"control_change": number, "level": n} for number, n in FADERS.items()]
        controls += [{"note": key, "mute": n} for key, n in MUTES.items()]
        config = {
            "inputs": {name: {"device": name} for name in ("keys", "pedals")},
            "outputs": {name: {"device": name} for name in SYNTHS},
            "sounds": self._sounds,
            "scenes": self._songs,
            "setlists": {"tonight": self._entries},
            "setlist": "tonight",
            "controls": [control | {"input": "pedals"} for control in controls],
            "http": "off",
        }
        return json.dumps(config)

    @property
    def steps_left(self):
        return len(self._steps) - 1

    @property
    def place(self):
        entry, part = self._steps[0]
        return entry["song"], part

    @property
    def routes(self):
        """Each has a sound of its own."""
        song, part = self.place
        return self._songs[song]["routes"] + self._songs[song]["parts"][part]

    def next_part(self):
        if self._steps.pop(0)[0] is not self._steps[0][0]:
            self.live_key, self.muted = 0, set()

    def volume(self, route):
        written = route.get("volume", self._sounds[route["sound"]]["volume"])
        live = self._levels.get(self._level_of(route))
        return written if live is None else live

    def set_level(self, route, volume):
        self._levels[self._level_of(route)] = volume

    def strike(self, key):
        entry, _ = self._steps[0]
        step = self._songs[entry["song"]]["transpose"] + entry["transpose"] + self.live_key
        for route in self.routes:
            lowest, highest = map(int, route["notes"].split("-"))
            if lowest <= key <= highest and route["sound"] not in self.muted:
                sound = self._sounds[route["sound"]]
                patch = *sound["bank"], sound["program"]
                root = key if route.get("fixed_pitch") else key + step
                self.expected[sound["to"]] += [
                    (sound["channel"], Note(patch, root + interval, self.volume(route)))
                    for interval in route.get("chord", [0])
                ]

    def _level_of(self, route):
        song, part = self.place
        is_of_part = "volume" in route and route not in self._songs[song]["routes"]
        return song, part if is_of_part else None, route["sound"]

    def _some_song(self):
        """A bass in every part, and one or two sounds above it."""
        rng = self._rng
        bass, *others = rng.sample(_PLACES, 3)
        split, order = rng.randrange(48, 66), rng.choice(_ORDERS)
        parts = {
            part: [self._some_route(at, f"{split}-127") for at in others[: rng.randint(1, 2)]]
            for part in order
        }
        routes = [self._some_route(bass, f"0-{split - 1}")]
        return {"transpose": rng.randint(-3, 3), "routes": routes, "parts": parts, "order": order}

    def _some_route(self, place, notes):
        rng = self._rng
        number = _PLACES.index(place) + len(_PLACES) * rng.randrange(_SOUNDS_A_PLACE)
        route = {"from": "keys", "sound": f"sound{number}", "notes": notes}
        route |= rng.choice([{}, {"volume": rng.randrange(128)}])
        return route | rng.choice([{}, {}, {}, {"fixed_pitch": True}, {"chord": [0, 4, 7]}])
