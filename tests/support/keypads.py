"""Stands in for the kernel's input devices: a folder for sysfs, and a FIFO for each node."""

import errno
import os
import shutil
import struct
import threading
from itertools import count
from pathlib import Path
from types import SimpleNamespace

from router.box.keypad.keys import CODES
from router.ports.keypad import finding, reader

USB, BLUETOOTH, HOST, CEC = 0x03, 0x05, 0x19, 0x1E


def event(kind, code, value):
    return struct.pack("LLHHi", 0, 0, kind, code, value)


def packet(key, value, *, by_kernel=False):
    return event(1, CODES[key], value) + event(0, 0, by_kernel)


class InputDevices:
    def __init__(self, folder, monkeypatch):
        self.busy = set()  # the names that another program has taken
        self.threads = set()  # in which a device was taken
        self._sysfs, self._devices = folder / "sys", folder / "dev"
        self._sysfs.mkdir()
        self._devices.mkdir()
        self._numbers, self._plugged = count(), {}
        monkeypatch.setattr(finding, "SYSFS", self._sysfs)
        monkeypatch.setattr(finding, "DEVICES", self._devices)
        monkeypatch.setattr(reader, "fcntl", SimpleNamespace(ioctl=self._ioctl))

    def plug(self, name, *, bus=USB, product=2, keys=None):
        number = next(self._numbers)
        bits, size = sum(1 << code for code in keys or CODES.values()), 8 * struct.calcsize("L")
        words = [f"{bits >> at & (1 << size) - 1:x}" for at in range(0, bits.bit_length(), size)]
        files = {"name": name, "capabilities/key": " ".join(reversed(words))}
        files |= {"id/bustype": f"{bus:04x}", "id/vendor": "0001", "id/product": f"{product:04x}"}
        for file, text in files.items():
            path = self._sysfs / f"input{number}" / file
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n")
        node = self._devices / f"event{number}"
        os.mkfifo(node)
        self._plugged[name] = node, os.open(node, os.O_RDWR)
        (self._sysfs / "new").mkdir()
        (self._sysfs / "new/device").symlink_to(f"../input{number}")
        (self._sysfs / "new").rename(self._sysfs / node.name)

    def unplug(self, name):
        node, fd = self._plugged.pop(name)
        shutil.rmtree(self._sysfs / node.name)
        node.unlink()
        os.close(fd)

    def close(self):
        for name in list(self._plugged):
            self.unplug(name)

    def write(self, name, data):
        os.write(self._plugged[name][1], data)

    @property
    def opened(self):
        """The names of those that somebody else has open."""
        own = {str(fd) for _, fd in self._plugged.values()}
        fds = [fd for fd in Path("/proc/self/fd").iterdir() if fd.name not in own]
        paths = {os.path.realpath(fd) for fd in fds}
        return {name for name, (node, _) in self._plugged.items() if str(node) in paths}

    def _ioctl(self, fd, _, argument):
        self.threads.add(threading.current_thread())
        path = Path(f"/proc/self/fd/{fd}").readlink()
        name = next((name for name, (node, _) in self._plugged.items() if node == path), "")
        if argument == 1 and name in self.busy:
            raise OSError(errno.EBUSY, "busy")
        return name.encode() + b"\0"
