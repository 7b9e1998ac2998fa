"""Where the control socket and the saved state are, unless the user says otherwise."""

import os
from pathlib import Path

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


def fallback_folder() -> Path:
    return Path(f"/tmp/mergebox-{os.geteuid()}")


def default_state_dir() -> Path:
    home = _folder("XDG_STATE_HOME") or Path(os.path.expanduser("~/.local/state"))  # noqa: PTH111
    return _from_systemd("STATE_DIRECTORY") or home / "mergebox"


def _from_systemd(variable: str) -> Path | None:
    first = os.environ.get(variable, "").partition(":")[0]
    return Path(first) if first else None


def _folder(variable: str) -> Path | None:
    path = Path(os.environ.get(variable, ""))
    return path if path.is_absolute() else None
