"""The config file on its disk. All of this blocks."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from router.box.refusal import RefusalError
from router.common.replacing import replace_file
from router.config.syntax.text import MAX_BYTES
from router.service.editing.document import TOO_LARGE, Document
from router.service.editing.refusals import TooLargeError

_IN_MEMORY = ("overlay", "tmpfs", "ramfs")


def read(path: Path) -> Document:
    """A missing file is an empty one. Raises `RefusalError`."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        data = b""
    except OSError as error:
        raise RefusalError(f"The box cannot read {path} ({error.strerror}).") from None
    if len(data) > MAX_BYTES:
        raise TooLargeError(TOO_LARGE)
    return Document(data)


def write(path: Path, document: Document) -> None:
    """A symlink stays, and the file behind it is replaced. Raises `OSError`."""
    real = Path(os.path.realpath(path))

    def as_it_was(draft: int) -> None:
        with suppress(FileNotFoundError):
            old = real.stat()
            for owner in ((-1, old.st_gid), (old.st_uid, -1)):
                with suppress(OSError):  # only root may give a file away
                    os.fchown(draft, *owner)
            with suppress(PermissionError):  # FAT has no modes
                os.fchmod(draft, stat.S_IMODE(old.st_mode))

    replace_file(real, document.data, real.with_name(f".{real.name}.new"), as_it_was)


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
