"""The record's place: one file in shared memory, which outlives both processes but not the power.

It is never on a disk, where a write to it could make the MIDI process wait.

| Part       | Written by  | Holds                                                        |
| Header     | Both        | The words of `Field`, and the path of the control socket     |
| Ring       | The MIDI    | The newest pages, as `engine/record/words.py` describes them |
| Checkpoint | The service | What was sounding at the start of some page                  |
| Archive    | The service | The older pages, compressed                                  |
"""

import fcntl
import mmap
import os
import stat
import tempfile
import time
from contextlib import suppress
from enum import IntEnum
from pathlib import Path

from router.common.places import name_of
from router.engine.record.words import FORMAT, PAGE_BYTES

RING_PAGES = 64
_HEADER_BYTES = 4096
MAPPED_BYTES = _HEADER_BYTES + RING_PAGES * PAGE_BYTES
CHECKPOINT_BYTES = 128 * 1024
ARCHIVE_BYTES = 25 * 256 * 1024

_FOLDER = Path("/dev/shm")
_MAGIC = b"mergebox"
_SOCKET_AT = 1024
_LARGEST_PAGE = 1 << 40


class Field(IntEnum):
    FORMAT = 1
    KEPT_FROM = 2  # the first page that counts; 0 with `history: off`
    ALIVE_AT = 3  # the MIDI process's last beat, in nanoseconds; 0 once it has stopped
    FOUND_UNTIL = 4  # the microsecond of the newest incident that is counted
    SAVED_UNTIL = 5  # and of the newest that is on the disk
    INCIDENTS = 8  # from here on, how many there were of each cause


class Writer(IntEnum):
    MIDI = 0
    SERVICE = 1


class RecordFile:
    def __init__(self, fd: int) -> None:
        self.fd = fd
        flags = mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0)  # no page fault for a note
        memory = memoryview(mmap.mmap(fd, MAPPED_BYTES, flags))
        self.header, self.ring = memory[:_HEADER_BYTES].cast("Q"), memory[_HEADER_BYTES:]
        self._numbers = self.ring.cast("Q")[:: PAGE_BYTES // 8]

    @property
    def newest_page(self) -> int:
        placed = (n for slot, n in enumerate(self._numbers.tolist()) if n % RING_PAGES == slot)
        return max((number for number in placed if number < _LARGEST_PAGE), default=0)

    def page(self, number: int) -> bytes | None:
        """None if a newer one has taken its place."""
        slot = number % RING_PAGES
        page = bytes(self.ring[slot * PAGE_BYTES : (slot + 1) * PAGE_BYTES])
        return page if memoryview(page).cast("Q")[0] == number == self._numbers[slot] else None

    def erase_archive(self) -> None:
        os.ftruncate(self.fd, MAPPED_BYTES)


def claim(fd: int, writer: Writer) -> bool:
    """Whether this process is now the one that writes that part. It is so until it ends."""
    try:
        fcntl.lockf(fd, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, writer)
    except OSError:
        return False
    return True


def path_of(socket: Path) -> Path:
    return _FOLDER / f"mergebox-{os.geteuid()}-{name_of(socket)}"


def open_record(socket: Path) -> tuple[RecordFile, str | None]:
    """With the story of one that was damaged. Raises `OSError`."""
    _remove_orphans()
    path, story = path_of(socket), None
    fd = _open_own(path)
    if os.fstat(fd).st_size and not _is_sound(fd):
        aside = path.rename(path.with_suffix(".damaged"))
        story = f"The record of the last run is damaged. It is kept as {aside}."
        os.close(fd)
        fd = _open_own(path)
    try:
        if os.pread(fd, 8, 8 * Field.FORMAT) != FORMAT.to_bytes(8, "little"):
            _lay_out(fd, socket)
    except OSError:
        path.unlink()
        os.close(fd)
        raise
    return RecordFile(fd), story


def private_record() -> RecordFile:
    """For a machine with no shared memory to spare. It ends with the two processes."""
    if hasattr(os, "memfd_create"):
        fd = os.memfd_create("mergebox")
    else:
        with tempfile.TemporaryFile() as file:
            fd = os.dup(file.fileno())
    os.ftruncate(fd, MAPPED_BYTES)
    return RecordFile(fd)


def remove_record(socket: Path) -> None:
    for path in (path_of(socket), path_of(socket).with_suffix(".damaged")):
        with suppress(OSError):
            path.unlink()


def _open_own(path: Path) -> int:
    """Any user may put a file in that folder."""
    fd = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW | os.O_NONBLOCK, 0o600)
    found = os.fstat(fd)
    is_own = stat.S_ISREG(found.st_mode) and (found.st_uid, found.st_nlink) == (os.geteuid(), 1)
    if not (is_own and claim(fd, Writer.MIDI)):
        os.close(fd)
        raise PermissionError(0, "it is someone else's")
    return fd


def _is_sound(fd: int) -> bool:
    """One of another release is not damaged, though it is of no use."""
    header = os.pread(fd, _HEADER_BYTES, 0)
    if len(header) < _HEADER_BYTES or not header.startswith(_MAGIC):
        return False
    fields = memoryview(header).cast("Q")
    if fields[Field.FORMAT] != FORMAT:
        return True
    if os.fstat(fd).st_size < MAPPED_BYTES:
        return False
    if max(fields[Field.FOUND_UNTIL : Field.INCIDENTS]) > time.monotonic_ns() // 1000:
        return False  # no incident would ever be new
    pages = (os.pread(fd, 8, _HEADER_BYTES + slot * PAGE_BYTES) for slot in range(RING_PAGES))
    numbers = [memoryview(page).cast("Q")[0] for page in pages]
    are_placed = all(n % RING_PAGES == slot or not n for slot, n in enumerate(numbers))
    return are_placed and fields[Field.KEPT_FROM] <= max(numbers) < _LARGEST_PAGE


def _lay_out(fd: int, socket: Path) -> None:
    os.ftruncate(fd, 0)
    os.pwrite(
        fd,
        _MAGIC.ljust(_SOCKET_AT, b"\0") + bytes(socket).ljust(_HEADER_BYTES - _SOCKET_AT, b"\0"),
        0,
    )
    os.posix_fallocate(fd, 0, MAPPED_BYTES)  # a mapped page that finds no room kills its process
    os.pwrite(fd, FORMAT.to_bytes(8, "little"), 8 * Field.FORMAT)


def _remove_orphans() -> None:
    """Those whose control socket's folder is gone, as a killed demo's is."""
    for path in _FOLDER.glob(f"mergebox-{os.geteuid()}-????????"):
        with suppress(OSError):
            fd = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            try:
                header = os.pread(fd, _HEADER_BYTES, 0)
            finally:
                os.close(fd)
            socket = Path(os.fsdecode(header[_SOCKET_AT:].partition(b"\0")[0]))
            if header.startswith(_MAGIC) and path == path_of(socket) and not socket.parent.exists():
                remove_record(socket)
