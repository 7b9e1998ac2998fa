#!/usr/bin/env python3
"""Usage: emulated.py COMMAND [ARG...]

Runs COMMAND where arm64 programs start by themselves, also in a chroot. The emulator is registered
in a user namespace, so this machine's own binfmt_misc is untouched. That takes Linux 6.7.
What COMMAND mounts is seen by nobody else, and ends with it.
"""

import ctypes
import os
import platform
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

NEW_USERS_AND_MOUNTS = 0x1000_0000 | 0x0002_0000
BINFMT = Path("/proc/sys/fs/binfmt_misc")
MAGIC = r"\x7fELF\x02\x01\x01" + r"\x00" * 9 + r"\x02\x00\xb7\x00"
MASK = r"\xff" * 7 + r"\x00" + r"\xff" * 8 + r"\xfe\xff\xff\xff"
EMULATOR = "qemu-aarch64-static"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mergebox-image"


def emulator() -> Path:
    """Unpack Debian's emulator. To install it would register it for the whole machine."""
    if installed := shutil.which(EMULATOR):
        return Path(installed).resolve()
    kept = CACHE / EMULATOR
    if not kept.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            # From trixie on, the first of these holds only links to the second.
            get = ["apt-get", "-qq", "-oAPT::Sandbox::User=root", "download"]
            if subprocess.run([*get, "qemu-user-static", "qemu-user"], cwd=folder).returncode:
                sys.exit("Cannot download qemu-user-static. Try: apt-get update")
            for package in list(Path(folder).iterdir()):
                subprocess.run(["dpkg-deb", "--extract", package, folder], check=True)
            Path(folder, "usr/bin", EMULATOR).resolve().rename(kept)
    return kept


def enter_namespace() -> None:
    """Return in a child that has every user of this machine. Only its parent may give it those."""
    unshared, mapped = os.pipe(), os.pipe()
    if child := os.fork():
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the child gets it too, and cleans up
        os.close(unshared[1])
        if os.read(unshared[0], 1):
            for name in ("uid_map", "gid_map"):
                Path(f"/proc/{child}/{name}").write_text("0 0 65536")
            os.write(mapped[1], b".")
        sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    os.close(mapped[1])
    if ctypes.CDLL(None).unshare(NEW_USERS_AND_MOUNTS):
        sys.exit("This machine allows no user namespace, which running arm64 programs needs.")
    os.write(unshared[1], b".")
    if not os.read(mapped[0], 1):
        sys.exit(1)


def main(command: list[str]) -> None:
    if os.geteuid():
        sys.exit("An image holds files of many users, so only root can make one. Use sudo.")
    if platform.machine() == "aarch64":
        command = ["unshare", "--mount", *command]
    else:
        rule = f":arm64:M::{MAGIC}:{MASK}:{emulator()}:FP"
        enter_namespace()
        subprocess.run(["mount", "--make-rprivate", "/"], check=True)
        if subprocess.run(["mount", "-t", "binfmt_misc", "none", BINFMT]).returncode:
            sys.exit("Running arm64 programs in a namespace needs Linux 6.7 or later.")
        (BINFMT / "register").write_text(rule)
        # A Pi 3's. QEMU's default signs every return address, which is several times slower.
        os.environ["QEMU_CPU"] = "cortex-a53"
    os.execvp(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
