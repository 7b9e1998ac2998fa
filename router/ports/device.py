"""The driver for `device` and `serial`: any file that is a MIDI byte stream.

Opening and closing happen in a worker thread, because either can block for seconds on real
hardware.
"""

import asyncio
import errno
import fcntl
import os
import select
import stat
import sys
import termios
from array import array
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import serial

from router.engine.rig import Address
from router.ports.ends import Inlet, Outlet
from router.ports.port import PortError
from router.ports.stream import EndOfStreamError, Stream

_FLAGS = os.O_NONBLOCK | os.O_NOCTTY
_ALSA_MAJOR = 116
_ASYNC_LOW_LATENCY = 1 << 13
_SERIAL_FLAGS = 4  # which int of Linux's `serial_struct` holds its flags

_MENDS = {
    errno.ENOENT: "it does not exist",
    errno.EACCES: "permission denied; add this user to the group that owns it (dialout or audio)",
    errno.EBUSY: "another program has it open",
    errno.ENXIO: "nothing is at its far end",
}


async def read(address: Address, inlet: Inlet) -> None:
    fd = await _open(address, os.O_RDONLY)
    try:
        while True:
            stream = Stream(fd, _check(address, fd, hang_up=False))
            try:
                stream.read_into(inlet)
            except OSError:
                raise PortError("it is no MIDI byte stream: it cannot be waited on") from None
            inlet.up()
            try:
                await stream.ended()
            except EndOfStreamError:
                if not stat.S_ISFIFO(os.fstat(fd).st_mode):
                    raise
            # A FIFO's writer left. Opening before closing loses none of the next one's bytes.
            inlet.interrupted()
            fd, used = await _open(address, os.O_RDONLY), fd
            os.close(used)
            _notice_hasty_writer(address, fd)
    except PortError as error:
        inlet.down(str(error))
        raise
    finally:
        await asyncio.to_thread(os.close, fd)


async def write(address: Address, outlet: Outlet) -> None:
    fd = await _open(address, os.O_WRONLY)
    try:
        stream = Stream(fd, _check(address, fd, hang_up=True))
        outlet.up(stream.writer_for(outlet), hardware=_is_rawmidi(fd))
        await stream.ended()
    except PortError as error:
        outlet.down(str(error))
        raise
    finally:
        await asyncio.to_thread(os.close, fd)


async def _open(address: Address, mode: int) -> int:
    try:
        kind = Path(address.target).stat().st_mode
        if not (stat.S_ISCHR(kind) or stat.S_ISFIFO(kind)):
            raise PortError("it is neither a device nor a FIFO")
        if stat.S_ISFIFO(kind) and address.key == "device":  # that never blocks
            return os.open(address.target, mode | _FLAGS)
        return await asyncio.to_thread(_open_device, address, mode)
    except OSError as error:
        reason = _MENDS.get(error.errno or 0, error.strerror or str(error))
    except (ValueError, termios.error) as error:
        reason = f"it cannot be set up ({error})"
    raise PortError(reason)


def _open_device(address: Address, mode: int) -> int:
    if address.key == "serial":
        # pyserial knows how to ask each system for 31250 baud, which has no constant.
        with serial.Serial(address.target, address.baud) as uart:
            fd = os.dup(uart.fileno())
    else:
        fd = os.open(address.target, mode | _FLAGS)
    try:
        if os.isatty(fd):
            _make_raw(fd)
            _ask_for_low_latency(fd)
    except termios.error:
        os.close(fd)
        raise
    return fd


def _notice_hasty_writer(address: Address, fd: int) -> None:
    """Linux tells a FIFO's reader only of the end of writers that came after it. So be one."""
    if select.select([fd], [], [], 0)[0]:
        with suppress(OSError):
            os.close(os.open(address.target, os.O_WRONLY | _FLAGS))


def _make_raw(fd: int) -> None:
    _, _, control, _, *speeds, characters = termios.tcgetattr(fd)
    control &= ~(termios.CSIZE | termios.PARENB | termios.CRTSCTS)
    control |= termios.CS8 | termios.CREAD | termios.CLOCAL
    characters[termios.VMIN], characters[termios.VTIME] = 1, 0
    # Pulling a cable makes framing errors. Read as zeros, they would play notes by running status.
    ignore_noise = termios.IGNBRK | termios.IGNPAR | termios.INPCK
    termios.tcsetattr(fd, termios.TCSANOW, [ignore_noise, 0, control, 0, *speeds, characters])


def _ask_for_low_latency(fd: int) -> None:
    """An FTDI adapter then holds its input for 1 ms, not 16. Many terminals have no such flag."""
    if sys.platform == "linux":
        settings = array("i", [0] * 32)
        with suppress(OSError):
            fcntl.ioctl(fd, termios.TIOCGSERIAL, settings)
            settings[_SERIAL_FLAGS] |= _ASYNC_LOW_LATENCY
            fcntl.ioctl(fd, termios.TIOCSSERIAL, settings)


def _is_rawmidi(fd: int) -> bool:
    return os.major(os.fstat(fd).st_rdev) == _ALSA_MAJOR


def _check(address: Address, fd: int, *, hang_up: bool) -> Callable[[], None]:
    """An idle output notices nothing by itself, nor an input that its FIFO was replaced."""
    opened, path = os.fstat(fd), Path(address.target)
    poller = select.poll()
    poller.register(fd, 0)

    def check() -> None:
        if hang_up and poller.poll(0):
            raise PortError("its far end was closed")
        try:
            is_same = os.path.samestat(opened, path.stat())
        except OSError:
            is_same = False
        if not is_same:
            raise PortError("it was removed")

    return check
