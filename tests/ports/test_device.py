import asyncio
import os
from types import SimpleNamespace

import uvloop

from router.engine.rig import Address
from router.ports import device
from tests.support.live import PATIENCE


def test_a_fifos_writer_is_missed_even_if_it_came_and_went_while_we_reopened(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    plays, told, done = [b"2", b"1"], [], asyncio.Event()

    def play():
        return fifo.write_bytes(plays.pop()) if plays else done.set()

    async def main():
        inlet = SimpleNamespace(
            receive=told.append,
            up=lambda: told or play(),
            interrupted=lambda: told.append("gone") or play(),
        )
        reading = asyncio.create_task(device.read(Address("device", str(fifo)), inlet))
        await asyncio.wait_for(done.wait(), PATIENCE)
        reading.cancel()

    uvloop.run(main())
    assert told == [b"1", "gone", b"2", "gone"]
