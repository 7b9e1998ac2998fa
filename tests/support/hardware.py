"""The VM's sound hardware: virmidi ports, and USB devices that the real driver handles."""

import os
import re
import select
import subprocess
from pathlib import Path

from tests.support.live import Ear, eventually
from tests.support.merge import as_bytes


def run(*command):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def number_of(client, port=""):
    """As `aconnect` wants it; None if there is no such port."""
    for block in run("aconnect", "-l").split("client ")[1:]:
        head = re.match(r"(\d+): '(.*)'", block)
        found = re.search(rf"(?m)^ +(\d+) '{re.escape(port)}", block)
        if head[2] == client and found:
            return f"{head[1]}:{found[1]}"
    return None


class FarEnd:
    """The instrument's side of a port, through a rawmidi file."""

    def __init__(self, path):
        self.fd = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self.ear = Ear(self._read)
        self._read(0)  # the first read starts the input

    def play(self, data):
        data = as_bytes(data)
        while data:
            select.select([], [self.fd], [])
            data = data[os.write(self.fd, data) :]

    def hears(self, data):
        """These messages come next, with or without running status."""
        wanted = type(self.ear.synth)(as_bytes(data)).messages
        heard = self.ear.until(lambda synth: len(synth.messages) >= len(wanted)).messages
        assert [m.hex(" ") for m in heard[: len(wanted)]] == [m.hex(" ") for m in wanted]
        del heard[: len(wanted)]

    def skip_to(self, data):
        """Return the messages that come before this one."""
        heard = self.ear.until(lambda synth: as_bytes(data) in synth.messages).messages
        at = heard.index(as_bytes(data))
        before, heard[:] = heard[:at], heard[at + 1 :]
        return before

    def close(self):
        if self.fd is not None:
            os.close(self.fd)
        self.fd = None

    def _read(self, timeout):
        return os.read(self.fd, 65536) if select.select([self.fd], [], [], timeout)[0] else b""


def virmidi(number):
    return FarEnd(f"/dev/snd/midiC0D{number}")


class UsbDevice:
    """A USB gadget in one of two sockets of a dummy host controller."""

    def __init__(self, name, serial, socket=0, *, usb_id="1d6b:0104", ports=1):
        run("modprobe", "dummy_hcd", "num=2")
        run("modprobe", "-a", "libcomposite", "usb_f_midi", "snd-usb-audio")
        if not os.path.ismount("/sys/kernel/config"):
            run("mount", "-t", "configfs", "none", "/sys/kernel/config")
        self.socket, self.far_end = socket, None
        self._gadget = gadget = Path(f"/sys/kernel/config/usb_gadget/{name}-{serial}-{socket}")
        if gadget.exists():
            return
        for folder in ("", "strings/0x409", "configs/c.1", "functions/midi.0"):
            (gadget / folder).mkdir()
        settings = {
            "idVendor": f"0x{usb_id[:4]}",
            "idProduct": f"0x{usb_id[5:]}",
            "functions/midi.0/in_ports": str(ports),
            "functions/midi.0/out_ports": str(ports),
            "strings/0x409/product": name,
            "strings/0x409/serialnumber": serial,
        }
        for file, value in settings.items():
            (gadget / file).write_text(value)
        (gadget / "configs/c.1/midi.0").symlink_to(gadget / "functions/midi.0")

    def plug(self):
        (self._gadget / "UDC").write_text(f"dummy_udc.{self.socket}")
        udc = Path(f"/sys/devices/platform/dummy_udc.{self.socket}")
        file = eventually(lambda: next(udc.glob("gadget*/sound/card*/midiC*"), None))
        self.far_end = FarEnd(f"/dev/snd/{file.name}")
        host = Path(f"/sys/devices/platform/dummy_hcd.{self.socket}")
        eventually(lambda: any(host.glob("usb*/*/*/sound/card*/midiC*")), "the USB probe")
        return self.far_end

    def unplug(self):
        if self.far_end:
            self.far_end.close()
            self.far_end = None
            (self._gadget / "UDC").write_text("\n")
