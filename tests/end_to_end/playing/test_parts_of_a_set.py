"""One switch steps through the parts of 30 songs, while the key and the levels change.

Each note has the patch, the pitch and the level of the moment when it was struck.
"""

import json
import random
from collections import Counter
from operator import itemgetter

import pytest

from tests.end_to_end.playing.song_book import (
    FADERS,
    KEY_DOWN,
    KEY_UP,
    MUTES,
    NEXT_PART,
    NotingSynth,
    SongBook,
)
from tests.support.gig import SONGS, SYNTHS
from tests.support.live import eventually
from tests.support.needs import corpus, performance

pytestmark = pytest.mark.only_compiled

PEDALS_UP = bytes.fromhex("B0 40 00 B0 42 00 B0 43 00")
BY_CHANNEL = itemgetter(0)


class Evening:
    def __init__(self, live):
        self.live, self.rng = live, random.Random(1)
        self.book, self.down = SongBook(self.rng), Counter()
        for name in ("keys", "pedals", *SYNTHS):
            live.cable(name)
        for name in SYNTHS:
            live.ear(name).synth = NotingSynth()
        self.start()

    def start(self):
        self.live.start(self.book.config)
        for name in self.live.cables:
            self.live.wait_until_up(name)

    def play(self, messages):
        """Until all its notes have come out."""
        self.live.play("keys", b"".join(messages))
        for message in messages:
            if message[0] == 0x90 and message[2]:
                self.book.strike(message[1])
                self.down[message[1]] += 1
            elif message[0] < 0xA0:
                self.down -= Counter([message[1]])
        for name in SYNTHS:
            self.check_notes(name, self.book.expected[name])

    def check_notes(self, name, expected):
        heard = self.live.ear(name).until(lambda synth: len(synth.notes) >= len(expected)).notes
        assert sorted(heard, key=BY_CHANNEL) == sorted(expected, key=BY_CHANNEL), self.book.place
        heard.clear()
        expected.clear()

    def hands_off(self):
        self.play([*(bytes([0x80, key, 0]) for key in self.down.elements()), PEDALS_UP])
        for name in SYNTHS:
            self.live.ear(name).until(lambda synth: synth.is_silent)

    def press(self, switch):
        self.live.play("pedals", bytes([0xB0, switch, 127, 0xB0, switch, 0]))

    def next_part(self):
        self.press(NEXT_PART)
        self.book.next_part()

    def step_the_key(self):
        step = self.rng.choice([1, -1])
        self.press(KEY_UP if step > 0 else KEY_DOWN)
        self.book.live_key += step

    def set_the_key(self):
        self.book.live_key = self.rng.choice(sorted({-7, -2, 3, 5} - {self.book.live_key}))
        self.live.ask("transpose", self.book.live_key)

    def move_a_fader(self):
        """It first goes to the present level, to pick that up."""
        fader, number = self.rng.choice(list(FADERS.items()))
        route, volume = self.book.routes[number - 1], self.rng.randrange(128)
        self.live.play("pedals", bytes([0xB0, fader, self.book.volume(route), fader, volume]))
        self.book.set_level(route, volume)

    def set_a_level(self):
        route = self.rng.choice(self.book.routes)
        self.set_level(route, self.rng.choice([None, *self.rng.sample(range(128), 3)]))

    def set_level(self, route, volume):
        self.live.ask("level", {"sound": route["sound"], "volume": volume})
        self.book.set_level(route, volume)

    def mute_or_unmute(self):
        key, number = self.rng.choice(list(MUTES.items()))
        self.live.play("pedals", bytes([0x90, key, 127, key, 0]))
        self.book.muted ^= {self.book.routes[number - 1]["sound"]}

    def change_something(self):
        changes = [self.step_the_key, self.set_the_key, self.mute_or_unmute]
        self.rng.choice(changes + [self.move_a_fader, self.set_a_level] * 2)()

    def set_all_levels(self):
        for route in self.book.routes:
            self.set_level(route, self.rng.randrange(128))

    def change_key_and_levels(self):
        self.set_the_key()
        self.set_all_levels()

    def restart(self):
        self.change_key_and_levels()
        assert self.live.stop() == 0
        self.start()

    def kill(self):
        """Once the last change is on the card. Only a clean stop can save it sooner."""
        self.set_all_levels()
        self.set_the_key()
        eventually(lambda: self.saved() == (*self.book.place, self.book.live_key), "the save")
        self.live.kill()
        self.start()

    def saved(self):
        state = json.loads((self.live.folder / "state.json").read_text())
        return state["scene"]["live"], state["song"]["part"], state["song"]["transpose"]["live"]

    def replug_the_synths(self):
        """They are switched off meanwhile, and forget all."""
        self.unplug(SYNTHS)
        for name in SYNTHS:
            self.live.ear(name).synth.switch_off()
        self.change_key_and_levels()
        self.plug(SYNTHS)

    def replug_the_player(self):
        self.change_key_and_levels()
        self.unplug(["keys", "pedals"])
        self.down.clear()
        self.plug(["keys", "pedals"])

    def unplug(self, names):
        for name in names:
            self.live.cables[name].unplug()
        for name in names:
            self.live.wait_until_up(name, False)

    def plug(self, names):
        for name in names:
            self.live.cables[name].plug()
        for name in names:
            self.live.wait_until_up(name)


ACCIDENTS = {  # each in the second part of its song
    "song7": Evening.restart,
    "song13": Evening.kill,
    "song19": Evening.replug_the_synths,
    "song25": Evening.replug_the_player,
}


def test_each_note_has_the_patch_pitch_and_level_of_its_moment_and_nothing_hangs(live):
    messages = [message for _, message in performance(corpus("performances/*.mid")[0])]
    evening, accidents = Evening(live), dict(ACCIDENTS)
    book = evening.book
    size = len(messages) // (2 * book.steps_left + 2)
    bars = (messages[at : at + size] for at in range(0, len(messages), size))
    evening.play(next(bars))
    while book.steps_left:
        before, _ = book.place
        evening.next_part()
        song, _ = book.place
        evening.play(next(bars))
        if song in accidents and song != before:
            evening.hands_off()  # or the accident would end what hangs
        if song in accidents and song == before:
            accidents.pop(song)(evening)
        else:
            evening.change_something()
        evening.play(next(bars))
    evening.hands_off()
    assert (live.ask("status")["position"], accidents) == (SONGS, {})
