"""Blanks a secret in the free clusters of a FAT drive, where an editor leaves its earlier saves.

Only the secret's own bytes are written, and only in clusters that belong to no file. So the drive
may stay mounted, and the power may go.
"""

import os
import re
import struct
import time
from collections.abc import Collection, Iterator
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

_PIECE = 1 << 20
_BEYOND = 4 << 20  # a drive fills from its start, so little past its last file was ever written
_PATIENCE = 10  # seconds
_FEWEST_CLUSTERS = 4085  # below that it is FAT12, which no boot drive is


def blank_freed(device: Path, secrets: Collection[bytes]) -> None:
    """Raises `OSError`."""
    secret = re.compile(b"|".join(map(re.escape, sorted(secrets, key=len, reverse=True))))
    overlap, deadline = max(map(len, secrets)), time.monotonic() + _PATIENCE
    with device.open("rb", buffering=0) as drive:
        for start, end in _free_stretches(drive):
            for at in range(start, end, _PIECE):
                if time.monotonic() > deadline:
                    raise OSError(0, "the drive is too slow to search")
                piece = os.pread(drive.fileno(), min(_PIECE + overlap, end - at), at)
                for found in secret.finditer(piece):
                    _blank(device, at + found.start(), len(found[0]))


def _blank(device: Path, start: int, length: int) -> None:
    with device.open("r+b", buffering=0) as drive:
        os.pwrite(drive.fileno(), bytes(length), start)
        os.fsync(drive.fileno())


def _free_stretches(drive: BinaryIO) -> Iterator[tuple[int, int]]:
    """In bytes. There are none unless it is FAT16 or FAT32."""
    head = drive.read(512)
    if b"FAT" not in (head[54:57], head[82:85]):
        return
    sector, per_cluster, reserved, tables, names, few, short = struct.unpack_from(
        "<HBHBHHxH", head, 11
    )
    many, long = struct.unpack_from("<II", head, 32)
    cluster, table_size = sector * per_cluster, (short or long) * sector
    first = reserved * sector + tables * table_size + -(-names * 32 // sector) * sector
    count = ((few or many) * sector - first) // cluster
    if short and count < _FEWEST_CLUSTERS:
        return
    table = os.pread(drive.fileno(), table_size, reserved * sector)
    entries = memoryview(table).cast("H" if short else "I")[2 : count + 2]
    at = first
    for is_used, run in groupby(entries, bool):
        start, at = at, at + cluster * sum(1 for _ in run)
        if not is_used:
            is_last = at == first + cluster * len(entries)
            yield start, min(at, start + _BEYOND) if is_last else at
