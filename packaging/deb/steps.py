"""How a step of the build runs, fails and is remembered.

A folder of the cache is named for all that went into it, and appears only once it is whole. So it
is never stale, and several checkouts can share the cache.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


class BuildError(Exception):
    pass


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def run(
    *command: str | Path, cwd: Path | None = None, settings: Mapping[str, str] | None = None
) -> str:
    """Return what it prints. The caller's settings for Python are not for the ones we start."""
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("PYTHON")}
    environment = inherited | dict(settings or {})
    try:
        result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    except FileNotFoundError:
        raise BuildError(f"{command[0]} is not installed.") from None
    if result.returncode:
        words = " ".join(map(str, command[:6]))
        raise BuildError(f"{result.stdout}{result.stderr}\nThis failed: {words} ...")
    return result.stdout


def cached(name: str, inputs: object, fill: Callable[[Path], None]) -> Path:
    """The folder that `fill` makes from these inputs, which are told apart by their repr."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "mergebox-deb")
    cache.mkdir(parents=True, exist_ok=True)
    folder = cache.resolve() / f"{name}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}"
    with Path(f"{folder}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            say(f"Making {folder}")
            unfinished = Path(f"{folder}.part")
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            fill(unfinished)
            unfinished.rename(folder)
    return folder
