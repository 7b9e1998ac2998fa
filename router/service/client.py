"""The other end of the control socket."""

import json
import socket
from pathlib import Path
from typing import Any

_TIMEOUT = 30.0  # long enough for a small Raspberry Pi to restart the service process


class RefusedError(Exception):
    """The daemon answered with an error."""


def request(path: Path, command: str, argument: object = None) -> Any:
    """Also raises `OSError` if nothing answers, and `ValueError` if something else does."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_TIMEOUT)
        connection.connect(str(path))
        connection.sendall(json.dumps({"command": command, "argument": argument}).encode() + b"\n")
        with connection.makefile("rb") as lines:
            answer = json.loads(lines.readline())
    if "error" in answer:
        raise RefusedError(answer["error"])
    return answer["result"]
