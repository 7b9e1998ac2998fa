"""The state file: read by the MIDI process as it starts, and written by the service process."""

import sys
from pathlib import Path
from typing import Any

from router.box.actions import MOST_SEMITONES
from router.box.memory import InSong, Level, LevelOf, Memory
from router.common.stored import StoredFile
from router.devices.m3mix import registers

_VOLUMES = range(128)


def state_file(state_dir: Path) -> StoredFile[Memory]:
    path = state_dir / "state.json"
    return StoredFile(path, 1, _decode, _encode, is_needless=lambda memory: memory.is_as_written)


def _decode(state: dict[str, Any]) -> Memory:
    scenes = _name(state["scene"]["live"]), _name(state["scene"]["yaml"])
    live, written = (bytes.fromhex(state["m3mix"][key]) for key in ("live", "yaml"))
    setlist = state.get("setlist", {"live": None, "yaml": None, "position": 0})  # it may be missing
    lists = _name(setlist["live"]), _name(setlist["yaml"])
    position = _number(setlist["position"], range(sys.maxsize))
    if len(live) != len(written) or len(live) not in (0, registers.SIZE):
        raise ValueError("its registers are cut short")
    in_song = _in_song(state["song"]) if "song" in state else InSong()  # so may these
    levels = dict(map(_level, state.get("levels", ())))
    return Memory(*scenes, live, written, *lists, position, in_song, levels)


def _in_song(song: dict[str, Any]) -> InSong:
    key = song["transpose"]
    return InSong(
        _name(song["part"]),
        _number(song["step"], range(sys.maxsize)),
        _number(key["live"], range(-MOST_SEMITONES, MOST_SEMITONES + 1)),
        _number(key["yaml"], range(-sys.maxsize, sys.maxsize)),
        frozenset(_name(sound) or "" for sound in song["muted"]),
        song["request"] is True,
    )


def _level(level: dict[str, Any]) -> tuple[LevelOf, Level]:
    of = LevelOf(_name(level["scene"]), _name(level["part"]), _name(level["sound"]) or "")
    written = None if level["yaml"] is None else _number(level["yaml"], _VOLUMES)
    return of, Level(_number(level["live"], _VOLUMES), written)


def _name(value: object) -> str | None:
    if not isinstance(value, str | None):
        raise ValueError("a name is no text")
    return value


def _number(value: object, allowed: range) -> int:
    if type(value) is not int or value not in allowed:
        raise ValueError("a number is out of its range")
    return value


def _encode(memory: Memory) -> dict[str, Any]:
    song = memory.in_song
    return {
        "scene": {"live": memory.scene, "yaml": memory.yaml_scene},
        "setlist": {
            "live": memory.setlist,
            "yaml": memory.yaml_setlist,
            "position": memory.position,
        },
        "m3mix": {"live": memory.registers.hex(), "yaml": memory.yaml_registers.hex()},
        "song": {
            "part": song.part,
            "step": song.step,
            "transpose": {"live": song.transpose, "yaml": song.yaml_transpose},
            "muted": sorted(song.muted),
            "request": song.is_request,
        },
        "levels": [
            {**of._asdict(), "live": level.volume, "yaml": level.yaml_volume}
            for of, level in memory.levels.items()
        ],
    }
