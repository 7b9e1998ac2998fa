"""One port's way onto the tape. It also counts the port's drops, so that none goes untold.

A SysEx is written once, when it ends: its head and its size.
"""

from typing import Final

from router.engine.counters import Drop
from router.engine.record import words
from router.engine.record.tape import Name, Tape
from router.engine.record.words import SYSEX_HEAD, News
from router.engine.rig import OutputSpec
from router.midi.controllers import SOSTENUTO, SUSTAIN, ends_notes
from router.midi.gestures import KEEP_NOTES
from router.midi.kinds import CONTROL_CHANGE, END_OF_SYSEX, POLY_PRESSURE, REAL_TIME, RESET, SYSEX
from router.midi.notes import is_strike

_REASONS: Final = {reason: number for number, reason in enumerate(words.REASONS)}
_OPEN_HEAD: Final = 16  # bytes that show whose SysEx is under way


class Track:
    def __init__(self, tape: Tape, name: Name, reasons: tuple[Drop, ...]) -> None:
        self.tape, self.name = tape, name
        self.drops = dict.fromkeys(reasons, 0)
        self._head = bytearray()  # of the SysEx under way
        self._size = 0

    def message(self, message: bytes, by: Name | None, now: int) -> None:
        """A short one. At an output, `by` is whose it is."""
        if self._size:
            self._interrupt(message[0], now)
        if self.tape.is_on:
            self.tape.message(self.name, by, message, now)

    def piece(self, piece: bytes, now: int) -> None:
        """Of a SysEx, as the parser gives it."""
        begins = len(piece) > 0 and piece[0] == SYSEX
        if self._size and (begins or len(piece) == 0):
            self._end("cut", now)
        if self._size or begins:
            if self._size < SYSEX_HEAD:
                self._head += piece[: SYSEX_HEAD - self._size]
            self._size += len(piece)
            if piece[-1] == END_OF_SYSEX:
                self._end("whole", now)

    def drop(self, reason: Drop, count: int = 1) -> None:
        if count:
            self.drops[reason] = self.drops.get(reason, 0) + count
            self._fate(words.DROPPED, reason, count, self.tape.routing)

    def drop_of(self, by: Name, reason: Drop) -> None:
        """A message that may have waited, and so has nothing to do with what is routed now."""
        routing = self.tape.routing
        self.drops[reason] += 1
        self._fate(
            words.DROPPED, reason, 1, routing if routing and routing.text == by.text else None
        )

    def hold(self, message: bytes, by: Name | None, reason: str) -> None:
        """A short message must wait here, or with no bytes, a SysEx."""
        routing = self.tape.routing
        if routing is not None:
            self._fate(words.HELD, reason, 1, routing)
        self.keep_back(message, by, reason)

    def keep_back(self, message: bytes, by: Name | None, reason: str) -> None:
        """It does not leave now. That is of note only if it would end a note."""
        if self.tape.is_on and len(message) == 3 and _ends_a_note(message):
            self.tape.event(words.RELEASE, self.name, by, message[0], message[1], _REASONS[reason])

    def share(self, release: bytes, holders: list[str], *, is_struck: bool) -> None:
        """These inputs now hold that key or pedal."""
        for place, name in enumerate(holders if self.tape.is_on else []):
            step = "more" if place else "struck" if is_struck else "held"
            sharing = words.SHARINGS.index(step)
            self.tape.event(words.SHARED, self.name, Name(name), release[0], release[1], sharing)

    def latch(self, message: bytes, by: Name) -> None:
        """It is about to be offered, and will outlast its key or its switch."""
        if self.tape.is_on:
            self.tape.event(words.LATCHED, self.name, by, message[0], message[1], 0)

    def tell(self, news: News, now: int, text: str = "") -> None:
        self.tape.tell(news, now, text, self.name)

    def _fate(self, kind: int, reason: str, count: int, of: Name | None) -> None:
        if self.tape.is_on:
            is_long = of is not None and of.is_in_sysex
            self.tape.event(kind, self.name, of, _REASONS[reason], int(is_long), count)

    def _interrupt(self, status: int, now: int) -> None:
        """An Echoplex puts a reset inside its SysEx, so there it counts whose that is."""
        if status < REAL_TIME:
            self._end("cut", now)
        elif status == RESET and self.tape.is_on:
            self.tape.sysex(self.name, bytes(self._head[:_OPEN_HEAD]), self._size, "open", now)

    def _end(self, ending: str, now: int) -> None:
        if self.tape.is_on:
            self.tape.sysex(self.name, bytes(self._head), self._size, ending, now)
        self._head.clear()
        self._size = 0


def name_of_output(spec: OutputSpec) -> Name:
    role = words.OUTPUT + words.RAW * spec.raw
    role += words.HAS_SUSTAIN * (SUSTAIN in spec.pedals)
    return Name(spec.name, role + words.HAS_SOSTENUTO * (SOSTENUTO in spec.pedals))


def _ends_a_note(message: bytes) -> bool:
    if message[0] & 0xF0 == CONTROL_CHANGE:
        return ends_notes(message[1]) or (message[1] in KEEP_NOTES and message[2] < 64)
    return message[0] < POLY_PRESSURE and not is_strike(message)
