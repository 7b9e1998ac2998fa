"""What a running Pi tells of its UART and its USB. The doctor asks the same questions."""

import re
from pathlib import Path

from router.card.drive import FOLDER
from router.card.system import read

HOLDOFF = "sys/module/dwc_otg/parameters/nak_holdoff"
DEBIANS_SETTINGS = "etc/default/raspi-firmware"
DEBIANS_EXTRAS = "etc/default/raspi-firmware-custom"

_PL011 = "serial@7e201000"  # the good UART, up to the Pi 4
_ON_THE_PINS = re.compile(r"/(?:(?:20|3f|fe)201000|1f00030000)\.serial/")


def is_pi(root: Path) -> bool:
    return _model(root).startswith("Raspberry Pi")


def is_pi_5(root: Path) -> bool:
    return bool(re.match(r"Raspberry Pi (Compute Module )?5", _model(root)))


def is_plain_debian(root: Path) -> bool:
    """Its package writes config.txt and cmdline.txt anew with each kernel, and has few overlays."""
    has_overlays = (root / FOLDER / "overlays/disable-bt.dtbo").exists()
    return (root / DEBIANS_SETTINGS).exists() and not has_overlays


def boot_settings(root: Path) -> list[str]:
    """The lines of config.txt, whichever model's section they are in."""
    lines = read(root / FOLDER / "config.txt").splitlines()
    return [line.partition("#")[0].strip() for line in lines]


def good_uart(root: Path) -> str:
    """The name in /dev of the UART that can serve GPIO 14 and 15, whether it is there or not."""
    ttys = sorted((root / "sys/class/tty").glob("ttyAMA*"))
    return next((tty.name for tty in ttys if _ON_THE_PINS.search(str(tty.resolve()))), "ttyAMA0")


def bluetooth_has_uart(root: Path) -> bool:
    """Raspberry Pi OS then calls it serial1. In Debian's trees it is serial0 either way."""
    tree = root / "proc/device-tree"
    radio = tree / "soc" / _PL011 / "bluetooth"
    is_on = radio.exists() and read(radio / "status") != "disabled"
    return is_on or read(tree / "aliases/serial1").endswith(_PL011)


def has_console(root: Path, name: str) -> bool:
    consoles = re.findall(r"(?:^| )console=(\w+)", read(root / "proc/cmdline"))
    has_login = (root / f"run/systemd/units/invocation:serial-getty@{name}.service").is_symlink()
    return has_login or name in ((root / "dev" / console).resolve().name for console in consoles)


def usb_holdoff(root: Path) -> str | None:
    """Every Pi's kernel has dwc_otg and its setting, but only the Pi 0 to 3 have sockets on it."""
    is_used = any((root / "sys/bus/platform/drivers/dwc_otg").glob("*.usb"))
    return (read(root / HOLDOFF) or None) if is_used else None


def _model(root: Path) -> str:
    return read(root / "proc/device-tree/model")
