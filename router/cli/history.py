"""Show what has passed through the box in the last hours, or save it as a MIDI file.

The lines are the monitor's, with each change of song, port and config between them.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from router.box.refusal import RefusalError
from router.cli.failure import CommandError
from router.cli.flags import number
from router.cli.lines import add_line_arguments, ports_in, refuse_other_ports, show, wish_in
from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines
from router.librarian.files import check_new, write_new
from router.midi.names import counted
from router.service.recorder.midi_file import MidiFile
from router.service.recorder.time_of_day import DOUBT, read_span


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_line_arguments(parser)
    told = "a time of day such as 21:40, or so long ago, such as 5min"
    parser.add_argument("--since", metavar="TIME", help=told)
    parser.add_argument("--until", metavar="TIME", help="the same, for the end")
    told = "the two minutes before that incident; 1 is the latest"
    parser.add_argument("--incident", type=number(1, 999), metavar="N", help=told)
    parser.add_argument("--save", type=Path, metavar="FILE.mid", help="write a Standard MIDI File")
    parser.add_argument("--force", action="store_true", help="overwrite that file")
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.save:
        check_new(arguments.save, overwrite=arguments.force)
    names = set(ports_in(ask(arguments, "status")))
    for piece in _pieces(arguments) if set(arguments.ports) - names else ():
        names.update(line["port"] for line in piece["events"] if line["port"])  # it may have gone
    refuse_other_ports(arguments, names)
    width, file = max(map(len, names), default=0), MidiFile()
    for place, piece in enumerate(_pieces(arguments)):
        if not (place or piece["time_is_trusted"]):
            print(DOUBT, file=sys.stderr)
        if not place and piece["song"]:
            file.begin_in(piece["song"])
        if arguments.save:
            file.add(piece["events"])
        for line in () if arguments.save else piece["events"]:
            show(arguments, line, width)
    if arguments.save:
        _save(file, arguments)
    return 0


def _pieces(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    try:
        since, until = read_span(arguments.since, arguments.until, now := time.time())
    except RefusalError as error:
        raise CommandError(error) from None
    if arguments.incident is None:  # or it would chase a player for ever
        until = min(until or now, now) + 0.001
    query = {"wish": wish_in(arguments), "span": [since, until], "incident": arguments.incident}
    yield (piece := ask(arguments, "history", query | {"next": None}))
    while piece["next"]:
        yield (piece := ask(arguments, "history", query | {"next": piece["next"]}))


def _save(file: MidiFile, arguments: argparse.Namespace) -> None:
    if not file.messages:
        raise CommandError("The record has no such message for a MIDI file, so none was written.")
    write_new(arguments.save, file.data(), overwrite=arguments.force)
    print(printable_lines([f"Saved {counted(file.messages, 'message')} in {arguments.save}."]))
    if file.left_out:
        print(f"It leaves out {file.left_out:,} SysEx, which the record does not have whole.")
