"""What `run --fallback` plays: the config, else the copy of the last one that ran, else nothing.

The copy is in the state directory. A config may choose that directory, and then be lost itself. So
the usual one has a signpost, which says where this config's state is.
"""

import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from router.common import places
from router.common.stored import StoredFile, UnreadableError
from router.common.troubles import MEND, Kind, Trouble
from router.config.files import Files
from router.config.load import Config, load, load_copy
from router.config.salvage import salvage
from router.config.syntax.problems import ConfigError

_ON_THE_COPY = "The config cannot be used, so the box plays the last one that it ran."
_ON_NOTHING = "The config cannot be used, and there is no earlier one, so nothing is routed."


def copy_file(state_dir: Path) -> StoredFile[Files]:
    return StoredFile(state_dir / "fallback.json", 1, _decode, _encode)


def choose(path: Path) -> tuple[Config, Trouble | None]:
    try:
        config = load(path)
    except ConfigError as error:
        return _fall_back(path, str(error))
    except Exception as error:  # a fault of our reader must not silence the box either
        return _fall_back(path, f"{path}: reading it failed ({error!r}).")
    with suppress(OSError):  # that may be why the config has a state directory of its own
        _signpost(path).write(places.state_dir(config.state_dir))
    return config, None


def _fall_back(path: Path, errors: str) -> tuple[Config, Trouble | None]:
    blank = salvage(path)
    state_dir = _find_state_dir(path, blank.state_dir)
    config, kind, text = blank, Kind.NO_ROUTES, _ON_NOTHING
    try:
        if files := copy_file(state_dir).read():
            config, kind, text = load_copy(files), Kind.FALLBACK, _ON_THE_COPY
            if files.config != path.absolute():
                text += f" That was {files.config}."
    except (UnreadableError, ConfigError) as error:
        errors += f"\n{error}"
    trouble = Trouble(kind, f"{text} {MEND}\n{errors}")
    return replace(config, state_dir=str(state_dir), files=None), trouble


def _find_state_dir(path: Path, named: str | None) -> Path:
    """The first that has a copy of this config. The `state_dir` that it names may be the slip."""
    folders = [places.state_dir(named), places.state_dir(None)]
    if signposted := _signpost(path).peek():
        folders.insert(0, signposted)
    for folder in folders:
        if (files := copy_file(folder).peek()) and files.config == path.absolute():
            return folder
    return folders[0]


def _signpost(config: Path) -> StoredFile[Path]:
    usual = places.state_dir(None)
    return StoredFile(
        usual / f"signpost-{zlib.crc32(bytes(config.absolute())):08x}.json",
        1,
        lambda content: Path(content["state_dir"]),
        lambda state_dir: {"state_dir": str(state_dir)},
        is_needless=lambda state_dir: state_dir == usual,
    )


def _decode(content: dict[str, Any]) -> Files:
    texts = dict(content["files"])
    if not all(isinstance(text, str) for text in texts.values()):
        raise ValueError("a file is not text")
    return Files(Path(content["config"]), texts)


def _encode(files: Files) -> dict[str, Any]:
    return {"config": str(files.config), "files": files.texts}
