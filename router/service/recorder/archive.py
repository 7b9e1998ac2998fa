"""Keeps the record's pages once they are full, compressed, and gives back any page that is left.

The archive is a ring of segments. When the last is full, the oldest is given up whole. Each page is
compressed as its eight columns of bytes. So ticks and Active Sensing become runs, and still keep
their exact times.
"""

import os
import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

from router.common.record_file import (
    ARCHIVE_BYTES,
    CHECKPOINT_BYTES,
    MAPPED_BYTES,
    RING_PAGES,
    RecordFile,
)
from router.engine.record.events import DamagedError, Event, PageReader, time_of
from router.engine.record.words import PAGE_BYTES, PAGE_WORDS

_START = MAPPED_BYTES + CHECKPOINT_BYTES
_SEGMENT = 256 * 1024
_HEAD = struct.Struct("<QQI")  # of a page: its number, its time, and the bytes that follow
_CHECK = 4  # bytes of a checksum, which follow the head
_END = bytes(_HEAD.size + _CHECK)


class _Entry(NamedTuple):
    time: int
    start: int  # of its compressed bytes, in the file
    size: int


class Archive:
    def __init__(self, file: RecordFile, first: int) -> None:
        """Pages before `first` do not count."""
        self._file, self._first = file, first
        found = [
            entry for start in range(0, ARCHIVE_BYTES, _SEGMENT) for entry in self._scan(start)
        ]
        newest = file.newest_page
        self._entries = {n: entry for n, entry in sorted(found) if first <= n < newest}
        self._last = max(self._entries, default=first - 1)
        latest = self._entries.get(self._last)
        self._at = latest.start + latest.size if latest else _START

    def catch_up(self) -> None:
        """Raises `OSError` if there is no memory for it."""
        newest = self._file.newest_page
        for number in range(max(self._last + 1, newest - RING_PAGES), newest):
            if page := self._file.page(number):
                self._add(number, page)
            self._last = number

    def pages(self) -> dict[int, int]:
        """The number and the time of each that is left, in order."""
        newest = self._file.newest_page
        numbers = range(max(self._last + 1, newest - RING_PAGES), newest + 1)
        live = {n: time_of(page) for n in numbers if (page := self._file.page(n))}
        return {number: entry.time for number, entry in self._entries.items()} | live

    def page(self, number: int) -> bytes | None:
        """None if it is gone. Raises `DamagedError`."""
        if (page := self._file.page(number)) or number not in self._entries:
            return page
        _, start, size = self._entries[number]
        try:
            columns = zlib.decompress(os.pread(self._file.fd, size, start))
        except zlib.error:
            raise DamagedError from None
        whole = bytearray(PAGE_BYTES)
        for column in range(8):
            whole[column::8] = columns[column * PAGE_WORDS : (column + 1) * PAGE_WORDS]
        return bytes(whole)

    def read(
        self, reader: PageReader, clock: Callable[[], int], *, chatter: bool = True
    ) -> list[Event] | None:
        """None if its page is gone. Raises `DamagedError`, also for one that ends in the future."""
        if not (page := self.page(reader.number)):
            return None
        events = reader.read(page, chatter=chatter)
        if events and events[-1].at > clock() // 1000:
            raise DamagedError
        return events

    def _add(self, number: int, page: bytes) -> None:
        packer = zlib.compressobj()
        # Each column gets a block, and so a code, of its own.
        blocks = (packer.compress(page[n::8]) + packer.flush(zlib.Z_BLOCK) for n in range(8))
        packed = b"".join(blocks) + packer.flush()
        room = _SEGMENT - (self._at - _START) % _SEGMENT
        if len(packed) + 2 * len(_END) > room:
            self._at = _START + (self._at - _START + room) % ARCHIVE_BYTES
            given_up = range(self._at, self._at + _SEGMENT)
            self._entries = {n: e for n, e in self._entries.items() if e.start not in given_up}
        head = _HEAD.pack(number, time_of(page), len(packed))
        data = head + zlib.crc32(head).to_bytes(_CHECK) + packed + _END
        if os.pwrite(self._file.fd, data, self._at) < len(data):
            raise OSError(0, "there is no room")
        self._entries[number] = _Entry(time_of(page), self._at + len(_END), len(packed))
        self._at += len(_END) + len(packed)

    def _scan(self, start: int) -> list[tuple[int, _Entry]]:
        segment, at, found = os.pread(self._file.fd, _SEGMENT, _START + start), 0, []
        while at + len(_END) <= len(segment):
            head, check = segment[at : at + _HEAD.size], segment[at + _HEAD.size : at + len(_END)]
            number, time, size = _HEAD.unpack(head)
            if zlib.crc32(head).to_bytes(_CHECK) != check:
                break
            found.append((number, _Entry(time, _START + start + at + len(_END), size)))
            at += len(_END) + size
        return found
