"""Reads a Standard MIDI File as messages with their times."""

import io
from pathlib import Path

import mido

from router.librarian.files import FileError

Song = list[tuple[float, bytes]]
"""In seconds from its start."""


def is_song(data: bytes) -> bool:
    return data[:4] == b"MThd" or (data[:4], data[8:12]) == (b"RIFF", b"RMID")


def read_song(path: Path, data: bytes) -> Song:
    song: Song = []
    try:
        file, at = mido.MidiFile(file=io.BytesIO(data[data.index(b"MThd") :])), 0.0
        if file.type == 2 or file.ticks_per_beat <= 0:
            raise FileError(f"{path} is of type 2, or timed in frames. Save it as type 0 or 1.")
        for message in file:
            at += message.time
            if not message.is_meta:
                song.append((at, bytes(message.bin())))
    except FileError:
        raise
    except Exception as error:  # mido has no error of its own for a damaged file
        raise FileError(
            f"{path} is a damaged MIDI file: {str(error) or 'it ends early'}."
        ) from None
    # mido ends each packet of a divided SysEx with an F7, and so would make half a dump look whole.
    if any(sysex[1:] not in data for sysex in {m for _, m in song if m[0] == 0xF0}):
        raise FileError(f"{path} divides a SysEx into packets. Save that dump as .syx.")
    return song
