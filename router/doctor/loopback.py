"""Times messages from an output, through whatever the user has cabled, to an input.

The probes are note-offs, so that a synth on the way stays silent.
"""

import asyncio
import random
from collections.abc import Callable
from time import monotonic_ns

from router.daemon import realtime
from router.devices.dialogue import DeviceError
from router.engine.own import OwnPlayer
from router.engine.rig import Address, InputSpec, OutputSpec, Rig
from router.librarian.direct import opened
from router.midi.kinds import KINDS, NOTE_OFF

_PATIENCE = 1.0
_MOST_LOST_IN_A_ROW = 3


async def round_trips(
    out: Address, back: Address, count: int, progress: Callable[[int, int], None]
) -> list[int | None]:
    """Each in nanoseconds, or None if it was lost. Raises `DeviceError`."""
    rig = Rig((InputSpec("in", back),), (OutputSpec("out", out, raw=True),), ())
    async with opened(rig) as (box, path, ports):
        realtime.raise_priority()
        player, ear = OwnPlayer(box.engine, "probe"), _Ear()
        # On its way, a note-off may have become a note-on.
        box.engine.sources["in"].interceptors = {status: [ear.hear] for status in KINDS["note"]}
        times: list[int | None] = []
        for number in range(count):
            ends = zip((out, back), (*ports.outputs.values(), *ports.inputs.values()), strict=True)
            for address, port in ends:
                if port.problem:
                    raise DeviceError(f"Cannot use {address}: {port.problem}.")
            await asyncio.sleep(random.uniform(0.002, 0.006))  # out of step with USB's frames
            arrival, sent = ear.expect(number % 128), monotonic_ns()
            player.send("out", bytes((NOTE_OFF | 15, number % 128, 64)), sent)
            path.flush()
            await asyncio.wait([arrival], timeout=_PATIENCE)
            times.append(arrival.result() - sent if arrival.done() else None)
            if times[-_MOST_LOST_IN_A_ROW:] == [None] * _MOST_LOST_IN_A_ROW:
                raise DeviceError(f"Nothing comes back. Join {out} to {back} with a cable.")
            progress(number + 1, count)
        return times


class _Ear:
    def __init__(self) -> None:
        self._awaited: dict[int, asyncio.Future[int]] = {}

    def expect(self, key: int) -> asyncio.Future[int]:
        self._awaited = {key: asyncio.get_running_loop().create_future()}
        return self._awaited[key]

    def hear(self, note: bytes, now: int) -> list[bytes]:
        if note[1] in self._awaited:
            self._awaited.pop(note[1]).set_result(now)
        return []
