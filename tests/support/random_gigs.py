"""Random conversions, sounds, scene changes, unplugs and panics, thrown into random playing."""

import random

from tests.support.boxed import ports
from tests.support.random_changes import SHAPES, play_or_change_scene

WHENS = ["{note: 60}", "{note: 59-63}", "{program_change: 1}"]
WHENS += [f"{{control_change: {number}}}" for number in (1, 4, 64, 66)]
VALUES = [
    *("control_change: 64", "control_change: 64, range: 127-0", "control_change: 1", "nrpn: 5"),
    *("pitch_bend: value, range: 8192-16383", "channel_pressure: value, channel: 2"),
    *("send: F0 7D ( 01 vv ) F7", "send: 90 3C vv", "control_change: 74, range: 20-100"),
]
BUTTONS = [
    *("note: 60", "note: 61, channel: 2", "note: 60, latching: true", "program_change: 9"),
    *("send: F0 7D ( 02 02 ) F7", "send: 90 10 01 B0 40 7F, release: 80 10 00 B0 40 00"),
    "do: next_scene",
]
SCENES = ("one", "two", "three")


def some_conversion(rng):
    when = rng.choice([*WHENS, "channel_pressure", "pitch_bend"])
    makes = rng.choice(VALUES + BUTTONS * (when in WHENS))
    if "127-0" in makes and when in WHENS[:3]:  # a button cannot rest with a pedal down
        return some_conversion(rng)
    if not rng.rests_down and ("latching" in makes or "127-0" in makes or when == "pitch_bend"):
        return some_conversion(rng)
    return f"{{when: {when}, {makes}, keep: {rng.random() < 0.3}}}"


def some_gig(rng):
    def route():
        to = rng.choice(["to: x", "to: y", "to: [x, y]", "sound: s", "sound: t"])
        conversions = ", ".join(some_conversion(rng) for _ in range(rng.randrange(3)))
        return f"{{from: {rng.choice('ab')}, {to}, convert: [{conversions}], {rng.choice(SHAPES)}}}"

    scenes = ", ".join(f"{name}: [{route()}, {route()}, {route()}]" for name in SCENES)
    slow = rng.choice(["", "rate: din", "rate: din, sysex_gap: 5ms"])
    return f"""{ports(rng.choice(["", "channels: {1: [1, 2]}"]), "", slow)}
sounds: {{s: {{to: x, program: 1, send: F0 7D ( 03 03 ) F7}}, t: {{to: x, program: 2}}}}
scenes: {{{scenes}}}
scene_change: {rng.choice(["hold", "cut"])}"""


def perform_a_gig(boxed, seed, *, rests_down=True):
    """With `rests_down`, something may be down at rest: a latch, or an inverted pedal."""
    rng = random.Random(seed)
    rng.rests_down = rests_down
    box, undo = boxed(some_gig(rng)), []
    for _ in range(250):
        player, dice = rng.choice("ab"), rng.random()
        if dice < 0.9:
            play_or_change_scene(box, rng, player, dice, undo, SCENES)
        else:
            rng.choice(ACCIDENTS)(box, player, rng)
        box.wait(rng.choice([0, 0, 1, 30]))
    for player, release in undo:
        box.play(player, release)
    box.settle()
    return box


ACCIDENTS = [
    lambda box, player, rng: box.reload(some_gig(rng)),
    lambda box, player, rng: box.unplug(player),
    lambda box, player, rng: box.panic(),
    lambda box, player, rng: box.play(player, "C0 01"),
    lambda box, player, rng: box.play(player, "F0 7D 04 04 78 F7"),
    lambda box, player, rng: box.play(player, [0xB0, rng.choice([121, 123]), 0]),
]
