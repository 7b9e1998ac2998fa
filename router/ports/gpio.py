"""GPIO lines, through gpiod 2. A button or switch closes its line to ground."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from router.ports.port import PortError

_DEBOUNCE = timedelta(milliseconds=20)  # the kernel does it
_RISE_TIME = 0.02  # for a pull-up to charge a long cable, or a capacitor across the button
_HEADER = "pinctrl-"  # the label of a Pi's header chip, whose number varies


class Lines:
    def __init__(self, chip: str | None, buttons: Sequence[int], leds: Sequence[int]) -> None:
        """This may block. It raises `PortError`, and the rest `OSError`."""
        try:
            import gpiod
            from gpiod.line import Bias, Direction, Edge, Value
        except ImportError:
            raise PortError("gpiod 2 is not installed; it is mergebox's `gpio` extra") from None
        self._buttons = buttons
        self._values = (Value.INACTIVE, Value.ACTIVE)
        self._closing = gpiod.EdgeEvent.Type.RISING_EDGE  # edges follow active_low
        pulled_up = gpiod.LineSettings(
            direction=Direction.INPUT, bias=Bias.PULL_UP, active_low=True
        )
        watched = replace(pulled_up, edge_detection=Edge.BOTH, debounce_period=_DEBOUNCE)
        led = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=Value.INACTIVE)
        first, then = (
            dict.fromkeys(buttons, button) | dict.fromkeys(leds, led)
            for button in (pulled_up, watched)
        )
        try:
            self._request = _request(gpiod, _find(gpiod, chip), first, then)
        except PermissionError:
            raise PortError("permission denied; add this user to the group gpio") from None
        except (OSError, ValueError) as error:
            raise PortError(f"its lines cannot be had ({error})") from None

    def closed(self) -> dict[int, bool]:
        values = self._request.get_values(self._buttons) if self._buttons else []
        return {n: v is self._values[1] for n, v in zip(self._buttons, values, strict=True)}

    async def watch(self, moved: Callable[[int, bool], None]) -> None:
        loop, ready = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self._request.fd, ready.set)
        try:
            while await ready.wait():
                ready.clear()
                while self._request.wait_edge_events(0):  # else the read would block
                    for event in self._request.read_edge_events():
                        moved(event.line_offset, event.event_type is self._closing)
        finally:
            loop.remove_reader(self._request.fd)

    def light(self, leds: Mapping[int, bool]) -> None:
        self._request.set_values({line: self._values[lit] for line, lit in leds.items()})

    def close(self) -> None:
        self._request.release()


def _request(gpiod: Any, path: str, first: Mapping[int, Any], then: Mapping[int, Any]) -> Any:
    """The kernel's debouncer starts from the level that it finds, and most of a Pi's lines boot
    pulled down. Started together with the pull-up, it could take an open button for a closed one.
    """
    request = gpiod.request_lines(path, consumer="mergebox", config=first)
    try:
        time.sleep(_RISE_TIME)
        request.reconfigure_lines(then)
    except (OSError, ValueError):
        request.release()
        raise
    return request


def _find(gpiod: Any, wanted: str | None) -> str:
    if wanted and "/" in wanted:
        return wanted
    for path in sorted(Path("/dev").glob("gpiochip*")):
        with gpiod.Chip(str(path)) as chip:
            label = chip.get_info().label
        if wanted in (label, path.name) or (not wanted and label.startswith(_HEADER)):
            return str(path)
    raise PortError(f"there is no chip {wanted or 'for a Pi header; name one with gpio.chip'}")
