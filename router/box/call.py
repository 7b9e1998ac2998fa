"""A command's call to a device, through ports on which the music goes on.

It hears one input and plays one output. The device's own messages are kept from the routes, so
that a dump which was asked for lands in no other instrument. Nor does a System Reset inside one:
an Echoplex with no device ID puts FF bytes into its replies.
"""

from collections.abc import Callable
from dataclasses import dataclass

from router.devices.catcher import Catcher
from router.engine.counters import Drop
from router.engine.engine import Engine
from router.engine.inbound.source import Interceptor
from router.engine.own import OwnPlayer
from router.midi.kinds import END_OF_SYSEX, KIND, RESET, SYSEX
from router.midi.parser import CUT, is_sysex

_MOST_HEARD = 1 << 20
_LONGEST_REPLY = 4096
_DRIVERS_LOSSES = (Drop.TOO_LARGE, Drop.UNSUPPORTED, Drop.OVERRUN)
_BYTE_STREAMS = ("serial", "device")


@dataclass(frozen=True)
class Ends:
    input: str | None
    output: str | None
    heads: tuple[bytes, ...] = ()
    hears_all: bool = False  # and not only SysEx


class Call:
    def __init__(self, engine: Engine, ends: Ends, name: str, now: int) -> None:
        self.name = name
        self.ends = ends
        self.used = now
        source, statuses = ends.input or "", KIND if ends.hears_all else [SYSEX]
        self.ears: list[tuple[str, int, Interceptor]] = [(source, s, self._hear) for s in statuses]
        catcher = Catcher(ends.heads, _LONGEST_REPLY, lambda *_: False)
        self.interceptors: list[tuple[str, int, Interceptor]] = (
            [(source, SYSEX, catcher), (source, RESET, self._catch_reset)] if ends.heads else []
        )
        self.on_send: list[Callable[[bytes, int], None]] = []
        self._engine = engine
        self._player = OwnPlayer(engine, name)
        self._heard = bytearray()
        self._unheard = 0
        self._is_in_sysex = False
        self._losses_before, self._strays_before = self._losses(), self._strays()

    @property
    def waiting(self) -> int:
        return self._player.waiting(self.ends.output or "", written=True)

    @property
    def lost(self) -> int:
        return self._unheard + self._player.dumps_lost + self._losses() - self._losses_before

    @property
    def stray_bytes(self) -> int:
        return self._strays() - self._strays_before

    def send(self, data: bytes, now: int) -> None:
        self.used = now
        if self.ends.output and data:
            self._player.send(self.ends.output, data, now)
            for callback in self.on_send:
                callback(data, now)

    def take_heard(self) -> bytes:
        heard, self._heard = self._heard, bytearray()
        return bytes(heard)

    def release(self, now: int) -> None:
        self._player.release(now)

    def _hear(self, piece: bytes, _: int) -> list[bytes]:
        if is_sysex(piece):
            self._is_in_sysex = piece != CUT and piece[-1] != END_OF_SYSEX
        if len(self._heard) < _MOST_HEARD:
            self._heard += piece or b"\xf6"  # any status byte cuts a SysEx
        else:
            self._unheard += 1
        return [piece]

    def _catch_reset(self, reset: bytes, _: int) -> list[bytes]:
        """ALSA and JACK deliver it ahead of the SysEx that it stood in, so there any may be one."""
        source = self._engine.sources[self.ends.input or ""]
        if not self._is_in_sysex and source.spec.address.key in _BYTE_STREAMS:
            return [reset]
        source.track.drop(Drop.FILTERED)
        return []

    def _strays(self) -> int:
        source = self._engine.sources.get(self.ends.input or "")
        return source.parser.stray_bytes if source else 0

    def _losses(self) -> int:
        output = self._engine.outputs.get(self.ends.output or "")
        source = self._engine.sources.get(self.ends.input or "")
        overruns = source.drops[Drop.OVERRUN] if source else 0
        return overruns + (sum(output.drops[reason] for reason in _DRIVERS_LOSSES) if output else 0)
