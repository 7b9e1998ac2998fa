"""Send hex bytes or a .syx file, or play a .mid file in time."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.flags import number, pause
from router.config.syntax.problems import quoted
from router.engine.rig import DIN_RATE, UNLIMITED
from router.librarian import dumps, files, hex_text
from router.midi.names import counted, from_hex
from router.midi.parser import Assembler, is_whole

if TYPE_CHECKING:
    from router.librarian.line import CallLine
    from router.librarian.transfer import Progress

_GAP = 0.02
_WORTH_A_BAR = 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("what", nargs="+", metavar="FILE_OR_HEX")
    told = "din, unlimited, or bytes a second (default: din, but unlimited for a .mid)"
    parser.add_argument("--rate", type=_rate, help=told)
    told = f"the pause after each SysEx (default: {_GAP}, but none for a .mid)"
    parser.add_argument("--gap", type=pause, metavar="SECONDS", help=told)
    talking.add_port_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.librarian import midi_files, transfer

    path = Path(name := " ".join(arguments.what))
    data = files.read_bytes(path) if os.path.lexists(name) else None
    if data and midi_files.is_midi_file(data):
        song = midi_files.read_midi_file(path, data)
        count, length = transfer.measure(song)
        with _sending(arguments, plays=True) as (line, bar):
            transfer.play(line, song, length, arguments.gap or 0, bar)
        print(f"Played {counted(count, 'message')}.")
        return 0
    if data is None:
        typed = _typed(name)
        pieces, count, size, padding = iter(typed), len(typed), sum(map(len, typed)), 0
    else:
        stream = hex_text.as_stream(path, data)
        count, size, padding = dumps.check(stream, name)
        pieces = dumps.pieces(stream, name)
    if padding:
        print(f"Leaving out {counted(padding, 'byte')} of padding.", file=sys.stderr)
    arguments.rate = arguments.rate or DIN_RATE
    gap = _GAP if arguments.gap is None else arguments.gap
    try:
        with _sending(arguments, plays=False) as (line, bar):
            show = bar if size > _WORTH_A_BAR else lambda *_: None
            transfer.send(line, pieces, size, arguments.rate, gap, show)
    except KeyboardInterrupt:
        print("Interrupted. The device may have only a part, so send it again.", file=sys.stderr)
        raise
    print(f"Sent {counted(count, 'message')}, {counted(size, 'byte')}.")
    return 0


@contextmanager
def _sending(
    arguments: argparse.Namespace, *, plays: bool
) -> Iterator[tuple["CallLine", "Progress"]]:
    with (
        talking.line_to(arguments, hears=False, plays=plays) as line,
        line.kept_alive(),
        talking.progress() as bar,
    ):
        yield line, bar


def _rate(text: str) -> float:
    return {"din": DIN_RATE, "unlimited": UNLIMITED}.get(text) or number(10, 10_000_000)(text)


def _typed(text: str) -> list[bytes]:
    try:
        data = from_hex(text)
    except ValueError:
        raise CommandError(f"{quoted(text)} is neither a file nor hex bytes.") from None
    if not data or not is_whole(data):
        mend = "Begin each with its status byte, give all its data, and end a SysEx with F7."
        raise CommandError(f"{quoted(text)} is not whole MIDI messages. {mend}")
    return Assembler(len(data)).feed(data)
