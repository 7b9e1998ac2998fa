"""Checks of the sockets that MIDI takes on a Pi. Each takes the root to read its files under."""

import re
from collections.abc import Iterator
from pathlib import Path

from router.doctor.finding import Finding, Grade
from router.doctor.system_files import BOOT_CONFIG, boot_settings, read

_CMDLINE = "/boot/firmware/cmdline.txt"
_PL011 = "serial@7e201000"  # the good UART, up to the Pi 4


def usb(root: Path) -> Iterator[Finding]:
    """Every Pi's kernel has dwc_otg and its setting, but only the Pi 0 to 3 have sockets on it."""
    holdoff = read(root / "sys/module/dwc_otg/parameters/nak_holdoff")
    if not (holdoff and any((root / "sys/bus/platform/drivers/dwc_otg").glob("*.usb"))):
        return
    if holdoff in ("0", "1"):  # in steps of 125 µs; a keyboard is known to lose notes at 2
        yield Finding(Grade.OK, "USB devices are asked for their notes often enough.")
    else:
        mend = f"Add `dwc_otg.nak_holdoff=0` to the one line of {_CMDLINE}, and reboot."
        yield Finding(Grade.ADVICE, "Some USB keyboards lose notes on this model of Pi.", mend)


def uart(root: Path, path: str) -> Iterator[Finding]:
    findings = list(_uart_faults(root, path))
    yield from findings or [Finding(Grade.OK, f"No console or Bluetooth is on {path}.")]


def bluetooth(root: Path) -> Iterator[Finding]:
    """Each overlay that takes the good UART from Bluetooth needs a second setting."""
    settings = boot_settings(root)
    overlays = re.findall(r"(?m)^dtoverlay=(?:pi3-)?([\w-]+)", "\n".join(settings))
    if "disable-bt" in overlays:
        if any((root / "etc/systemd/system").glob("*.wants/hciuart.service")):
            mend = "Run `sudo systemctl disable hciuart`."
            yield Finding(Grade.ADVICE, "Bluetooth is off, but its UART's service is on.", mend)
    elif "miniuart-bt" in overlays and not {"force_turbo=1", "core_freq=250"} & set(settings):
        text = "Bluetooth is on the mini UART, whose speed changes with the core clock."
        yield Finding(Grade.ADVICE, text, f"Add `force_turbo=1` to {BOOT_CONFIG}, and reboot.")


def _uart_faults(root: Path, path: str) -> Iterator[Finding]:
    name = (root / path.lstrip("/")).resolve().name
    consoles = re.findall(r"(?:^| )console=(\w+)", read(root / "proc/cmdline"))
    has_login = (root / f"run/systemd/units/invocation:serial-getty@{name}.service").is_symlink()
    if has_login or name in ((root / "dev" / console).resolve().name for console in consoles):
        mend = "Run `sudo raspi-config nonint do_serial_cons 1`, and reboot."
        yield Finding(Grade.FAULT, f"A serial console is on {path}.", mend)
    is_built_in = name in ("ttyAMA0", "ttyAMA10", "ttyS0", "serial0")
    if is_built_in and read(root / "proc/device-tree/model").startswith("Raspberry Pi 5"):
        if name != "ttyAMA0" or not (root / "dev/ttyAMA0").exists():
            mend = f"Add `dtoverlay=uart0-pi5` to {BOOT_CONFIG}, reboot, and use /dev/ttyAMA0."
            yield Finding(Grade.FAULT, f"{path} is not the UART on a Pi 5's pins.", mend)
    elif is_built_in and read(root / "proc/device-tree/aliases/serial1").endswith(_PL011):
        mend = f"Add `dtoverlay=disable-bt` to {BOOT_CONFIG}, reboot, and use /dev/ttyAMA0."
        mend += "\nTo keep Bluetooth, add `dtoverlay=miniuart-bt` and `force_turbo=1` instead."
        yield Finding(Grade.FAULT, "Bluetooth has the UART that MIDI needs.", mend)
