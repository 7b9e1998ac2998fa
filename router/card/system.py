"""The files and programs of the system under a root folder. No text ever reaches a shell."""

import os
import subprocess
from pathlib import Path

from router.common.replacing import replace_file

_PATIENCE = 20  # seconds


def read(path: Path) -> str:
    """A file that is missing reads as empty."""
    try:
        return path.read_text("utf-8", "replace").strip("\0\n")
    except OSError:
        return ""


def write(path: Path, data: bytes, mode: int) -> None:
    """Whenever the power goes, the file is the old one or the new one. Raises `OSError`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, data, path.with_name(f".{path.name}.new"), lambda new: os.fchmod(new, mode))


def is_read_only(folder: Path) -> bool:
    return folder.exists() and bool(os.statvfs(folder).f_flag & os.ST_RDONLY)


def program(root: Path, name: str) -> Path | None:
    paths = (root / folder / name for folder in ("usr/sbin", "usr/bin", "sbin", "bin"))
    return next(filter(Path.exists, paths), None)


def run(root: Path, name: str, *arguments: str) -> str:
    """Return what it prints. Raises `OSError`."""
    if not (path := program(root, name)):
        raise OSError(0, f"the program {name} is not installed")
    try:
        done = subprocess.run([path, *arguments], capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        raise OSError(0, f"{name} did not answer") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0].rstrip(".")
        raise OSError(0, said or f"{name} failed")
    return done.stdout.decode(errors="replace")
