"""Looks for every port that a config could name."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from router.engine.rig import Address
from router.ports.port import PortError
from router.ports.rtmidi_client import Client

_UARTS = ("serial/by-id/*", "ttyAMA*", "serial[0-9]")


@dataclass
class Survey:
    inputs: list[Address] = field(default_factory=list)
    outputs: list[Address] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def survey() -> Survey:
    found = Survey()
    for driver in ("auto", "jack"):
        try:
            found.inputs += _through_rtmidi("input", driver)
            found.outputs += _through_rtmidi("output", driver)
        except PortError as error:
            if driver == "auto":  # most machines have no JACK, and need none
                found.remarks.append(str(error))
    for pattern in _UARTS:
        for path in sorted(Path("/dev").glob(pattern)):
            found.inputs.append(Address("serial", str(path)))
            found.outputs.append(Address("serial", str(path)))
    return found


def _through_rtmidi(direction: str, driver: str) -> list[Address]:
    with _silenced(), closing(Client(direction, driver)) as client:
        return [Address("port", port.name, driver) for port in client.present()]


@contextmanager
def _silenced() -> Iterator[None]:
    """ALSA and JACK complain on standard error in words that help nobody."""
    stderr = os.dup(2)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)
