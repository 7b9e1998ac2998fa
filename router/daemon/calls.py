"""The commands' calls. A command keeps its own alive by asking, so one that dies is noticed."""

from itertools import count
from time import monotonic_ns
from typing import Any

from router.box.box import Box
from router.box.call import Call, Ends
from router.box.refusal import RefusalError
from router.daemon.open_ports import OpenPorts
from router.engine.units import SECOND
from router.ports.midi_path import MidiPath
from router.ports.port import no_such_port

_MOST = 16
_ABANDONED_AFTER = 5 * SECOND


class Calls:
    def __init__(self, box: Box, path: MidiPath, ports: OpenPorts) -> None:
        self._box, self._path, self._ports = box, path, ports
        self._open: dict[int, Call] = {}
        self._numbers = count(1)

    def open(self, ends: Ends) -> int:
        if len(self._open) >= _MOST:
            raise RefusalError(f"{_MOST} commands are at work already. Wait for one to end.")
        self._require(ends)
        # One command's note can be ended by the next. Those that run at once are two players.
        taken = {call.name for call in self._open.values()}
        name = next(name for n in count() if (name := f"command {n}") not in taken)
        number = next(self._numbers)
        self._open[number] = Call(self._box.engine, ends, name, monotonic_ns())
        self._follow()
        return number

    def exchange(self, request: tuple[int, bytes]) -> dict[str, Any]:
        number, data = request
        if not (call := self._open.get(number)):
            raise RefusalError("The daemon gave this command up, as it was silent. Try again.")
        self._require(call.ends)
        call.send(data, monotonic_ns())
        self._path.flush()
        return {
            "heard": call.take_heard().hex(),
            "waiting": call.waiting,
            "lost": call.lost,
            "stray_bytes": call.stray_bytes,
        }

    def close(self, request: tuple[int, bool]) -> None:
        """What an unfinished one holds is released."""
        number, is_finished = request
        if call := self._open.pop(number, None):
            if not is_finished:
                call.release(monotonic_ns())
                self._path.flush()
            self._follow()

    def expire(self, now: int) -> None:
        for number, call in list(self._open.items()):
            if now - call.used > _ABANDONED_AFTER:
                self.close((number, False))

    def _require(self, ends: Ends) -> None:
        inputs = {source.spec.name: port.problem for source, port in self._ports.inputs.items()}
        outputs = {output.spec.name: port.problem for output, port in self._ports.outputs.items()}
        for what, name, problems in (
            ("input", ends.input, inputs),
            ("output", ends.output, outputs),
        ):
            if name is not None and name not in problems:
                raise RefusalError(no_such_port(what, name, problems))
            if name is not None and problems[name]:
                raise RefusalError(f"The {what} {name} is down: {problems[name]}.")

    def _follow(self) -> None:
        self._box.calls = list(self._open.values())
        self._box.hook_up()
