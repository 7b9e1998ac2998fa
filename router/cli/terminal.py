"""The user's terminal. Names come from devices and files, and must not move its cursor."""

import signal
import sys
from collections.abc import Iterable, Mapping
from threading import Timer, main_thread
from typing import Any

from router.service.log import printable

_AFTER_A_FINALIZER = 0.01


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
    sys.unraisablehook = _keep_interrupt


def _keep_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python discards what is raised while a finalizer runs, even an interrupt."""
    if lost.exc_type is KeyboardInterrupt:
        again = main_thread().ident, signal.SIGTERM
        Timer(_AFTER_A_FINALIZER, signal.pthread_kill, again).start()
    else:
        sys.__unraisablehook__(lost)
