"""Turns the record's events into the lines of the monitor and of `history`, and picks among them.

What became of a message follows it on the tape. So a line is whole only once its routing is over.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from router.devices.reading import read_short, read_sysex
from router.engine.counters import Drop
from router.engine.record.events import CHATTER, Event
from router.engine.record.words import OUTPUT, News

Line = dict[str, Any]
"""As docs/reference/monitor.md describes it."""

_CHATTER = tuple(f"{status:02X}" for status in CHATTER)
_ONE_LINE_FOR = 40_000  # microseconds of like drops

# An output's drops that can be laid to the message that has just come. Others hit one that waited.
_SHORT = (Drop.CLOCK, Drop.DIVIDED, Drop.SHARED, Drop.OVERFLOW, Drop.PORT_DOWN)
_LONG = (Drop.SYSEX_LIMIT, Drop.PORT_DOWN)

_NEWS: dict[str, str] = {
    News.START: "The box starts.",
    News.STOP: "The box stops.",
    News.CONFIG: "The config is reloaded.",
    News.SONG: "The song is {text}.",
    News.PART: "The part is {text}.",
    News.UP: "The port {port} is up.",
    News.DOWN: "The port {port} is down: {text}.",
    News.STUCK: "The port {port} takes nothing.",
    News.TIME: "The time of day is set, by {text}.",
    News.PANIC: "Panic.",
    News.CRASH: "The box has crashed.",
    News.FEEDBACK: "A feedback loop, from {text} into {port}.",
    News.INPUT_LOST: "All that {port} holds is released.",
}

_read_short = lru_cache(maxsize=1024)(read_short)


@dataclass(frozen=True)
class Wish:
    """What a watcher wants to see. An empty choice means all."""

    ports: frozenset[str] = frozenset()
    directions: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    channels: frozenset[int] = frozenset()
    flags: frozenset[str] = frozenset()  # all, trouble

    def admits(self, line: Line) -> bool:
        if line["port"] is None:
            return True
        fates = [*line.get("held", ()), *line.get("dropped", ())]
        if self.ports and self.ports.isdisjoint([line["port"], *(f["port"] for f in fates)]):
            return False
        if self.directions and line["direction"] not in self.directions:
            return False
        if line["event"] != "message":
            return True
        is_chatter = line["hex"].startswith(_CHATTER) and not ("all" in self.flags or self.kinds)
        return (
            (not self.kinds or line["kind"] in self.kinds)
            and (not self.channels or line["channel"] in self.channels)
            and bool(fates or line["fault"] if "trouble" in self.flags else not is_chatter)
        )


def change_line(time: float, what: str, text: str, name: str | None = None) -> Line:
    head = {"event": "change", "time": time, "port": None, "direction": None}
    return head | {"what": what, "name": name, "text": text}


class Lines:
    def __init__(self, epoch: int) -> None:
        self.epoch = epoch  # microseconds from the record's clock to the time of day
        self._lines: list[Line] = []
        self._routed: dict[str, Line] = {}  # each input's latest
        self._ended: dict[str, int] = {}  # when that ended a SysEx, if it did
        self._sysex_fates: dict[str, Line] = {}  # of each input's that is under way
        self._inside: tuple[str, bytes] = "", b""  # the port and the SysEx that a reset stands in
        self._drops: dict[tuple[str, int, str], tuple[int, Line]] = {}

    @property
    def awaits_a_sysex(self) -> bool:
        return bool(self._sysex_fates)

    def take(self) -> list[Line]:
        lines, self._lines = self._lines, []
        self._drops.clear()
        return lines

    def add(self, event: Event) -> None:
        if event.kind == "message":
            (port, head), self._inside = self._inside, ("", b"")
            self._message(event, _read_short(event.data, head if port == event.port else b""))
        elif event.kind == "sysex" and event.detail == "open":
            self._inside = event.port, event.data
        elif event.kind == "sysex":
            is_whole = event.detail == "whole"
            self._message(event, read_sysex(event.data, event.number, is_whole=is_whole))
        elif event.kind == "held" or (event.kind == "dropped" and _is_of_its_cause(event)):
            self._fate(event)
        elif event.kind == "dropped":
            self._drop(event)
        elif event.kind == "change":
            self._change(event)

    def _head(self, what: str, event: Event) -> Line:
        direction = "output" if event.role & OUTPUT else "input"
        time = (self.epoch + event.at) / 1e6
        return {"event": what, "time": time, "port": event.port, "direction": direction}

    def _message(self, event: Event, reading: Line) -> None:
        line: Line = self._head("message", event) | reading | {"held": [], "dropped": []}
        self._lines.append(line)
        if not event.role & OUTPUT:
            self._routed[event.port] = line
            self._ended[event.port] = event.at if event.detail == "whole" else -1
            if event.kind == "sysex":
                line |= self._sysex_fates.pop(event.port, {})

    def _fate(self, event: Event) -> None:
        line = self._routed.get(event.by)
        if event.data and self._ended.get(event.by) != event.at:
            line = self._sysex_fates.setdefault(event.by, {"held": [], "dropped": []})
        fate = {"port": event.port, "reason": event.detail}
        if line and fate not in line[event.kind]:
            line[event.kind].append(fate)

    def _drop(self, event: Event) -> None:
        like = event.port, event.role, event.detail
        if like not in self._drops or event.at - self._drops[like][0] > _ONE_LINE_FOR:
            self._lines.append(self._head("dropped", event) | {"reason": event.detail, "count": 0})
            self._drops[like] = event.at, self._lines[-1]
        self._drops[like][1]["count"] += event.number

    def _change(self, event: Event) -> None:
        head, text = self._head("change", event), event.data.decode(errors="ignore")
        words = _NEWS[event.detail].format(port=event.port, text=text or "none")
        name = text if event.detail in (News.SONG, News.PART) else None
        line = change_line(head["time"], event.detail, words, name)
        self._lines.append(line | head if event.port else line)


def _is_of_its_cause(drop: Event) -> bool:
    if not drop.by or drop.number != 1:
        return False
    return drop.detail in (_LONG if drop.data else _SHORT) if drop.role else drop.port == drop.by
