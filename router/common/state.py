"""The state file: read by the MIDI process as it starts, and written by the service process."""

from pathlib import Path
from typing import Any

from router.box.memory import Memory
from router.common.stored import StoredFile
from router.devices.m3mix import registers


def state_file(state_dir: Path) -> StoredFile[Memory]:
    path = state_dir / "state.json"
    return StoredFile(path, 1, _decode, _encode, is_needless=lambda memory: memory.is_as_written)


def _decode(state: dict[str, Any]) -> Memory:
    scenes = state["scene"]["live"], state["scene"]["yaml"]
    live, written = (bytes.fromhex(state["m3mix"][key]) for key in ("live", "yaml"))
    setlist = state.get("setlist", {"live": None, "yaml": None, "position": 0})  # it may be missing
    lists, position = (setlist["live"], setlist["yaml"]), setlist["position"]
    if not all(isinstance(name, str | None) for name in (*scenes, *lists)):
        raise ValueError("its scene or its set list is not a name")
    if not isinstance(position, int) or position < 0:
        raise ValueError("its position is not a number")
    if len(live) != len(written) or len(live) not in (0, registers.SIZE):
        raise ValueError("its registers are cut short")
    return Memory(scenes[0], scenes[1], live, written, lists[0], lists[1], position)


def _encode(memory: Memory) -> dict[str, Any]:
    return {
        "scene": {"live": memory.scene, "yaml": memory.yaml_scene},
        "setlist": {
            "live": memory.setlist,
            "yaml": memory.yaml_setlist,
            "position": memory.position,
        },
        "m3mix": {"live": memory.registers.hex(), "yaml": memory.yaml_registers.hex()},
    }
