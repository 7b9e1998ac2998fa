"""Seeded players of the kinds that people merge. Each has channels of its own."""

from itertools import count


def _signatures():
    """A key and a velocity that no other note of this player has."""
    return ((30 + n % 60, 1 + n // 60) for n in count())


def drum_kit(rng, length):
    """The hi-hat's pedal position and a velocity prefix precede a hit. Cymbals are choked."""
    pedal = 60
    for (key, velocity), _ in zip(_signatures(), range(length), strict=False):
        for _ in range(rng.randrange(8)):
            pedal = min(max(pedal + rng.randrange(-9, 10), 0), 90)
            yield bytes([0xB9, 4, pedal])
        yield from (bytes([0xB9, 88, rng.randrange(128)]), bytes([0x99, key, velocity]))
        yield bytes([0x89, key, 64])
        if rng.random() < 0.3:
            yield from (bytes([0xA9, 49, 127]), bytes([0xA9, 49, 0]))


def mpe_controller(rng, length):
    """Each note has a channel, on which its opening values precede it."""

    def expression(channel):
        yield bytes([0xE0 | channel, rng.randrange(128), rng.randrange(60, 68)])
        yield bytes([0xD0 | channel, rng.randrange(128)])
        yield bytes([0xB0 | channel, 74, rng.randrange(128)])

    yield from map(bytes.fromhex, ("B0 65 00", "B0 64 06", "B0 06 07"))
    held = {}
    for (key, velocity), number in zip(_signatures(), range(length), strict=False):
        channel = 1 + number % 7
        if channel in held:
            yield bytes([0x80 | channel, held[channel], 64])
        yield from expression(channel)
        yield bytes([0x90 | channel, key, velocity])
        held[channel] = key
        for _ in range(rng.randrange(4)):
            yield from expression(rng.choice(list(held)))
    yield from (bytes([0x80 | channel, key, 64]) for channel, key in held.items())


def endless_knobs(rng, length):
    """One in each encoding. A knob begins slowly, and so repeats itself. There is a button too."""
    encodings = {16: lambda n: 64 + n, 17: lambda n: n % 128, 18: lambda n: abs(n) | (n < 0) << 6}
    for number, encode in encodings.items():
        yield from [bytes([0xBF, number, encode(1)])] * 2
    for _ in range(length):
        number = rng.choice(list(encodings))
        for _ in range(rng.randrange(1, 8)):
            yield bytes([0xBF, number, encodings[number](rng.choice([1, 1, 1, 2, 5, -1, -1, -3]))])
        yield from rng.choice([[], [b"\xbf\x50\x7f", b"\xbf\x50\x00"], [b"\xbf\x60\x00"]])


def transport(rng, length):
    """A pedal, or a DAW that sends no clock."""
    for _ in range(length):
        yield from (rng.choice([b"\xfa", b"\xfb"]), b"\xfc")
