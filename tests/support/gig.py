"""A generated set for two keyboards and three synths, and what each synth should hear of it."""

import random
from collections import defaultdict

from tests.support.synth import Synth

SYNTHS = ("jv", "blofeld", "minitaur")
SONGS = 30


class Gig:
    def __init__(self, seed):
        rng = random.Random(seed)
        self.sounds = {
            f"sound{n}": (SYNTHS[n % 3], rng.randrange(2), (rng.randrange(90), rng.randrange(4), n))
            for n in range(24)
        }
        self.songs = {f"song{n}": self._some_splits(rng) for n in range(1, SONGS + 1)}
        self.expected = defaultdict(
            list
        )  # by synth and channel: each key that is struck, and its patch

    def config(self, more=""):
        lines = [
            "inputs: {keys: {device: keys}, top: {device: top}, pedals: {device: pedals}}",
            "outputs:",
            "  jv: {device: jv, first_program: 1}",
            "  blofeld: {device: blofeld}",
            "  minitaur: {device: minitaur, rate: 30000}",
            "sounds:",
        ]
        for name, (to, channel, (msb, lsb, program)) in self.sounds.items():
            patch = f"bank: [{msb}, {lsb}], program: {program + (to == 'jv')}"
            lines.append(f"  {name}: {{to: {to}, channel: {channel + 1}, {patch}}}")
        lines.append("scenes:")
        for song, splits in self.songs.items():
            routes = (f"{{from: {i}, sound: {s}, notes: {k[0]}-{k[-1]}}}" for i, s, k in splits)
            lines.append(f"  {song}: {{routes: [{', '.join(routes)}]}}")
        lines += [
            f"setlists: {{tonight: [{', '.join(self.songs)}]}}",
            "setlist: tonight",
            "controls: {input: pedals, control_change: 80, do: next_scene}",
        ]
        return "\n".join([*lines, more])

    def note(self, song, keyboard, message):
        """This was played during that song."""
        for source, sound, keys in self.songs[song]:
            if source == keyboard and message[0] == 0x90 and message[2] and message[1] in keys:
                synth, channel, patch = self.sounds[sound]
                self.expected[synth, channel].append((message[1], patch))

    def _some_splits(self, rng):
        while True:
            sounds, split = rng.sample(list(self.sounds), 3), rng.randrange(48, 72)
            if len({self.sounds[sound][:2] for sound in sounds}) == 3:
                keys = range(split), range(split, 128), range(128)
                return list(zip(("keys", "keys", "top"), sounds, keys, strict=True))


def struck(messages):
    """By channel, each key that a synth sounded, and the patch that it had then."""
    synth, found = Synth(), defaultdict(list)
    for message in messages:
        synth.feed(message)
        if message[0] & 0xF0 == 0x90 and message[2]:
            found[message[0] & 0x0F].append((message[1], synth.programs.get(message[0] & 0x0F)))
    return found
