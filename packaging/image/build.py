#!/usr/bin/env python3
"""Usage: emulated.py build.py BASE PACKAGE OUTPUT
       build.py BASE

Copies the Pi image BASE, and adds the package and mergebox.txt. Given only BASE, it checks that.

The base's first boot is left to it: it still grows the root, makes its own keys and asks a screen
for a user. The package's scripts see nothing of this machine: no name, network or setting.
"""

import lzma
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

TEMPLATE = Path(__file__).resolve().parents[2] / "config/mergebox.txt"
TOOLS = {"mcopy": "mtools", "debugfs": "e2fsprogs", "fuse2fs": "fuse2fs"}
PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
WANTED = "Use Raspberry Pi OS Lite (64-bit), bookworm or later, as .img or .img.xz."

SECTOR, MIB = 512, 1 << 20
TABLE, ENTRY = 446, struct.Struct("<4xB3xII")
FAT, LINUX = (0x06, 0x0B, 0x0C, 0x0E), 0x83
XZ = b"\xfd7zXZ\0"

# $1 is the root and $2 the package. These mounts end with the namespace that this runs in.
# From trixie on, Raspberry Pi OS has cloud-init, which would undo the name from mergebox.txt.
INSTALL = """
for folder in dev run tmp boot/firmware; do mount -t tmpfs none "$1/$folder"; done
for device in null zero random urandom; do
    touch "$1/dev/$device"
    mount --bind "/dev/$device" "$1/dev/$device"
done
ln -s /proc/self/fd "$1/dev/fd"
mount -t proc none "$1/proc"
cp "$2" "$1/tmp/mergebox.deb"
hostname localhost
chroot "$1" dpkg --log=/dev/null --force-unsafe-io --install /tmp/mergebox.deb
chroot "$1" sh -c '[ ! -d "$0" ] || echo "preserve_hostname: true" >"$0/99_mergebox.cfg"' \\
    /etc/cloud/cloud.cfg.d
"""


class ImageError(Exception):
    """Its text is for whoever runs this."""


class BaseError(ImageError):
    """Its text follows the name of the base."""


class Partition(NamedTuple):
    kind: int
    start: int
    size: int


