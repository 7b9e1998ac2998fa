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
