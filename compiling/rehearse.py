"""Plays a little of everything through the source in this folder, with pipes for ports.

The C compiler learns from it which lines a message usually takes. It ends with status 1 if the
compiled code raises, or does not route.
"""

import asyncio
import os
import random
import sys
import time
import traceback
from collections.abc import Iterator
from typing import Any

from router.engine.build import IS_COMPILED
from router.engine.engine import Engine
from router.engine.record.words import PAGE_BYTES
from router.engine.rig import (
    SAME_NUMBERS,
    Address,
    Filter,
    InputSpec,
    OutputSpec,
    Rig,
    Route,
    Shape,
)
from router.engine.units import MILLISECOND
from router.midi.parser import Parser, is_sysex
from router.midi.rtp.session import NetworkSession
from router.ports.alsa.destination import Destination
from router.ports.alsa.events import Encoder, Peer
from router.ports.alsa.reader import Reader
from router.ports.alsa.receiver import Receiver
from router.ports.alsa.sender import Sender
from router.ports.ends import Inlet, Outlet
from router.ports.midi_path import MidiPath
from router.ports.network.receiver import Receiver as NetworkReceiver
from router.ports.stream import Stream

_PIPE = Address("device", "pipe")
_SPLIT = Filter(channels=((1,),) * 16, shape=Shape(notes=(*SAME_NUMBERS[12:], *[()] * 12)))
_PLAYERS = {"plain": Filter(), "split": _SPLIT, "din": Filter(), "alsa": Filter()}
_RIG = Rig(
    tuple(InputSpec(name, _PIPE) for name in _PLAYERS),
    tuple(OutputSpec(name, _PIPE, rate=10**7 if name == "din" else None) for name in _PLAYERS),
    tuple(Route((name,), (name,), shape) for name, shape in _PLAYERS.items()),
)


class _NoSequencer:
    def __init__(self, fd: int) -> None:
        self.fd = fd

    def pool(self, client: int) -> tuple[int, int]:
        return 0, 0

    def destinations(self, peer: Peer) -> list[Destination]:
        return []

    def peers(self, port: int) -> list[Peer]:
        return []


def _reads(rng: random.Random) -> Iterator[bytes]:
    for _ in range(60):
        yield b"\xf0" + bytes(100) + b"\xf7"
        for _ in range(20):
            key, value = rng.randrange(100), rng.randrange(1, 128)
            yield from (bytes((0x90, key, value)), b"\xf8", bytes((key,)), b"\0")
            yield bytes((0x90, key, value, 0x90, key + 4, value))
            yield from (bytes((0x80, key, 0)), bytes((0x80, key + 4, 0)), bytes((0xB0, 71, value)))
            yield bytes(
                rng.choice([(0xB0, 64, value), (0xB0, 74, value), (0xE0, 0, value), (0xD0, value)])
            )


def _plug(name: str, path: MidiPath) -> int:
    """Return where to play into it."""
    loop = asyncio.get_running_loop()
    inlet, outlet = Inlet(path.engine.sources[name], path), Outlet(path.engine.outputs[name], path)
    (heard, played), written = os.pipe(), os.open(os.devnull, os.O_WRONLY)
    if name == "alsa":
        reader = Reader(heard, print, print)
        reader.receivers[0] = Receiver(inlet)
        loop.add_reader(heard, reader.read)
        outlet.up(Sender(_NoSequencer(written), 0, outlet), hardware=True)
    else:
        Stream(heard).read_into(inlet)
        outlet.up(Stream(written).writer_for(outlet))
    return played


def _play_over_a_network(inlet: Inlet) -> None:
    """The packets are carried by hand, since a build may have no network."""
    near = NetworkSession("near", lambda: 1, None)
    far = NetworkSession("far", lambda: 2, lambda host: True)
    assert near.inviter
    near.inviter.places = [("", 0)]
    parser, receiver = Parser(), NetworkReceiver(inlet, 0)
    for step, data in enumerate(_reads(random.Random(1))):
        now = step * 5 * MILLISECOND
        near.send(parser.feed(data), now)
        for sender, hearer in ((near, far), (far, near)):
            if now >= sender.deadline:
                sender.advance(now)
            for port, post in enumerate((sender.post.control, sender.post.data)):
                while post:
                    hearer.receive(post.pop(0)[0], ("", port), bool(port), now)
        receiver.play(far.heard, now)


def _fail(_: object, context: dict[str, Any]) -> None:
    traceback.print_exception(context.get("exception") or RuntimeError(context["message"]))
    os._exit(1)


async def rehearse() -> None:
    asyncio.get_running_loop().set_exception_handler(_fail)
    path, parser, encoder = MidiPath(Engine(_RIG), lambda now: None), Parser(), Encoder(0, (0, 0))
    path.engine.tape.load(memoryview(bytearray(8 * PAGE_BYTES)), 0, time.monotonic_ns())
    path.engine.tape.is_on = True
    pipes = {name: _plug(name, path) for name in _PLAYERS}
    for data in _reads(random.Random(1)):
        events = b"".join(encoder.short(m) for m in parser.feed(data) if not is_sysex(m))
        for name, pipe in pipes.items():
            os.write(pipe, events if name == "alsa" else data)
        await asyncio.sleep(0)
        while not path.engine.is_idle:
            await asyncio.sleep(0)
    _play_over_a_network(Inlet(path.engine.sources["plain"], path))
    if not (IS_COMPILED and all(sum(o.wire.messages) for o in path.engine.outputs.values())):
        sys.exit("The compiled code routes nothing.")


if __name__ == "__main__":
    asyncio.run(rehearse())
