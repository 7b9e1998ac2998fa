"""What `monitor` and `history` share: the flags that pick lines, and the text of a line."""

import argparse
import json
from collections.abc import Collection
from datetime import datetime
from typing import Any

from router.cli.failure import CommandError
from router.cli.flags import numbers
from router.cli.terminal import printable_lines, reading_text
from router.config.syntax.problems import Hint, quoted
from router.midi.kinds import KINDS
from router.midi.names import counted
from router.service.reasons import WORDS


def add_line_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ports", nargs="*", metavar="PORT", help="only these, by their names")
    side = parser.add_mutually_exclusive_group()
    for direction in ("input", "output"):
        told = f"only the {direction}s"
        side.add_argument(
            f"--{direction}s", dest="directions", action="append_const", const=direction, help=told
        )
    told = f"only this kind; may be repeated: {', '.join(KINDS)}"
    parser.add_argument("--kind", action="append", choices=KINDS, metavar="KIND", help=told)
    told = "only these channels, such as 1,10-12"
    parser.add_argument("--channel", type=numbers(1, 16), action="extend", help=told)
    parser.add_argument("--all", action="store_true", help="clock ticks and the like too")
    parser.add_argument("--trouble", action="store_true", help="only the held, dropped or damaged")
    parser.add_argument("--json", action="store_true", help="one line of JSON for each event")


def wish_in(arguments: argparse.Namespace) -> dict[str, list[Any]]:
    return {
        "ports": arguments.ports,
        "directions": arguments.directions or [],
        "kinds": arguments.kind or [],
        "channels": arguments.channel or [],
        "flags": [flag for flag in ("all", "trouble") if getattr(arguments, flag)],
    }


def ports_in(status: dict[str, Any]) -> list[str]:
    return [*status["inputs"], *status["outputs"]]


def refuse_other_ports(arguments: argparse.Namespace, names: Collection[str]) -> None:
    for name in set(arguments.ports).difference(names):
        raise CommandError(f"There is no port called {quoted(name)}. {Hint(name, list(names))}")


def show(arguments: argparse.Namespace, line: dict[str, Any], width: int) -> None:
    """`width` is that of the longest name of a port."""
    print(json.dumps(line) if arguments.json else printable_lines([_text(line, width)]))


def _text(line: dict[str, Any], width: int) -> str:
    clock = f"{datetime.fromtimestamp(line['time']):%H:%M:%S.%f}"[:-3]
    if line["event"] == "missed":
        return f"{clock}  Too much to show: {counted(line['count'], 'line')} missed. MIDI flows."
    if line["event"] == "change":
        return f"{clock}  {line['text']}"
    head = f"{clock}  {line['direction'][:-3]:3} {line['port']:{width}}"
    if line["event"] == "dropped":
        return f"{head}  [{line['count']:,} dropped: {WORDS[line['reason']]}]"
    fates = (
        f"  [{what} at {fate['port']}: {WORDS[fate['reason']]}]"
        for what in ("held", "dropped")
        for fate in line[what]
    )
    return f"{head}  {reading_text(line)}{''.join(fates)}"
