"""Makes this the one daemon on its control socket, and tells whether the last one ended cleanly.

A lock beside the socket settles the first: the kernel frees it however its holder dies. For the
second, a mark is left while running, in the lock file and in the state directory. The one outlasts
a read-only root, and the other a power cut.

A full disk must not silence the box. If need be, it plays with no socket.
"""

import errno
import fcntl
import logging
import os
import socket
from contextlib import suppress
from pathlib import Path

from router.common.places import fallback_folder, name_of

_MARK = b'{"format": 1, "running": true}\n'
_MAX_PATH = 103  # of a socket: the least among the systems that we run on
_FULL = (errno.ENOSPC, errno.EDQUOT)
_MAKE_ROOM = "Make room there, and restart mergebox."
_ELSEWHERE = "Choose another with --socket."

log = logging.getLogger(__name__)


class LockError(Exception):
    pass


class AlreadyRunningError(LockError):
    """Any other is about the path."""


class InstanceLock:
    def __init__(self, path: Path, state_dir: Path, *, is_last_choice: bool = True) -> None:
        self.warning: str | None = None
        self.path = path
        self._name = name_of(path)
        self._state_mark = state_dir / f"running-{self._name}.json"
        self._lock: int | None = None
        if len(bytes(path)) > _MAX_PATH:
            raise LockError(f"The socket path {path} is over {_MAX_PATH} bytes. {_ELSEWHERE}")
        crashed = False
        try:
            self._lock = self._take_lock()
            crashed = os.fstat(self._lock).st_size > 0
            self.listener = self._listen(crashed=crashed)
            self._leave_mark(self._lock)
        except OSError as error:
            cause = f"Cannot create {path}: {error.strerror}."
            if not (is_last_choice and error.errno in _FULL):
                raise LockError(f"{cause} {_ELSEWHERE}") from None
            self._do_without_socket()
            self.warning = f"{cause} The box plays, but no command can reach it. {_MAKE_ROOM}"
        self.was_unclean = self._leave_state_mark() or crashed

    def close(self, *, clean: bool) -> None:
        self.listener.close()
        with suppress(OSError):
            self.path.unlink()
        if clean:
            with suppress(OSError):
                self._state_mark.unlink()
        if self._lock is not None:
            if clean:
                os.ftruncate(self._lock, 0)
            os.close(self._lock)

    def _leave_mark(self, lock: int) -> None:
        try:
            os.pwrite(lock, _MARK, 0)
        except OSError as error:
            if error.errno not in _FULL:
                raise
            os.ftruncate(lock, 1)  # only its size counts, and that takes no room
            self.warning = f"The disk that has {self.path} is full. {_MAKE_ROOM}"

    def _do_without_socket(self) -> None:
        """An abstract socket takes no room. Anyone could connect to one, so it is only a lock."""
        self.listener, self._stand_in = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)
        try:
            self._stand_in.bind(f"\0mergebox-{self._name}")
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise self._already_running() from None

    def _already_running(self) -> AlreadyRunningError:
        return AlreadyRunningError(
            f"Another mergebox is already running on {self.path}. "
            "Stop it first, or give this one a socket of its own with --socket."
        )

    def _take_lock(self) -> int:
        folder = self.path.parent
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if folder == fallback_folder() and folder.lstat().st_uid != os.geteuid():
            raise LockError(f"{folder} belongs to another user. {_ELSEWHERE}")
        if self.path.exists() and not self.path.is_socket():
            raise LockError(f"{self.path} exists and is not a socket. {_ELSEWHERE}")
        lock = os.open(f"{self.path}.lock", os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
            raise self._already_running() from None
        return lock

    def _listen(self, *, crashed: bool) -> socket.socket:
        # After a crash, the old service process may take a moment to let go of the socket.
        with socket.socket(socket.AF_UNIX) as probe:
            probe.setblocking(False)
            if not crashed and probe.connect_ex(str(self.path)) == 0:
                raise LockError(f"Another program is listening on {self.path}. {_ELSEWHERE}")
        self.path.unlink(missing_ok=True)
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(self.path))
        self.path.chmod(0o660)
        listener.listen()
        return listener

    def _leave_state_mark(self) -> bool:
        """Return whether one was there already."""
        try:
            if self._state_mark.exists():
                return True
            self._state_mark.parent.mkdir(parents=True, exist_ok=True)
            self._state_mark.write_bytes(_MARK)
        except OSError as error:
            folder = self._state_mark.parent
            log.info(
                "Cannot write to %s (%s): no panic follows a power cut.", folder, error.strerror
            )
        return False
