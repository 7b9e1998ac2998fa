"""Turns the messages that are bound to a control into presses and releases, and consumes them."""

from collections.abc import Callable, Iterator, Mapping

from router.box.footswitch import Footswitch
from router.box.setup import Control
from router.devices.catcher import Catcher
from router.engine.inbound.performer import Performer
from router.engine.inbound.source import Interceptor, Source
from router.midi.kinds import KINDS, SYSEX
from router.midi.notes import is_strike


class Binding:
    """One control at work."""

    def __init__(
        self,
        control: Control,
        switch: Footswitch,
        sources: Mapping[str, Source],
        song_count: Callable[[], int],
    ) -> None:
        self.control = control
        self.switch = switch
        self._depths: dict[bytes, int] = {}  # by status and controller
        self._numbers = sorted(control.trigger.numbers)
        self._sources, self._song_count = sources, song_count
        self._moved_by: Performer | None = None
        self.interceptors = [
            (control.trigger.input, *interceptor) for interceptor in self._interceptors()
        ]

    def _interceptors(self) -> Iterator[tuple[int, Interceptor]]:
        trigger = self.control.trigger
        if trigger.kind in KINDS:
            statuses = [
                status for status in KINDS[trigger.kind] if status & 0x0F in trigger.channels
            ]
            yield from ((status, self._take_numbered) for status in statuses)
        elif trigger.message[:1] == b"\xf0":
            yield SYSEX, Catcher([trigger.message], len(trigger.message), self._take_sysex)
        elif trigger.message:
            yield trigger.message[0], self._take_exact

    def let_go(self, now: int) -> None:
        self._depths.clear()
        self.switch.let_go(now)

    def lose(self, performer: Performer, now: int) -> None:
        if performer is self._moved_by:
            self.let_go(now)

    def end_pad(self, release: bytes, now: int) -> bool:
        trigger = self.control.trigger
        is_ours = release[1] in trigger.numbers and release[0] & 0x0F in trigger.channels
        if trigger.kind != "note" or not is_ours or not self._takes(release[1]):
            return False
        if not (self.control.latching or self.control.invert):  # for those it would be a press
            self.switch.move(False, now)
        return True

    def _takes(self, number: int) -> bool:
        """Numbers past the last song are left to the routes."""
        picks_songs = self.control.action.do == "scene_by_number"
        return not picks_songs or self._numbers.index(number) < self._song_count()

    def _note_mover(self) -> None:
        self._moved_by = self._sources[self.control.trigger.input].performer

    def _take_numbered(self, message: bytes, now: int) -> list[bytes]:
        if message[1] not in self._numbers or not self._takes(message[1]):
            return [message]
        kind, place = self.control.trigger.kind, self._numbers.index(message[1])
        self._note_mover()
        if kind == "note":
            self.switch.move(is_strike(message), now, place)
        elif kind == "control_change":
            # A pedal that sweeps moves once. A switch that sends only 127 presses each time.
            before, self._depths[message[:2]] = self._depths.get(message[:2]), message[2]
            is_closed = message[2] >= 64
            if before is None or (before >= 64) != is_closed or before == message[2] >= 64:
                self.switch.move(is_closed, now, place)
        else:
            self.switch.tap(now, place)
        return []

    def _take_exact(self, message: bytes, now: int) -> list[bytes]:
        if message != self.control.trigger.message:
            return [message]
        self._note_mover()
        self.switch.tap(now)
        return []

    def _take_sysex(self, _: bytes, now: int) -> bool:
        self._note_mover()
        self.switch.tap(now)
        return False
