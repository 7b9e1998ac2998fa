"""A real input device, which the kernel makes for whoever opens /dev/uinput."""

import errno
import fcntl
import os
import shutil
import struct
from contextlib import suppress
from pathlib import Path

from router.box.keypad.keys import CODES
from tests.support.hardware import run
from tests.support.keypads import packet

_CREATE, _SETUP, _GET_SYSNAME = 0x5501, 0x405C5503, 0x8040552C
_SET_EVBIT, _SET_KEYBIT = 0x40045564, 0x40045565
_EVIOCGRAB = 0x40044590
_EV_KEY, _BLUETOOTH = 1, 5


class Keyboard:
    def __init__(self, name):
        if not Path("/sys/module/uinput").exists():
            run("modprobe", "-a", "uinput", "evdev")
        self._fd = os.open("/dev/uinput", os.O_WRONLY)
        fcntl.ioctl(self._fd, _SET_EVBIT, _EV_KEY)
        for code in CODES.values():
            fcntl.ioctl(self._fd, _SET_KEYBIT, code)
        fcntl.ioctl(self._fd, _SETUP, struct.pack("4H80sI", _BLUETOOTH, 1, 2, 1, name.encode(), 0))
        fcntl.ioctl(self._fd, _CREATE)
        device = fcntl.ioctl(self._fd, _GET_SYSNAME, bytes(64)).rstrip(b"\0").decode()
        (event,) = Path("/sys/class/input", device).glob("event*")
        self._path = Path("/dev/input", event.name)
        shutil.chown(self._path, group="input")  # as udev would
        self._path.chmod(0o660)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self._fd)

    def play(self, key, *values):
        for value in values:
            os.write(self._fd, packet(key, value))

    def is_in(self, pid):
        """Whether that process has it open."""
        for fd in Path(f"/proc/{pid}/fd").iterdir():
            with suppress(FileNotFoundError):
                if fd.readlink() == self._path:
                    return True
        return False

    @property
    def is_taken(self):
        with self._path.open("rb") as file:
            try:
                fcntl.ioctl(file, _EVIOCGRAB, 1)
            except OSError as error:
                return error.errno == errno.EBUSY
        return False
