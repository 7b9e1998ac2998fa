"""The state file: read by the MIDI process as it starts, and written by the service process."""

import json
import logging
import os
from contextlib import suppress
from pathlib import Path

from router.box.memory import Memory
from router.devices.m3mix import registers

FORMAT = 1
NAME = "state.json"

_LARGEST = 65536

log = logging.getLogger(__name__)


def read_state(path: Path) -> Memory:
    """One that cannot be understood is set aside, and not overwritten."""
    try:
        if not path.is_file():
            return Memory()
        with path.open("rb") as file:
            return decode(file.read(_LARGEST))
    except OSError as error:
        log.warning("Cannot read %s (%s), so the config holds as written.", path, error.strerror)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        aside = path.with_suffix(".unreadable")
        log.warning("%s cannot be used (%s), so it becomes %s.", path, error, aside.name)
        with suppress(OSError):
            path.replace(aside)
    return Memory()


def decode(data: bytes) -> Memory:
    state = json.loads(data)
    if state["format"] != FORMAT:
        raise ValueError(f"it has format {state['format']!r}, and this release knows {FORMAT}")
    scenes = state["scene"]["live"], state["scene"]["yaml"]
    live, written = (bytes.fromhex(state["m3mix"][key]) for key in ("live", "yaml"))
    if not all(isinstance(scene, str | None) for scene in scenes):
        raise ValueError("its scene is not a name")
    if len(live) != len(written) or len(live) not in (0, registers.SIZE):
        raise ValueError("its registers are cut short")
    return Memory(scenes[0], scenes[1], live, written)


def encode(memory: Memory) -> bytes:
    state = {
        "format": FORMAT,
        "scene": {"live": memory.scene, "yaml": memory.yaml_scene},
        "m3mix": {"live": memory.registers.hex(), "yaml": memory.yaml_registers.hex()},
    }
    return json.dumps(state, indent=2).encode() + b"\n"


def write_state(path: Path, memory: Memory) -> None:
    """Raises `OSError`."""
    data = encode(memory)
    if not (path.read_bytes() == data if path.is_file() else memory.is_as_written):
        write_whole(path, data)


def write_whole(path: Path, data: bytes, *, is_secret: bool = False) -> None:
    """Whenever the power goes, the file is the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".new")
    with draft.open("wb") as file:
        if is_secret:
            draft.chmod(0o600)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
