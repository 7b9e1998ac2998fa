"""Show the set list, or pick one and go to its first song."""

import argparse
from collections.abc import Iterator
from typing import Any

from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    told = "a set list, or none to step through all the scenes"
    parser.add_argument("name", nargs="?", metavar="NAME", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    command = "status" if arguments.name is None else "setlist"
    print(printable_lines(_lines(ask(arguments, command, arguments.name))))
    return 0


def _lines(status: dict[str, Any]) -> Iterator[str]:
    setlist = status["setlist"]
    yield f"The set list is {setlist}." if setlist else "No set list is in use."
    for place, song in enumerate(status["songs"], 1):
        yield f"{'*' if place == status['position'] else ' '} {place:3}  {song}"
    if setlist and status["scene"] not in status["songs"]:
        yield f"The scene is {status['scene']}, which is not on it."
    elif status["position"] and status["scene"] != status["songs"][status["position"] - 1]:
        yield f"The scene is {status['scene']}, as a request."
    if others := [name for name in status["setlists"] if name != setlist]:
        yield f"You can pick: {', '.join(others)}."
