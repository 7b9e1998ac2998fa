import asyncio
import errno
import fcntl
import os
import termios
from types import SimpleNamespace

import pytest
import uvloop

from router.demo.stage import Cable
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


@pytest.mark.parametrize("key", ["serial", "device"])
@pytest.mark.parametrize("refuses", [False, True])
def test_a_terminal_is_asked_for_low_latency_and_opens_whatever_it_answers(
    tmp_path, monkeypatch, key, refuses
):
    cable, asked, real_ioctl = Cable(tmp_path / "adapter"), [], fcntl.ioctl

    def ioctl(fd, request, argument):
        if request == termios.TIOCGSERIAL:
            argument[4] = 0x40
        elif request == termios.TIOCSSERIAL:
            asked.append(argument[4])
            if refuses:
                raise OSError(errno.EPERM, "refused")
        else:
            real_ioctl(fd, request, argument)

    async def main():
        up = asyncio.Event()
        inlet = SimpleNamespace(receive=print, up=up.set)
        reading = asyncio.create_task(device.read(Address(key, str(cable.path)), inlet))
        await asyncio.wait_for(up.wait(), PATIENCE)
        reading.cancel()

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    uvloop.run(main())
    cable.unplug()
    assert asked == [0x2040]
