"""Where the control socket and the saved state are, unless the user says otherwise."""

import errno
import os
import socket
import zlib
from pathlib import Path

SYSTEM_FOLDER = Path("/run/mergebox")
SYSTEM_CONFIG = Path("/etc/mergebox/rig.yaml")
SYSTEM_STATE = Path("/var/lib/mergebox")

_SOCKET = "control.sock"


def chosen_socket(flag: str | None) -> Path | None:
    chosen = flag or os.environ.get("MERGEBOX_SOCKET")
    return Path(chosen).absolute() if chosen else None


def default_socket() -> Path:
    if runtime := _from_systemd("RUNTIME_DIRECTORY"):
        return runtime / _SOCKET
    if runtime := _folder("XDG_RUNTIME_DIR"):
        return runtime / "mergebox" / _SOCKET
    return fallback_folder() / _SOCKET


def running_socket() -> Path:
    """For a command: this user's own daemon if one listens, else the system's."""
    own = default_socket()
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        is_own = probe.connect_ex(str(own)) in (0, errno.EAGAIN)
    return own if is_own or not SYSTEM_FOLDER.exists() else SYSTEM_FOLDER / _SOCKET


def name_of(control_socket: Path) -> str:
    """Tells the files of one box from those of another."""
    return f"{zlib.crc32(bytes(control_socket)):08x}"


def fallback_folder() -> Path:
    return Path(f"/tmp/mergebox-{os.geteuid()}")


def state_dir(chosen: str | None) -> Path:
    if chosen:
        return Path(chosen)
    home = _folder("XDG_STATE_HOME") or Path(os.path.expanduser("~/.local/state"))  # noqa: PTH111
    return _from_systemd("STATE_DIRECTORY") or home / "mergebox"


def _from_systemd(variable: str) -> Path | None:
    first = os.environ.get(variable, "").partition(":")[0]
    return Path(first) if first else None


def _folder(variable: str) -> Path | None:
    path = Path(os.environ.get(variable, ""))
    return path if path.is_absolute() else None
