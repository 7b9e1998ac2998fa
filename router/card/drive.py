"""The boot drive. It is written only when something changes, and left mounted as it was found."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from router.card import system
from router.card.freed import blank_freed

FOLDER = "boot/firmware"


class Drive:
    def __init__(self, root: Path) -> None:
        self._root = root
        self.folder = root / FOLDER

    @contextmanager
    def writable(self) -> Iterator[None]:
        """Raises `OSError`."""
        if not system.is_read_only(self.folder):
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
        path = self.folder / name
        if (path.read_bytes() if path.exists() else None) == data:
            return False
        with self.writable():
            if data is None:
                path.unlink()
            else:
                _replace(path, data)
            sync(self.folder)
        return True

    def blank_freed(self, secrets: Collection[bytes]) -> None:
        """Raises `OSError`."""
        number = self.folder.stat().st_dev
        entry = self._root / f"sys/dev/block/{os.major(number)}:{os.minor(number)}"
        if entry.exists():
            blank_freed(self._root / "dev" / entry.resolve().name, secrets)

    def _remount(self, mode: str) -> None:
        system.run(self._root, "mount", "-o", f"remount,{mode}", str(self.folder))


def put(path: Path, mode: str, data: bytes) -> None:
    with path.open(mode) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def promote(draft: Path, path: Path) -> None:
    """On FAT, a name points to its old clusters until the file itself is synced.

    The old file is held open meanwhile, so that those are not freed first.
    """
    with path.open("rb") if path.exists() else nullcontext():
        draft.replace(path)
        sync(path)
        sync(path.parent)
    sync(path)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f"{path.name}.new")
    path.parent.mkdir(exist_ok=True)
    try:
        put(draft, "wb", data)
        promote(draft, path)
    finally:
        draft.unlink(missing_ok=True)
