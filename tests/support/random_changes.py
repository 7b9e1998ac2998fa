"""Scene changes, reloads and register writes, thrown at random into random playing."""

import random

from tests.support.boxed import m3_write, ports

SHAPES = [
    *("", "", "transpose: 1", "transpose: -2", "notes: 60-62", "velocity: 1-63"),
    *("channels: {1: 2}", "channels: {2: [1, 2]}", "block: [note]", "block: [control_change]"),
    *("controllers: {4: 64}", "controllers: {64: 66, 1: []}", "controllers: {2: 1}"),
]


def some_config(rng):
    def routes():
        return ", ".join(
            f"{{from: {rng.choice('ab')}, to: {rng.choice('xy')}, {rng.choice(SHAPES)}}}"
            for _ in range(rng.randrange(1, 4))
        )

    head = ports(rng.choice(["", "channels: {1: 2}"]), "", rng.choice(["", "rate: din"]))
    if rng.random() < 0.4:
        return f"{head}routes: [{routes()}]\nm3mix: {{in1: a, in2: b, out_a: x, out_b: y}}"
    scenes = ", ".join(f"{name}: [{routes()}]" for name in ("in1", "both", "in2"))
    return f"{head}scenes: {{{scenes}}}\nscene_change: {rng.choice(['hold', 'cut'])}"


def gesture(rng):
    """Something to do, and how to undo it."""
    channel, value = rng.randrange(2), rng.randrange(1, 128)
    key, controller = rng.randrange(59, 64), rng.choice([64, 64, 66, 4, 1, 2])
    return rng.choice(
        [
            *[((0x90 | channel, key, value), (0x80 | channel, key, 0))] * 4,
            *[((0xB0 | channel, controller, value), (0xB0 | channel, controller, 0))] * 2,
            ((0xE0 | channel, 1, value), (0xE0 | channel, 0, 64)),
            ((0xD0 | channel, value), (0xD0 | channel, 0)),
        ]
    )


def play_or_change_scene(box, rng, player, dice, undo, scenes):
    """`undo` has the releases that are still owed."""
    if dice < 0.42:
        message, release = gesture(rng)
        box.play(player, message)
        undo.append((player, release))
    elif dice < 0.8 and undo:
        box.play(*undo.pop(rng.randrange(len(undo))))
    else:
        box.scene(rng.choice(scenes))


def perform_with_changes(boxed, seed):
    rng = random.Random(seed)
    box, undo = boxed(some_config(rng)), []
    for _ in range(250):
        player, dice = rng.choice("ab"), rng.random()
        if dice < 0.9:
            play_or_change_scene(box, rng, player, dice, undo, ["in1", "both", "in2"])
        elif dice < 0.92:
            box.reload(some_config(rng))
        elif dice < 0.97:
            address = rng.choice([0, 66, 70, 76, 80, 82, 130, 134, 144, 194, 208])
            box.play(player, m3_write(address, rng.randrange(4)))
        else:
            box.play(player, "F0 01 02")  # it holds the outputs until this player's next word
        box.wait(rng.choice([0, 0, 1, 30]))
    for player, release in [*undo, ("a", "F6"), ("b", "F6")]:
        box.play(player, release)
    box.settle()
    return box
