"""Frees the UART on the pins for DIN sockets. A UART that is free already is left alone.

The firmware reads its files only at the start. The box never restarts itself: it asks for that.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from router.card import board, overlay, system
from router.card.drive import Drive

_BEGIN, _END = "# From din = yes in mergebox.txt", "# End of din = yes"
_OURS = re.compile(rf"(?ms)^{_BEGIN}\r?$.*?^{_END}\r?$\n?")


def free_uart(root: Path) -> str | None:
    """Its path, if MIDI can have it now."""
    name = board.good_uart(root)
    is_taken = board.bluetooth_has_uart(root) or board.has_console(root, name)
    is_there = board.is_pi(root) and (root / "dev" / name).exists()
    return f"/dev/{name}" if is_there and not is_taken else None


def is_clock_bent(root: Path) -> bool:
    """Some boards' guides load an overlay that turns 38400 baud into 31250."""
    return any(line.startswith("dtoverlay=midi-uart0") for line in board.boot_settings(root))


def set_up(root: Path, values: dict[str, str]) -> Iterator[str]:
    if values.get("din") == "no":
        _write_settings(root, lambda text: _OURS.sub("", text))
    if values.get("din") != "yes" or free_uart(root):
        return
    if not board.is_pi(root):
        yield "din = yes needs a Raspberry Pi. Here, name the serial port in the config."
    elif board.is_pi_5(root) and board.is_plain_debian(root):
        yield "On a Pi 5, din = yes needs Raspberry Pi OS. Debian has no UART on its pins."
    elif _claim(root):
        yield "The DIN sockets are set up. Switch the box off and on once more, and they will play."
    else:
        yield (
            "The DIN sockets are set up, but their UART is not free. Switch the box off and on. "
            "If this message stays, look in config.txt for another line about a UART or Bluetooth."
        )


def _claim(root: Path) -> bool:
    """Return whether anything had to change."""
    drive, lines, is_changed = Drive(root), ["enable_uart=1"], False
    if board.is_pi_5(root):
        lines = ["dtoverlay=uart0-pi5"]
    elif board.bluetooth_has_uart(root) and board.is_plain_debian(root):
        is_changed = drive.keep(f"overlays/{overlay.NAME}.dtbo", overlay.overlay())
        lines.append(f"dtoverlay={overlay.NAME}")
    elif board.bluetooth_has_uart(root):
        lines.append("dtoverlay=disable-bt")
    block = "\n".join([_BEGIN, "[all]", *lines, _END, ""])

    def with_block(text: str) -> str:
        if (ours := _OURS.search(text)) and set(lines) <= set(ours[0].splitlines()):
            return text
        text = _OURS.sub("", text)
        return text + ("\n" if text and not text.endswith("\n") else "") + block

    is_changed |= _write_settings(root, with_block)
    if board.is_plain_debian(root):
        _tell_debian(root / board.DEBIANS_SETTINGS, _with_fixed_consoles)
    return _edit(drive, "cmdline.txt", _without_console) or is_changed


def _write_settings(root: Path, change: Callable[[str], str]) -> bool:
    if board.is_plain_debian(root):
        _tell_debian(root / board.DEBIANS_EXTRAS, change)
    return _edit(Drive(root), "config.txt", change)


def _without_console(line: str) -> str:
    words = line.split()
    kept = [word for word in words if not re.match(r"console=(serial0|ttyAMA0)\b", word)]
    if kept == words:
        return line
    # With none named, the kernel would choose a UART.
    screen = [] if any(word.startswith("console=") for word in kept) else ["console=tty1"]
    return " ".join(screen + kept) + "\n"


def _with_fixed_consoles(text: str) -> str:
    """Left to itself, Debian puts a console on each UART that it finds."""
    chosen = re.findall(r"(?m)^CONSOLES=(.*)", text)
    is_safe = chosen and not re.search("auto|ttyAMA0|serial0", chosen[-1])
    return text if is_safe else f'{text}\n{_BEGIN}\nCONSOLES="tty0"\n'


def _edit(drive: Drive, name: str, change: Callable[[str], str]) -> bool:
    path = drive.folder / name
    return (data := _changed(path, change)) is not None and drive.keep(name, data)


def _tell_debian(path: Path, change: Callable[[str], str]) -> None:
    """So that it outlasts a new kernel. A root that cannot be written gets no new kernel."""
    with suppress(OSError):
        if (data := _changed(path, change)) is not None:
            system.write(path, data, 0o644)


def _changed(path: Path, change: Callable[[str], str]) -> bytes | None:
    text = path.read_bytes().decode("latin-1") if path.exists() else ""
    return new.encode("latin-1") if (new := change(text)) != text else None
