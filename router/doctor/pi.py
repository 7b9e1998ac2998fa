"""Checks of the sockets that MIDI takes on a Pi. Each takes the root to read its files under."""

import re
from collections.abc import Iterator
from pathlib import Path

from router.card import board
from router.card.drive import FOLDER
from router.doctor.finding import Finding, Grade

_TELL_DEBIAN = "Run `sudo dpkg-reconfigure raspi-firmware`, and reboot."


def usb(root: Path) -> Iterator[Finding]:
    if not (holdoff := board.usb_holdoff(root)):
        return
    if holdoff in ("0", "1"):  # in steps of 125 µs; a keyboard is known to lose notes at 2
        yield Finding(Grade.OK, "USB devices are asked for their notes often enough.")
    else:
        mend = f"Add `dwc_otg.nak_holdoff=0` to the one line of /{FOLDER}/cmdline.txt, and reboot."
        yield Finding(Grade.ADVICE, "Some USB keyboards lose notes on this model of Pi.", mend)


def uart(root: Path, path: str) -> Iterator[Finding]:
    findings = list(_uart_faults(root, path))
    yield from findings or [Finding(Grade.OK, f"No console or Bluetooth is on {path}.")]


def bluetooth(root: Path) -> Iterator[Finding]:
    """Each overlay that takes the good UART from Bluetooth needs a second setting."""
    settings = board.boot_settings(root)
    overlays = re.findall(r"(?m)^dtoverlay=(?:pi3-)?([\w-]+)", "\n".join(settings))
    if "disable-bt" in overlays:
        if any((root / "etc/systemd/system").glob("*.wants/hciuart.service")):
            mend = "Run `sudo systemctl disable hciuart`."
            yield Finding(Grade.ADVICE, "Bluetooth is off, but its UART's service is on.", mend)
    elif "miniuart-bt" in overlays and not {"force_turbo=1", "core_freq=250"} & set(settings):
        text = "Bluetooth is on the mini UART, whose speed changes with the core clock."
        yield Finding(Grade.ADVICE, text, to_set(root, "force_turbo=1"))


def to_set(root: Path, setting: str) -> str:
    """How to give the firmware a setting, so that it lasts."""
    if board.is_plain_debian(root):
        return f"Add `{setting}` to /{board.DEBIANS_EXTRAS}. {_TELL_DEBIAN}"
    return f"Add `{setting}` to /{FOLDER}/config.txt, and reboot."


def _uart_faults(root: Path, path: str) -> Iterator[Finding]:
    name, good = (root / path.lstrip("/")).resolve().name, board.good_uart(root)
    is_debian = board.is_plain_debian(root)
    if board.has_console(root, name):
        mend = f"Take `console={name}` off the kernel's command line, and disable its serial-getty."
        if is_debian:
            mend = f'Set `CONSOLES="tty0"` in /{board.DEBIANS_SETTINGS}. {_TELL_DEBIAN}'
        elif board.is_pi(root):
            mend = "Run `sudo raspi-config nonint do_serial_cons 1`, and reboot."
        yield Finding(Grade.FAULT, f"A serial console is on {path}.", mend)
    if name not in (good, "ttyAMA10", "ttyS0", "ttyS1", "serial0"):
        return
    if board.is_pi_5(root):
        if name != good or not (root / "dev" / good).exists():
            mend = f"{to_set(root, 'dtoverlay=uart0-pi5')} Then use /dev/{good}."
            if is_debian:
                mend = "Use Raspberry Pi OS. Debian has no UART on a Pi 5's pins."
            yield Finding(Grade.FAULT, f"{path} is not the UART on a Pi 5's pins.", mend)
    elif board.bluetooth_has_uart(root):
        mend = f"{to_set(root, 'dtoverlay=disable-bt')} Then use /dev/{good}."
        mend += "\nTo keep Bluetooth, add `dtoverlay=miniuart-bt` and `force_turbo=1` instead."
        if is_debian:
            mend = (
                f"Write `din = yes` in /{FOLDER}/mergebox.txt, reboot twice, and use /dev/{good}."
            )
        yield Finding(Grade.FAULT, "Bluetooth has the UART that MIDI needs.", mend)
