"""QEMU's Pi 3, with a card in it, a cable to its network socket, and wires to its pins.

QEMU has no firmware, so this takes the kernel, its arguments and the overlays from the boot drive.
The shell on the console is one more argument: nothing on the card is changed for it.
"""

import json
import os
import queue
import re
import socket
import subprocess
import threading
import time
from contextlib import suppress

from tests.pi.disk import run
from tests.support.free_ports import free_port
from tests.support.live import Ear
from tests.support.merge import as_bytes

PATIENCE = 900  # for a boot, on a machine that is busy with other things
GPIO_LEVELS, PL011_DIVISOR, PL011_CLOCK = 0x3F20_0034, 0x3F20_1024, 48_000_000

# Four emulated cores mostly wait for each other. So three rest in a loop of `wfi`.
ONE_CORE = [
    *("-device", "loader,addr=0x800,data=0x17ffffffd503207f,data-len=8"),
    *(word for core in (1, 2, 3) for word in ("-device", f"loader,addr=0x800,cpu-num={core}")),
]
# The console's own login, and what takes long here and has no part in playing.
MASKED = [
    "serial-getty@ttyS1.service",
    "getty.target",
    "timers.target",
    "e2scrub_reap.service",
    "ldconfig.service",
    "systemd-binfmt.service",
    "systemd-hwdb-update.service",
    "systemd-logind.service",
    *(f"modprobe@{name}.service" for name in ("configfs", "drm", "efi_pstore", "fuse")),
    *(f"{name}.mount" for name in ("dev-hugepages", "sys-kernel-debug", "sys-kernel-tracing")),
    "systemd-journal-catalog-update.service",
]
ARGUMENTS = [
    "console=ttyS1,115200 loglevel=1 systemd.show_status=no systemd.debug_shell=ttyS1 panic=-1",
    # These spare the emulator work. With the last, it can use again what it has translated.
    "nr_cpus=1 lsm=capability cryptomgr.notests mitigations=off init_on_alloc=0 norandmaps",
    # QEMU resets the Pi as soon as its watchdog is opened.
    "initcall_blacklist=bcm2835_wdt_driver_init",
    # It has no screen, sound or Bluetooth. Two drivers would race for its network card.
    "modprobe.blacklist=bcm2835_wdt,vc4,snd_bcm2835,vchiq,hci_uart,cdc_ether",
    f"systemd.default_timeout_start_sec={PATIENCE} systemd.default_device_timeout_sec={PATIENCE}",
    *(f"systemd.mask={unit}" for unit in MASKED),
]
# Now and then QEMU's USB finds no device, and must begin again. Its network card passes for a
# gadget, so NetworkManager asks no DHCP server on it.
UNTIL_READY = """
systemctl --quiet --wait is-system-running
systemctl --quiet is-active mergebox || { systemctl status --all 'mergebox*'; exit 1; }
until [ -e /sys/class/net/usb0 ]; do
    for step in unbind bind; do echo 3f980000.usb >/sys/bus/platform/drivers/dwc2/$step; done
    sleep 15
done
until ip -4 address | grep -q 'inet 169.254'; do sleep 1; done
ip address add 10.0.2.15/24 dev usb0
"""


def wait_for(condition, what):
    give_up = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < give_up, f"{what} never happened"
        time.sleep(0.2)
    return result


def ear_on(link):
    """It never stops reading. QEMU halts the whole Pi while a few hundred bytes wait for that."""
    arrived = queue.SimpleQueue()

    def listen():
        with suppress(OSError):
            while data := link.recv(4096):
                arrived.put(data)

    def read(timeout):
        with suppress(queue.Empty):
            return arrived.get(timeout=timeout)
        return b""

    link.settimeout(None)
    threading.Thread(target=listen, daemon=True).start()
    return Ear(read)


