"""The box as an M3 Mix: it obeys that unit's SysEx, and its registers shape the rig."""

from dataclasses import replace
from functools import partial

from router.box.host import Around, Host, Interceptors
from router.devices.catcher import Catcher
from router.devices.dialogue import MalformedError
from router.devices.m3mix import protocol, registers
from router.engine.counters import Drop
from router.engine.inbound.source import Source
from router.engine.own import OwnPlayer
from router.engine.rig import Rig
from router.midi.kinds import SYSEX


class M3MixHost(Host):
    def __init__(self, box: Around) -> None:
        self._box = box
        self._replies = OwnPlayer(box.engine, "m3mix")
        self._catchers: dict[Source, Catcher] = {}

    def shape(self, rig: Rig) -> Rig:
        unit = self._box.setup.m3mix
        return registers.apply(unit, self._box.memory.registers, rig) if unit else rig

    def follow(self, now: int) -> None:
        unit = self._box.setup.m3mix
        self._catchers = {
            source: self._catchers.get(source)
            or Catcher(protocol.HEADS, protocol.LONGEST, partial(self._obey, source))
            for name, source in self._box.engine.sources.items()
            if unit and name in (unit.in1, unit.in2)
        }

    def interceptors(self) -> Interceptors:
        return [(source.spec.name, SYSEX, catcher) for source, catcher in self._catchers.items()]

    def reset(self, now: int) -> None:
        """Forget all that was written by SysEx."""
        self._write(self._box.memory.yaml_registers, now)

    def _write(self, values: bytes, now: int) -> None:
        if values != self._box.memory.registers:
            self._box.remember(replace(self._box.memory, registers=values), now)

    def _obey(self, source: Source, sysex: bytes, now: int) -> bool:
        """Return whether it is for other devices too."""
        unit, values = self._box.setup.m3mix, self._box.memory.registers
        assert unit
        is_for_all = sysex[4] == protocol.ALL_DEVICES
        source.messages[SYSEX] += not is_for_all
        try:
            message = protocol.parse(sysex)
        except MalformedError:
            source.track.drop(Drop.MALFORMED, not is_for_all)
            return is_for_all
        if message.command == protocol.WRITE:
            self._write(protocol.written(values, message), now)
        else:
            self._replies.send(unit.out_b, protocol.answer(message, values), now)
        return is_for_all