class Card:
    """An image in two files, since resize2fs cuts a file short if its root does not come first."""

    def __init__(self, folder: Path) -> None:
        self.head, self.root = folder / "head", folder / "root"

    def unpack(self, base: Path) -> None:
        with base.open("rb") as file:
            is_packed = file.read(len(XZ)) == XZ
        with lzma.open(base) if is_packed else base.open("rb") as source:
            try:
                boot, root = partitions(source.read(SECTOR))
                source.seek(0)
                append(source, self.head, root.start)
                append(source, self.root, root.size)
                while source.read(MIB):  # xz keeps its checksum at the end
                    pass
            except (EOFError, lzma.LZMAError) as error:
                raise BaseError("is damaged or cut short. Download it again.") from error
        self.boot_drive = f"{self.head}@@{boot.start}"

    def check(self) -> None:
        if not output("mdir", "-b", "-i", self.boot_drive, "::config.txt"):
            raise BaseError(f"is not for a Pi: its boot drive has no config.txt. {WANTED}")
        packages = self.read("/var/lib/dpkg/status")
        dpkg = re.search(r"(?m)^Package: dpkg\n(?:.+\n)*?Architecture: (.+)", packages)
        if not dpkg:
            raise BaseError(f"is not based on Debian: it has no dpkg on an ext4 root. {WANTED}")
        if dpkg[1] != "arm64":
            raise BaseError(f"is for {dpkg[1]}, not for 64-bit ARM. {WANTED}")
        if not re.search(r"(?m)^[^#\s]+\s+/boot/firmware/?\s", self.read("/etc/fstab")):
            raise BaseError(f"does not mount its boot drive at /boot/firmware. {WANTED}")
        if re.search(r"(?m)^Package: mergebox$", packages):
            raise BaseError("has mergebox already, and may hold a box's secrets. Use a fresh one.")

    def read(self, path: str) -> str:
        return output("debugfs", "-R", f"cat {path}", self.root)

    def grow(self, room: int) -> None:
        """The disk's identifier stays, and with it the PARTUUIDs by which the base finds itself."""
        size = self.root.stat().st_size + room + -room % (8 * MIB)
        self.tidy()
        os.truncate(self.root, size)
        run("resize2fs", "-f", self.root)
        with self.head.open("r+b") as head:
            head.seek(TABLE + 2 * ENTRY.size - 4)  # the last field of the second entry
            head.write(struct.pack("<I", size // SECTOR))

    def tidy(self) -> None:
        """Check the root, and wipe its free blocks."""
        run("e2fsck", "-fp", "-E", "discard", self.root, worst=1)

    def pack(self, image: Path) -> None:
        with self.root.open("rb") as root:
            append(root, self.head, self.root.stat().st_size)
        self.head.replace(image)


def partitions(sector: bytes) -> tuple[Partition, Partition]:
    if sector[510:] != b"\x55\xaa":
        raise BaseError(f"is not a disk image: it has no partition table. {WANTED}")
    boot, root, *others = (
        Partition(kind, start * SECTOR, size * SECTOR)
        for kind, start, size in ENTRY.iter_unpack(sector[TABLE:510])
    )
    is_in_order = 0 < boot.start < boot.start + boot.size <= root.start
    if boot.kind not in FAT or root.kind != LINUX or not is_in_order or any(map(any, others)):
        raise BaseError(f"does not have a Pi's two partitions, FAT and then Linux. {WANTED}")
    return boot, root


def append(source: BufferedIOBase, target: Path, size: int) -> None:
    """Zeros become holes, which take no room."""
    with target.open("ab") as file:
        while size:
            if not (piece := source.read(min(size, MIB))):
                raise EOFError
            size -= len(piece)
            if piece == bytes(len(piece)):
                file.truncate(file.seek(0, os.SEEK_END) + len(piece))
            else:
                file.write(piece)


def output(*command: str | Path) -> str:
    """What a command prints, which is nothing if it fails."""
    return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout


def run(*command: str | Path, worst: int = 0) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if not 0 <= done.returncode <= worst:
        raise ImageError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


@contextmanager
def mounted(root: Path) -> Iterator[Path]:
    """FUSE needs no loop device. The root is whole only once its server has ended."""
    folder = root.with_name("mounted")
    folder.mkdir()
    options = "fakeroot,allow_other,default_permissions"
    serve: list[str | Path] = ["fuse2fs", "-f", "-o", options, root, folder]
    # It warns that it keeps no journal. A root that is left half written is thrown away.
    with subprocess.Popen(serve, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        while not folder.is_mount():
            if server.poll() is not None:
                raise ImageError("fuse2fs cannot mount the root. It needs /dev/fuse.")
            time.sleep(0.05)
        try:
            yield folder
        finally:
            run("umount", "--lazy", folder)


def install(package: Path, root: Path) -> None:
    apart = ["unshare", "--mount", "--uts", "--net", "--ipc", "--pid", "--kill-child"]
    environment = {"PATH": PATH, "LC_ALL": "C.UTF-8", "DEBIAN_FRONTEND": "noninteractive"}
    environment |= {name: value for name, value in os.environ.items() if name == "QEMU_CPU"}
    command: list[str | Path] = [*apart, "sh", "-ec", INSTALL, "install", root, package]
    if subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, umask=0o022).returncode:
        raise BaseError(f"did not take the package, for the reason above. {WANTED}")


def room_for(package: Path) -> int:
    def field(name: str) -> str:
        return output("dpkg-deb", "--field", package, name).strip()

    if (field("Package"), field("Architecture")) != ("mergebox", "arm64"):
        raise ImageError(f"{package} is not mergebox's arm64 package. Run: make deb ARCH=arm64")
    # Each file takes whole blocks, and the base may have none to spare.
    return int(field("Installed-Size") or 0) * 1024 * 3 // 2 + 64 * MIB


def check(base: Path) -> None:
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        card = Card(Path(folder))
        card.unpack(base)
        card.check()


def build(base: Path, package: Path, image: Path) -> None:
    if image.exists() and image.samefile(base):
        raise BaseError("is also the image to write. Give it another name.")
    room = room_for(package)
    image.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=image.parent.resolve()) as folder:
        card = Card(Path(folder))
        card.unpack(base)
        card.check()
        card.grow(room)
        with mounted(card.root) as root:
            install(package, root)
        card.tidy()
        run("mcopy", "-o", "-i", card.boot_drive, TEMPLATE, "::")
        card.pack(image)
    print(f"Wrote {image}")


def main(paths: list[Path]) -> None:
    if len(paths) not in (1, 3):
        sys.exit(__doc__)
    os.environ["PATH"] += os.pathsep + PATH
    if lacking := [package for tool, package in TOOLS.items() if not shutil.which(tool)]:
        sys.exit(f"On Debian: sudo apt install {' '.join(lacking)}")
    try:
        if len(paths) == 1:
            check(*paths)
        else:
            build(*paths)
    except BaseError as error:
        sys.exit(f"{paths[0]} {error}")
    except (ImageError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
