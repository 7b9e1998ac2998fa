"""Packs what a bug report needs into a zip, with every secret struck out."""

import io
import json
import platform
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from router import __version__
from router.engine.build import IS_COMPILED

_STRUCK_OUT = "(removed)"
# No key of the config holds one, but a comment or a song's text may.
_SECRET = re.compile(
    r"(?i)((?:token|pass(?:word|wd|phrase|wort)|psk|secret)\w*(?:\s+is\s|[\"']?[ \t]*[:=]))[^\n]+"
)
_LOGIN = re.compile(r"(://[^\s/:@]*:)[^\s/]+@")  # in a URL
_BOARD = Path("/proc/device-tree/model")


def zipped(files: dict[str, Any], secrets: list[str]) -> bytes:
    """A file is a text, or else what is to become JSON."""

    def clean(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: inner if key == "packed" else clean(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [clean(inner) for inner in value]
        if isinstance(value, str):
            value = _SECRET.sub(rf"\1 {_STRUCK_OUT}", value)
            value = _LOGIN.sub(rf"\1{_STRUCK_OUT}@", value)
            for secret in secrets:
                value = value.replace(secret, _STRUCK_OUT)
        return value

    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in clean(files).items():
            text = content if isinstance(content, str) else json.dumps(content, indent=2) + "\n"
            # A Pi that has just started may think that it is 1970, which a zip cannot tell.
            archive.writestr(
                zipfile.ZipInfo(name), text.encode(errors="replace"), zipfile.ZIP_DEFLATED
            )
    return data.getvalue()


def versions() -> Iterator[str]:
    yield f"mergebox {__version__}, {'compiled' if IS_COMPILED else 'plain Python'}"
    yield f"Python {platform.python_version()}"
    yield f"{platform.system()} {platform.release()} on {platform.machine()}"
    with suppress(OSError):
        yield platform.freedesktop_os_release()["PRETTY_NAME"]
    with suppress(OSError):
        yield _BOARD.read_text(errors="replace").rstrip("\0")
    with suppress(metadata.PackageNotFoundError):
        needs = (need for need in metadata.requires("mergebox") or () if "'dev'" not in need)
        for name in dict.fromkeys(re.split(r"[^\w.-]", need)[0] for need in needs):
            with suppress(metadata.PackageNotFoundError):
                yield f"{name} {metadata.version(name)}"
