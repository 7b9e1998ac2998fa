"""The other end of the control socket."""

import json
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_TIMEOUT = 30.0  # long enough for a small Raspberry Pi to restart the service process


class RefusedError(Exception):
    """The daemon answered with an error."""


def request(path: Path, command: str, argument: object = None) -> Any:
    """Also raises `OSError` if nothing answers, and `ValueError` if something else does."""
    with conversation(path, command, argument) as (result, _):
        return result


@contextmanager
def conversation(path: Path, command: str, argument: object) -> Iterator[tuple[Any, Iterator[Any]]]:
    """As `request`, with the lines that follow the result."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_TIMEOUT)
        connection.connect(str(path))
        connection.sendall(json.dumps({"command": command, "argument": argument}).encode() + b"\n")
        with connection.makefile("rb") as lines:
            answer = json.loads(lines.readline())
            if "error" in answer:
                raise RefusedError(answer["error"])
            connection.settimeout(None)
            yield answer["result"], (json.loads(line) for line in lines if line.endswith(b"\n"))
