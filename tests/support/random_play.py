"""Seeded random playing, cut at random places, with jams and accidents."""

import random

from tests.support.merge import Merge


class Player:
    """Plays a few keys of two channels, so that players collide, and signs what it can."""

    def __init__(self, rng, number):
        self.rng, self.number = rng, number
        self.held, self.messages, self.serial = set(), [], 0
        for _ in range(rng.randrange(50, 400)):
            self.messages += rng.choices(*zip(*self.moves(), strict=True))[0]()
        self.messages += [bytes([0x80 | channel, key, 0]) for channel, key in sorted(self.held)]
        self.messages += [bytes([0xB0 | c, pedal, 0]) for c in (0, 1) for pedal in (64, 66)]

    def moves(self):
        rng, control = self.rng, 0xB0 | self.rng.randrange(2)
        value = rng.randrange(128)
        return [
            (self.key, 30),
            (self.signed, 10),
            (self.sysex, 3),
            (lambda: [bytes([control, rng.choice([64, 66]), rng.choice([0, value])])], 6),
            (lambda: [bytes([control, rng.choice([1, 7, 11]), v]) for v in range(value // 8)], 4),
            (lambda: [bytes([control + 0x30, 0, value])], 4),
            (lambda: [bytes([control, rng.choice([120, 121, 123, 126]), 0])], 1),
            (lambda: [bytes([rng.choice([0xF8, 0xF8, 0xFA, 0xFC])])], 5),
            (lambda: [bytes([0xF2, value, 0])], 1),
            (self.parameter, 3),
        ]

    def key(self):
        channel, key = place = self.rng.randrange(2), self.rng.randrange(60, 66)
        self.held ^= {place}
        return [bytes([0x90 | channel, key, 100 if place in self.held else 0])]

    def signed(self):
        """A serial number, as poly pressure on a channel of its own."""
        self.serial += 1
        return [bytes([0xA8 + self.number, self.serial % 128, self.serial // 128])]

    def sysex(self):
        self.serial += 1
        body = [self.rng.randrange(128) for _ in range(self.rng.choice([0, 10, 300]))]
        return [bytes([0xF0, self.number, self.serial % 128, self.serial // 128, *body, 0xF7])]

    def parameter(self):
        """Each player has parameters of its own, and writes its own number to them."""
        steps = [(99, self.number), (98, self.rng.randrange(3)), (6, self.number)]
        return [bytes([0xB0, *step]) for step in steps]

    def reads(self):
        data, status = b"", None
        for message in self.messages:
            repeats = message[0] == status and self.rng.random() < 0.5
            data += message[1:] if repeats else message
            if message[0] < 0xF8:
                status = message[0] if message[0] < 0xF0 else None
        while data:
            size = self.rng.choice([1, 2, 3, 5, 20, 200])
            if self.rng.random() < 0.8:  # up to the next status byte, as a keyboard's reads are
                size = next(
                    (n for n, byte in enumerate(data[: size + 3]) if n and byte > 127), size
                )
            yield data[:size]
            data = data[size:]


def perform(seed, accidents=False):
    rng = random.Random(seed)
    merge = Merge(
        rate=rng.choice([None, None, 3125, 500]),
        hardware=rng.random() < 0.3,
        running_status=rng.random() < 0.3,
        settings={"buffer": rng.choice([0, 64, 500]), "sysex_limit": rng.choice([400, 100_000])},
    )
    players = {name: Player(rng, number) for number, name in enumerate("abc")}
    reads = {name: player.reads() for name, player in players.items()}
    while reads:
        name = rng.choice(list(reads))
        if data := next(reads[name], None):
            merge.play(name, data)
        else:
            del reads[name]
        merge.wait(rng.choice([0, 0, 0, 1, 5, 5, 600 if rng.random() < 0.05 else 0]))
        if rng.random() < 0.03:
            merge.unjam() if merge.room else merge.jam(rng.randrange(10))
        if accidents and rng.random() < 0.03:
            rng.choice([Merge.panic, super_panic, replug_output, unplug_one])(merge)
    merge.unjam()
    merge.settle()
    return merge, players


def super_panic(merge):
    merge.panic(sweep=True)


def replug_output(merge):
    merge.unjam()
    merge.output.close(merge.now)
    merge.output.open(merge.now, hardware=False)
    merge.wait(0)


def unplug_one(merge):
    merge.unplug("abc"[len(merge.data) % 3])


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
