"""Tells a disk from an overlay, from memory and from one that is read-only."""

import os
from contextlib import suppress
from pathlib import Path

_IN_MEMORY = ("overlay", "tmpfs", "ramfs")


def lasts(path: Path) -> bool:
    """Whether what is written there outlasts a power cut, as far as the system tells."""
    folder = Path(os.path.realpath(path)).parent
    with suppress(OSError):
        if os.statvfs(folder).f_flag & os.ST_RDONLY:
            return False
        device = folder.stat().st_dev
        for mount in Path("/proc/self/mountinfo").read_text("utf-8", "replace").splitlines():
            if mount.split()[2] == f"{os.major(device)}:{os.minor(device)}":
                return mount.partition(" - ")[2].split()[0] not in _IN_MEMORY
    return True
