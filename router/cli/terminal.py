"""The user's terminal. Names come from devices and files, and must not move its cursor."""

import signal
from collections.abc import Iterable, Mapping
from typing import Any

from router.service.log import printable


def printable_lines(lines: Iterable[str]) -> str:
    return "\n".join(printable(part) for line in lines for part in line.split("\n"))


def reading_text(reading: Mapping[str, Any]) -> str:
    shown = reading["hex"] if reading["size"] <= 3 else f"{reading['hex'][:5]} .."
    fault = f"  DAMAGED: {reading['fault']}" if reading["fault"] else ""
    return printable(f"{shown:8}  {reading['text']}{fault}")


def end_like_ctrl_c() -> None:
    """So that a command which is killed, or loses its terminal, still clears up."""
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
