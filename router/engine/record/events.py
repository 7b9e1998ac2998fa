"""Reads a page of the record back, as far as it is written. It trusts no word of it."""

from typing import NamedTuple

from router.engine.record import words
from router.engine.record.words import FIRST_WORD, PAGE_WORDS, News
from router.midi.kinds import ACTIVE_SENSING, CLOCK, LENGTH, MTC, SYSEX

CHATTER = (CLOCK, ACTIVE_SENSING, MTC)

_NEWS = [news.value for news in News]
_NOBODY = "", 0


class DamagedError(Exception):
    pass


class Event(NamedTuple):
    """Incidents are stored as these. So the kinds and their fields are a stored format.

    | Kind       | `data`              | `detail`             | `number` |
    | `message`  | A short message     |                      |          |
    | `sysex`    | Its head            | whole, cut or open   | Its size |
    | `dropped`  | F0 if it is a SysEx | The reason           | How many |
    | `held`     | The same            | The reason           | 1        |
    | `release`  | Its first two bytes | Why it has not left  |          |
    | `shared`   | Its first two bytes | held, struck or more |          |
    | `latched`  | Its first two bytes |                      |          |
    | `change`   | A text              | Which `News` it is   |          |
    """

    at: int  # microseconds on the monotonic clock
    kind: str
    port: str
    role: int
    by: str  # the input that it comes from, or that was being routed; empty for none
    data: bytes
    detail: str = ""
    number: int = 0


def time_of(page: bytes) -> int:
    """No event of that page is earlier, and none of the page before is later."""
    return memoryview(page).cast("Q")[1]


class PageReader:
    def __init__(self, number: int) -> None:
        self.number = number
        self.word = FIRST_WORD
        self._at = 0
        self._names: dict[int, tuple[str, int]] = {0: _NOBODY}

    def read(self, page: bytes, end: int = PAGE_WORDS, *, chatter: bool = True) -> list[Event]:
        """What it has not read yet, up to that word. Raises `DamagedError`."""
        try:
            return self._read(page, end, () if chatter else CHATTER)
        except (LookupError, ValueError, TypeError):
            self.word = PAGE_WORDS
            raise DamagedError from None

    def _read(self, page: bytes, end: int, left_out: tuple[int, ...]) -> list[Event]:
        row, names, events = memoryview(page).cast("Q"), self._names, []
        place, at = self.word, row[1] if self.word == FIRST_WORD else self._at
        while place < end and (word := row[place]):
            place += 1
            kind = word & 0xFF
            if kind >= 0x80:
                at += word >> 40
                if kind not in left_out:
                    if word & 0x808000 or not LENGTH[kind]:
                        raise ValueError
                    (port, role), (by, _) = names[word >> 24 & 0xFF], names[word >> 32 & 0xFF]
                    data = (word & 0xFFFFFF).to_bytes(3, "little")[: LENGTH[kind]]
                    events.append(Event(at, "message", port, role, by, data))
            elif kind == words.PAUSE:
                at += word >> 8
            else:
                follow = _bytes_after(word)
                if 8 * place + follow > len(page):
                    raise ValueError
                if event := self._other(word, at, page[8 * place : 8 * place + follow]):
                    events.append(event)
                place += (follow + 7) // 8
        self.word, self._at = place, at
        return events

    def _other(self, word: int, at: int, data: bytes) -> Event | None:
        kind, first, second, port, by = word.to_bytes(8, "little")[:5]
        if kind == words.NAME:
            self._names[port] = data.decode(errors="ignore"), first
            return None
        about, number = (*self._names[port], self._names[by][0]), word >> 40
        if kind == words.SYSEX and data[8] == SYSEX:
            size = int.from_bytes(data[:8], "little")
            return Event(at, "sysex", *about, data[8:], words.ENDINGS[first], size)
        if kind in (words.DROPPED, words.HELD):
            what = "held" if kind == words.HELD else "dropped"
            return Event(at, what, *about, b"\xf0" * bool(second), words.REASONS[first], number)
        if kind == words.RELEASE and second < 0x80:
            return Event(at, "release", *about, bytes((first, second)), words.REASONS[number])
        if kind == words.SHARED and second < 0x80:
            return Event(at, "shared", *about, bytes((first, second)), words.SHARINGS[number])
        if kind == words.LATCHED and second < 0x80:
            return Event(at, "latched", *about, bytes((first, second)))
        if kind == words.CHANGE:
            return Event(at, "change", *about, data, _NEWS[first])
        raise ValueError


def _bytes_after(word: int) -> int:
    kind, number = word & 0xFF, word >> 40
    return 8 + number if kind == words.SYSEX else number * (kind in (words.NAME, words.CHANGE))
