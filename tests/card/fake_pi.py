"""No Pi can be had, so this lays out the files that one has, under a folder of its own."""

from pathlib import Path

from router.card.boot import apply

BLUETOOTH = "proc/device-tree/soc/serial@7e201000/bluetooth"
PI_OS = {
    "boot/firmware/config.txt": "dtparam=audio=on\n[cm4]\notg_mode=1",
    "boot/firmware/cmdline.txt": "console=serial0,115200 console=tty1 root=/dev/mmcblk0p2\n",
    "boot/firmware/overlays/disable-bt.dtbo": "",
    "etc/default/raspi-firmware": "",
}
DEBIAN = {
    "boot/firmware/config.txt": "enable_uart=1\nupstream_kernel=1\n",
    "boot/firmware/cmdline.txt": "console=tty0 console=ttyS1,115200 root=LABEL=RASPIROOT\n",
    "etc/default/raspi-firmware": '#CONSOLES="auto"\n',
}
_PROGRAMS = "NetworkManager", "avahi-daemon", "dnsmasq", "iw", "systemd-run", "wpa_supplicant"


def model(name):
    return {"proc/device-tree/model": f"Raspberry Pi {name}\0"}


def lay_out(root, files):
    """A path becomes a link."""
    for name, content in files.items():
        (path := root / name).parent.mkdir(parents=True, exist_ok=True)
        path.symlink_to(content) if isinstance(content, Path) else path.write_text(content)
        if name.startswith("usr/sbin/"):
            path.chmod(0o755)
    return root


class FakePi:
    """Its programs only note how they were called."""

    def __init__(self, root):
        self.root, self.drive = root, root / "boot/firmware"
        self.file, self.report = self.drive / "mergebox.txt", self.drive / "mergebox-problems.txt"
        self.drive.mkdir(parents=True)
        self.has({"proc/sys/kernel/hostname": "raspberrypi", "calls": ""})
        for name in _PROGRAMS:
            self.has({f"usr/sbin/{name}": f'#!/bin/sh\necho {name} "$@" >>"{root}/calls"\n'})

    def has(self, files):
        lay_out(self.root, files)

    def boot(self, content=None):
        if content is not None:
            self.file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return apply(self.root)

    def read(self, name):
        return (self.root / name).read_text()

    def stamps(self, folder="boot"):
        """They differ once anything there has been written."""
        paths = (self.root / folder).rglob("*")
        return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in paths}
