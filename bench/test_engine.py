"""The engine alone, for pytest-benchmark: bytes in, bytes out, no I/O."""

import random
import tempfile
from pathlib import Path

import mido
import pytest

from bench import rigs
from bench.probe import melody
from router.config.load import load
from router.engine.engine import Engine


def reads(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def playing():
    """3,000 messages: two thirds notes, and the rest a knob, the bend wheel and the pedal."""
    rng, notes = random.Random(1), melody(2000, rng=random.Random(2))
    for pair in zip(notes, notes, strict=True):
        value = rng.randrange(128)
        yield from pair
        yield bytes(rng.choice([(0xB0, 74, value), (0xE0, 0, value), (0xB0, 64, value)]))


def dump(size):
    return b"\xf0" + bytes(size - 2) + b"\xf7"


PLAYING = b"".join(playing())
MAPPED = rigs.small().replace("to: out1", "to: out1, channels: {1: 2}")

# Each is a rig, or None for mido's parser, and the reads.
CASES = {
    "mido parses playing": (None, reads(PLAYING, 255)),
    "playing, with a channel map": (MAPPED, reads(PLAYING, 255)),
    "one message a read, 2 x 1": (rigs.small(), reads(PLAYING, 3)),
    "one message a read, 256 routes": (rigs.large(), reads(PLAYING, 3)),
    "one message a read, 2,560 routes": (rigs.large(10), reads(PLAYING, 3)),
    "SysEx of 100 kB": (rigs.small(), reads(dump(100_000), 256)),
    "SysEx of 1 MB": (rigs.small(), reads(dump(1_000_000), 256)),
}


def worker(case):
    """A function that does the work once, and returns how many bytes came out."""
    text, data = CASES[case]
    if text is None:
        parser = mido.Parser()
        return lambda: 3 * sum(len(parser.feed(read) or list(parser)) for read in data)
    with tempfile.NamedTemporaryFile("w") as file:
        Path(file.name).write_text(text)
        engine = Engine(load(Path(file.name)).rig)
    for output in engine.outputs.values():
        output.open(0, hardware=False)
    source = engine.sources["in1"]

    def route():
        written = 0
        for read in data:
            engine.receive(source, read, 0)
            for wire in engine.to_write:
                written += wire.unwritten_bytes
                wire.wrote(wire.unwritten_bytes, 0)
            engine.to_write.clear()
        return written

    return route


@pytest.mark.parametrize("case", CASES)
def test_engine(benchmark, case):
    assert benchmark(worker(case)) == sum(map(len, CASES[case][1]))
