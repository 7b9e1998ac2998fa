"""The boot drive. It is written only when something changes, and left mounted as it was found."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from router.card import system

FOLDER = "boot/firmware"


class Drive:
    def __init__(self, root: Path) -> None:
        self._root = root
        self.folder = root / FOLDER

    @contextmanager
    def writable(self) -> Iterator[None]:
        """Raises `OSError`."""
        if not os.statvfs(self.folder).f_flag & os.ST_RDONLY:
            yield
            return
        self._remount("rw")
        try:
            yield
        finally:
            with suppress(OSError):
                self._remount("ro")

    def keep(self, name: str, data: bytes | None) -> bool:
        """Have the file hold that, or with None, remove it. Return whether that changed it."""
        if system.holds(path := self.folder / name, data):
            return False
        with self.writable():
            if data is None:
                path.unlink()
            else:
                system.write(path, data)
        return True

    def _remount(self, mode: str) -> None:
        system.run(self._root, "mount", "-o", f"remount,{mode}", str(self.folder))
