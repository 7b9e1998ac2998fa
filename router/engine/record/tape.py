"""Appends events to a ring of pages, in memory that it is given. It never waits for a reader.

`words.py` has the format. Until it is loaded and turned on, it writes nothing.
"""

from typing import Final

from router.engine.record import words
from router.engine.record.words import (
    FIRST_WORD,
    LARGEST_NUMBER,
    LONGEST_TEXT,
    PAGE_BYTES,
    PAGE_WORDS,
    News,
)

_MOST_NAMES: Final = 253  # on one page, before an event that may add two
_ROOM: Final = 2 * (1 + LONGEST_TEXT // 8) + 3  # words, for those two, a pause and the event
_BLANK: Final = bytes(PAGE_BYTES)
_NEWS: Final = {news: number for number, news in enumerate(News)}


class Name:
    """A port, and its number on the page that it last stood on."""

    def __init__(self, text: str, role: int = 0) -> None:
        self.text, self.role = text, role
        self.page = self.number = 0
        self.is_in_sysex = False  # of an input: what it routes now is a piece of one


class Tape:
    def __init__(self) -> None:
        self.is_on = False
        self.page = 0  # the number of the one that is being written
        self.messages = 0  # how many were ever written
        self.routing: Name | None = None  # the input whose message is on its way
        self.now = 0  # for an event that is given no time
        self._bytes = memoryview(b"")
        self._words = memoryview(b"").cast("Q")
        self._first = self._at = self._full_at = 0  # each is a word of the ring
        self._microseconds = 0
        self._numbers: dict[tuple[str, int], int] = {}

    @property
    def end(self) -> tuple[int, int]:
        """The page and the word where the next event will stand."""
        return self.page, self._at - self._first

    def load(self, ring: memoryview, last_page: int, now: int) -> None:
        """`ring` has a whole number of pages."""
        self._bytes, self._words = ring, ring.cast("Q")
        self.page, self.now, self._microseconds = last_page, now, now // 1000
        self.turn()

    def erase(self) -> None:
        for start in range(0, len(self._bytes), PAGE_BYTES):
            self._bytes[start : start + PAGE_BYTES] = _BLANK
        self.turn()

    def turn(self) -> None:
        """The number goes first and comes last, so that a reader sees if the page was taken."""
        self.page += 1
        first = self._first = self.page * PAGE_WORDS % len(self._words)
        self._words[first] = 0
        self._bytes[8 * first : 8 * first + PAGE_BYTES] = _BLANK
        self._words[first + 1] = self._microseconds
        self._words[first] = self.page
        self._at, self._full_at = first + FIRST_WORD, first + PAGE_WORDS - _ROOM
        self._numbers.clear()

    def message(self, port: Name, by: Name | None, message: bytes, now: int) -> None:
        """A short one."""
        if self._at > self._full_at:
            self.turn()
        word = message[0] | self._number(port) << 24
        if len(message) > 1:
            word |= message[1] << 8
            if len(message) > 2:
                word |= message[2] << 16
            if by is not None:
                word |= self._number(by) << 32
        step = now // 1000 - self._microseconds
        if step > LARGEST_NUMBER:
            self._pause(now)
        elif step > 0:
            self._microseconds += step
            word |= step << 40
        self.messages += 1
        self._put(word)

    def event(
        self, kind: int, port: Name, by: Name | None, first: int, second: int, number: int
    ) -> None:
        """Any other that takes one word."""
        head = self._head(kind, port, by, 0, self.now)
        self._put(head | first << 8 | second << 16 | min(number, LARGEST_NUMBER) << 40)

    def sysex(self, port: Name, head: bytes, size: int, ending: str, now: int) -> None:
        first = self._head(words.SYSEX, port, None, 8 + len(head), now)
        first |= words.ENDINGS.index(ending) << 8 | len(head) << 40
        self.messages += ending != "open"
        self._put_with(first, size.to_bytes(8, "little") + head)

    def tell(self, news: News, now: int, text: str = "", port: Name | None = None) -> None:
        if self.is_on:
            data = _encoded(text)
            first = self._head(words.CHANGE, port, None, len(data), now)
            self._put_with(first | _NEWS[news] << 8 | len(data) << 40, data)

    def _head(self, kind: int, port: Name | None, by: Name | None, follow: int, now: int) -> int:
        """Makes room for an event, and for so many bytes after it."""
        if self._at + follow // 8 > self._full_at:
            self.turn()
        self._pause(now)
        word = kind if port is None else kind | self._number(port) << 24
        return word if by is None else word | self._number(by) << 32

    def _pause(self, now: int) -> None:
        step = now // 1000 - self._microseconds
        if step > 0:
            self._microseconds += step
            self._put(words.PAUSE | step << 8)

    def _number(self, name: Name) -> int:
        if name.page != self.page:
            self._introduce(name)
        return name.number

    def _introduce(self, name: Name) -> None:
        known = name.text, name.role
        if known not in self._numbers:
            number = self._numbers[known] = len(self._numbers) + 1
            data = _encoded(name.text)
            self._put_with(words.NAME | name.role << 8 | number << 24 | len(data) << 40, data)
            if number >= _MOST_NAMES:
                self._full_at = 0
        name.page, name.number = self.page, self._numbers[known]

    def _put(self, word: int) -> None:
        self._words[self._at] = word
        self._at += 1

    def _put_with(self, word: int, data: bytes) -> None:
        start = 8 * (self._at + 1)
        self._bytes[start : start + len(data)] = data
        self._put(word)
        self._at += (len(data) + 7) // 8


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")[:LONGEST_TEXT]
