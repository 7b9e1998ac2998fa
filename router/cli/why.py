"""Tell why a note hung: what was sounding at the last panic or crash, and what held it."""

import argparse
import json
import shutil
import sys
import textwrap
from datetime import datetime
from typing import Any

from router.cli.flags import number
from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines
from router.service.recorder.time_of_day import DOUBT

_NONE = "There has been no incident. When a note hangs, send a panic, and then ask again."
_IS_OFF = "The config says `history: off`, so no new incident is recorded."
_WIDEST = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    told = "which incident: 1 is the latest, and 2 the one before"
    parser.add_argument("number", nargs="?", type=number(1, 999), metavar="N", help=told)
    parser.add_argument("--json", action="store_true", help="for a program")
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    answer = ask(arguments, "why", arguments.number)
    incident = answer["incident"]
    if not answer["is_recording"]:
        print(_IS_OFF, file=sys.stderr)
    if arguments.json:
        print(json.dumps(incident, indent=2))
    elif incident:
        print(printable_lines(map(_wrapped, paragraphs(incident))))
        if incident["number"] < answer["count"]:
            print(f"\n`mergebox why {incident['number'] + 1}` tells of the one before.")
    elif answer["is_recording"]:
        print(_NONE)
    return 0


def paragraphs(incident: dict[str, Any]) -> list[str]:
    """Its lines, with an empty one between two paragraphs."""
    head = f"{datetime.fromtimestamp(incident['time']):%Y-%m-%d %H:%M:%S}  {incident['title']}"
    lines = [head] if incident["time_is_trusted"] else [head, DOUBT]
    return lines + [line for text in incident["text"] for line in ("", *text.split("\n"))]


def _wrapped(text: str) -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    return textwrap.fill(text, width, break_on_hyphens=False) if sys.stdout.isatty() else text
