"""Turns the messages that are bound to a control into presses and releases, and consumes them."""

from collections.abc import Callable, Iterator, Mapping

from router.box.actions import ACTIONS
from router.box.footswitch import Footswitch
from router.box.setup import Control
from router.devices.catcher import Catcher
from router.engine.assignment import LayerName
from router.engine.inbound.performer import Performer
from router.engine.inbound.pick_up import UNMOVED
from router.engine.inbound.source import Interceptor, Source
from router.midi.kinds import CONTROL_CHANGE, KINDS, SYSEX
from router.midi.notes import is_strike

Fade = Callable[[LayerName, int, int, int], bool]
"""Takes whose level it is, where its fader was, where that is now, and the time."""

_SONGS_A_BANK = 128


class Binding:
    """One control at work."""

    def __init__(
        self,
        control: Control,
        switch: Footswitch,
        sources: Mapping[str, Source],
        song_count: Callable[[], int],
        fade: Fade,
    ) -> None:
        self.control = control
        self.switch = switch
        self._depths: dict[tuple[Performer, bytes], int] = {}  # by status and controller
        self._banks: dict[tuple[Performer, int], int] = {}  # by channel
        self._numbers = sorted(control.trigger.numbers)
        self._sources, self._song_count, self._fade = sources, song_count, fade
        self._held_by: list[Performer] = []  # several peers may, and the last lets it go
        self._pressed_by: Performer | None = None  # what it has toggled on is this one's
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
            if self.control.bank_from is not None:
                yield from ((CONTROL_CHANGE | c, self._take_bank) for c in trigger.channels)
        elif trigger.message[:1] == b"\xf0":
            yield SYSEX, Catcher([trigger.message], len(trigger.message), self._take_sysex)
        elif trigger.message:
            yield trigger.message[0], self._take_exact

    def let_go(self, now: int) -> None:
        self._depths.clear()
        self._held_by.clear()
        self.switch.let_go(now)

    def lose(self, performer: Performer, now: int) -> None:
        self._depths = {at: depth for at, depth in self._depths.items() if at[0] is not performer}
        self._banks = {at: bank for at, bank in self._banks.items() if at[0] is not performer}
        is_theirs = performer is self._pressed_by or performer in self._held_by
        self._held_by = [other for other in self._held_by if other is not performer]
        if is_theirs:
            self._pressed_by = self._held_by[-1] if self._held_by else None
            if not self._held_by:
                self.switch.let_go(now)

    def end_pad(self, performer: Performer, release: bytes, now: int) -> bool:
        trigger = self.control.trigger
        is_ours = release[1] in trigger.numbers and release[0] & 0x0F in trigger.channels
        if trigger.kind != "note" or not is_ours or not self._takes(self._place(release)):
            return False
        if not (self.control.latching or self.control.invert):  # for those it would be a press
            self._move(performer, False, now, 0)
        return True

    def _place(self, message: bytes) -> int:
        bank = self._banks.get((self._performer(), message[0] & 0x0F), 0)
        return bank * _SONGS_A_BANK + self._numbers.index(message[1])

    def _takes(self, place: int) -> bool:
        """Numbers past the last song are left to the routes."""
        picks_songs = self.control.effect.do in ACTIONS and ACTIONS[self.control.effect.do].counts
        return not picks_songs or place < self._song_count()

    def _performer(self) -> Performer:
        return self._sources[self.control.trigger.input].performer

    def _move(self, performer: Performer, is_closed: bool, now: int, place: int) -> None:
        self._held_by = [other for other in self._held_by if other is not performer]
        if self.control.latching:
            self._tap(now, place)
        elif is_closed != self.control.invert:
            self._held_by.append(performer)
            self._pressed_by = performer
            self.switch.move(is_closed, now, place)
        elif not self._held_by:
            self.switch.move(is_closed, now, place)

    def _tap(self, now: int, place: int) -> None:
        self._pressed_by = self._performer()
        self.switch.tap(now, place)

    def _take_bank(self, message: bytes, now: int) -> list[bytes]:
        if message[1] != self.control.bank_from:
            return [message]
        self._banks[self._performer(), message[0] & 0x0F] = message[2]
        return []

    def _take_numbered(self, message: bytes, now: int) -> list[bytes]:
        if message[1] not in self._numbers:
            return [message]
        kind, place = self.control.trigger.kind, self._place(message)
        if not self._takes(place):
            return [message]
        performer = self._performer()
        if kind == "note":
            self._move(performer, is_strike(message), now, place)
        elif kind == "control_change":
            pedal = performer, message[:2]
            before, self._depths[pedal] = self._depths.get(pedal), message[2]
            is_closed = message[2] >= 64
            if (level := self.control.effect.level) is not None:
                self._fade(level, UNMOVED if before is None else before, message[2], now)
            # A pedal that sweeps moves once. A switch that sends only 127 presses each time.
            elif before is None or (before >= 64) != is_closed or before == message[2] >= 64:
                self._move(performer, is_closed, now, place)
        else:
            self._tap(now, place)
        return []

    def _take_exact(self, message: bytes, now: int) -> list[bytes]:
        if message != self.control.trigger.message:
            return [message]
        self._tap(now, 0)
        return []

    def _take_sysex(self, _: bytes, now: int) -> bool:
        self._tap(now, 0)
        return False
