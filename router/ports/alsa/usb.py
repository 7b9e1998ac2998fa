"""What tells two identical USB devices apart: a serial number, or the socket."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from router.ports.naming import Present


def identify(ports: Iterable[Present], cards: Path = Path("/sys/class/sound")) -> list[Present]:
    """This waits for as long as the kernel is setting a device up."""
    return [p if p.card is None else _identified(p, cards / f"card{p.card}") for p in ports]


def _identified(port: Present, card: Path) -> Present:
    folders = card.resolve().parents
    device = next((folder for folder in folders if (folder / "devpath").exists()), None)
    if device is None:
        return port
    # The bus's number may change at boot, but not the name of its controller.
    controller = next(folder for folder in device.parents if not (folder / "devpath").exists())
    socket = f"{controller.name}-{_read(device / 'devpath')}"
    return replace(port, usb_serial=_read(device / "serial"), usb_socket=socket)


def _read(path: Path) -> str:
    try:
        return "".join(filter(str.isprintable, path.read_text("utf-8", "replace"))).strip()
    except OSError:
        return ""
