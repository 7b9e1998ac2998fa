"""Explain each message of a .syx file, a .mid file or hex text.

The exit status is 1 if a message is damaged.
"""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from router.cli.terminal import reading_text
from router.devices.reading import Reader, Reading
from router.librarian import dumps, files, hex_text
from router.midi.names import counted
from router.midi.parser import CUT, Parser


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="or - for standard input")
    parser.add_argument("--json", action="store_true", help="one line of JSON for each message")


def run(arguments: argparse.Namespace) -> int:
    from router.librarian import midi_files

    path = Path("/dev/stdin") if str(arguments.file) == "-" else arguments.file
    data, parser, faults = files.read_bytes(path), Parser(), 0
    if midi_files.is_midi_file(data):
        found = _timed_readings(midi_files.read_midi_file(path, data))
    else:
        found = _readings(hex_text.as_stream(path, data), parser)
    for number, reading in enumerate(found, 1):
        place = f"{reading['time']:9.3f}" if "time" in reading else f"{number:5}"
        print(json.dumps(reading) if arguments.json else f"{place}  {reading_text(reading)}")
        faults += bool(reading["fault"])
    if parser.stray_bytes:
        print(f"No whole message: {counted(parser.stray_bytes, 'byte')}.", file=sys.stderr)
    if faults:
        print(f"Damaged: {counted(faults, 'message')}.", file=sys.stderr)
    return int(bool(faults or parser.stray_bytes))


def _timed_readings(song: Iterable[tuple[float, bytes]]) -> Iterator[Reading]:
    reader = Reader()
    for at, piece in song:
        for reading in reader.take(piece):
            yield {"time": round(at, 6), **reading}


def _readings(stream: bytes, parser: Parser) -> Iterator[Reading]:
    reader, padding = Reader(), 0
    for part in dumps.parts(stream):
        padding += part.padding
        for block in part.blocks:
            for piece in parser.feed(block):
                yield from reader.take(piece)
        yield from reader.take(CUT)
        parser.reset()
    if padding:
        print(f"Padding: {counted(padding, 'byte')}.", file=sys.stderr)