class Pi:
    def __init__(self, card, folder):
        self.card, self.folder, self.qemu, self.links = card, folder, None, []
        # QEMU takes only a card whose size is a power of two.
        os.truncate(card.path, 1 << card.path.stat().st_size.bit_length())

    def is_on(self):
        return self.qemu is not None and self.qemu.poll() is None

    def switch_on(self):
        """Returns once the daemon plays, and the cable has its address."""
        self.port = free_port()
        for path in self.folder.glob("*.sock"):
            path.unlink()
        self.qemu = subprocess.Popen(
            [
                *("qemu-system-aarch64", "-M", "raspi3b", "-nodefaults", "-display", "none"),
                *("-accel", "tcg,thread=single", "-no-reboot", "-S"),
                *ONE_CORE,
                *self._firmware(),
                *("-drive", f"file={self.card.path},if=sd,format=raw"),
                *("-netdev", f"user,id=cable,restrict=on,hostfwd=tcp:127.0.0.1:{self.port}-:80"),
                *("-device", "usb-net,netdev=cable"),
                *("-serial", "unix:din.sock,server=on,wait=off"),
                *("-chardev", "socket,id=console,path=console.sock,server=on,wait=off,logfile=log"),
                *("-serial", "chardev:console", "-qmp", "unix:qmp.sock,server=on,wait=off"),
            ],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
        )
        self.links = [self._connect(name) for name in ("din", "console", "qmp")]
        self.din, self.console, qmp = self.links
        self.ear, self.answers = ear_on(self.din), qmp.makefile()
        self._ask("qmp_capabilities")
        self._ask("cont")
        self._console_until(rb"# $")
        self.console.sendall(b"stty raw -echo; echo $((6 * 7)); cat | sh | cat\n")
        self._console_until(rb"42\n")
        try:
            self.shell(UNTIL_READY)
        except BaseException:
            self.cut_power()  # so that the next test gets a boot of its own
            raise

    def cut_power(self):
        """What the guest has not yet written to the card is lost."""
        if self.qemu:
            self.qemu.kill()
            self.qemu.wait()
        for link in self.links:
            link.close()

    def attempt(self, command):
        """Run it as root. Returns its exit status and what it printed."""
        self.console.sendall(f'(\n{command}\n) </dev/null 2>&1; echo "[status $?]"\n'.encode())
        answer = self._console_until(rb"(?s)\A(.*)\[status (\d+)\]\n")
        return int(answer[2]), answer[1].decode().strip()

    def shell(self, command):
        status, text = self.attempt(command)
        assert status == 0, text
        return text

    def play(self, data):
        self.din.sendall(as_bytes(data))

    def is_high(self, line):
        return bool(self._register(GPIO_LEVELS) >> line & 1)

    def baud(self):
        divisor = self._register(PL011_DIVISOR) + self._register(PL011_DIVISOR + 4) / 64
        return PL011_CLOCK / 16 / divisor

    def _firmware(self):
        config = self.card.read("config.txt").decode()
        files = {
            "kernel": re.search(r"(?m)^kernel=(\S+)", config)[1],
            "initrd": re.search(r"(?m)^initramfs (\S+)", config)[1],
            "dtb": "bcm2837-rpi-3-b.dtb",
        }
        for option, name in files.items():
            (self.folder / option).write_bytes(self.card.read(name))
            yield from (f"-{option}", option)
        for name in re.findall(r"(?m)^dtoverlay=(\S+)", config):
            (self.folder / "overlay").write_bytes(self.card.read(f"overlays/{name}.dtbo"))
            run("fdtoverlay", "-i", "dtb", "-o", "dtb", "overlay", cwd=self.folder)
        arguments = self.card.read("cmdline.txt").decode().split()
        yield from ("-append", " ".join([*arguments, *ARGUMENTS]))

    def _connect(self, name):
        link = socket.socket(socket.AF_UNIX)

        def is_connected():
            assert self.qemu.poll() is None, "QEMU did not start"
            return link.connect_ex(str(self.folder / f"{name}.sock")) == 0

        wait_for(is_connected, "QEMU's start")
        link.settimeout(PATIENCE)
        return link

    def _console_until(self, pattern):
        heard = b""
        while not (found := re.search(pattern, heard)):
            data = self.console.recv(4096)
            assert data, f"the Pi has stopped, after {heard[-2000:].decode(errors='replace')}"
            heard += data
        return found

    def _ask(self, command, **arguments):
        self.links[2].sendall(json.dumps({"execute": command, "arguments": arguments}).encode())
        while "return" not in (answer := json.loads(self.answers.readline())):
            assert "error" not in answer
        return answer["return"]

    def _register(self, address):
        answer = self._ask("human-monitor-command", **{"command-line": f"xp /1wx {address}"})
        return int(answer.split()[-1], 16)
