"""Looks for every port that a config could name."""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from router.engine.rig import Address
from router.ports import rtmidi_client
from router.ports.alsa import client, usb
from router.ports.naming import Present, address_of
from router.ports.port import PortError

_UARTS = ("serial/by-id/*", "ttyAMA*", "serial[0-9]")


@dataclass
class Survey:
    inputs: dict[str, list[Present]] = field(default_factory=dict)  # by driver
    outputs: dict[str, list[Present]] = field(default_factory=dict)
    uarts: list[Address] = field(default_factory=list)
    problem: str | None = None


def addresses(side: dict[str, list[Present]]) -> dict[Address, Present]:
    """Of a survey's inputs or outputs."""
    return {address_of(p, ports, driver): p for driver, ports in side.items() for p in ports}


def survey() -> Survey:
    found = Survey()
    try:
        found.inputs["auto"], found.outputs["auto"] = (
            _on_alsa() if sys.platform == "linux" else _through_rtmidi("auto")
        )
    except PortError as error:
        found.problem = str(error)
    with suppress(PortError):  # most machines have no JACK, and need none
        found.inputs["jack"], found.outputs["jack"] = _through_rtmidi("jack")
    paths = (path for pattern in _UARTS for path in sorted(Path("/dev").glob(pattern)))
    found.uarts = [Address("serial", str(path)) for path in paths]
    return found


def _on_alsa() -> list[list[Present]]:
    with closing(client.Client("mergebox-ports")) as sequencer:
        ports = usb.identify(sequencer.others())
    return [[port for port in ports if port.plays], [port for port in ports if port.listens]]


def _through_rtmidi(driver: str) -> list[list[Present]]:
    sides = []
    for direction in ("input", "output"):
        with _silenced(), closing(rtmidi_client.Client(direction, driver)) as side:
            sides.append(side.present())
    return sides


@contextmanager
def _silenced() -> Iterator[None]:
    """JACK complains on standard error in words that help nobody."""
    stderr = os.dup(2)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)
