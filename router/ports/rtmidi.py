"""The driver for `port` and `virtual` through python-rtmidi: ALSA and CoreMIDI.

python-rtmidi holds the GIL while it waits, and can deadlock as it closes a port. In the MIDI
process that would stop every port. So each port gets a small process of its own, `rtmidi_bridge`,
and to the daemon it is a byte stream.
"""

import asyncio
import json
import socket
from collections.abc import AsyncGenerator
from contextlib import aclosing, closing
from typing import Any

from router.engine.counters import Drop
from router.engine.rig import Address
from router.ports import rtmidi_client
from router.ports.child import Child
from router.ports.ends import Inlet, Outlet
from router.ports.naming import Present
from router.ports.port import PortError
from router.ports.stream import Stream

_SEND_BUFFER = 16384  # so that a stuck port backs up into the engine, which knows what to drop
_EXIT_TIME = 1.5


async def read(address: Address, inlet: Inlet) -> None:
    async with aclosing(_bridge(address, inlet, "input")) as events:
        async for stream, event, _ in events:
            if event == "up":
                stream.read_into(inlet)
                inlet.up()


async def write(address: Address, outlet: Outlet) -> None:
    async with aclosing(_bridge(address, outlet, "output")) as events:
        async for stream, event, detail in events:
            if event == "up":
                outlet.up(stream.writer_for(outlet), hardware=detail)
            elif event == "too_large":
                outlet.dropped(Drop.TOO_LARGE, detail)


async def _bridge(
    address: Address, port: Inlet | Outlet, direction: str
) -> AsyncGenerator[tuple[Stream, str, Any], None]:
    """Run a bridge until it exits, and yield what it reports."""
    midi, far_midi = socket.socketpair()
    reports, far_reports = socket.socketpair()
    midi.setblocking(False)
    midi.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
    reader, writer = await asyncio.open_connection(sock=reports)
    stream = Stream(midi.fileno())
    bridge = Child(
        "router.ports.rtmidi_bridge", direction, address.driver, address.key, address.target
    )
    reason = "its bridge to python-rtmidi ended"
    try:
        with far_midi, far_reports:
            # ALSA prints several lines at each failed attempt.
            await bridge.start(far_midi, far_reports, silent=True)
        while line := await reader.readline():
            event, detail = json.loads(line)
            if event == "down":
                port.down(reason := detail)
            else:
                yield stream, event, detail
        port.down(reason)
    finally:
        stream.detach()
        midi.close()
        writer.close()
        await bridge.finish(_EXIT_TIME)
    raise PortError(reason)


def present(driver: str) -> list[list[Present]]:
    """This blocks, so it is for a command, and never for the daemon."""
    sides = []
    for direction in ("input", "output"):
        with closing(rtmidi_client.Client(direction, driver)) as side:
            sides.append(side.present())
    return sides
