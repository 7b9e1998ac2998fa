"""Show what passes through the running daemon, and what is held or dropped.

Clock ticks, Active Sensing and time code are left out, unless --all or --kind asks for them.
"""

import argparse
import json
import sys
from contextlib import suppress
from datetime import datetime
from typing import Any

from router.cli.failure import CommandError
from router.cli.flags import numbers
from router.cli.remote import add_socket_argument, ask, follow
from router.cli.terminal import printable_lines, reading_text
from router.config.syntax.problems import Hint, quoted
from router.midi.kinds import KINDS
from router.midi.names import counted
from router.service.reasons import WORDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    status = ask(arguments, "status")
    names = [*status["inputs"], *status["outputs"]]
    for name in set(arguments.ports).difference(names):
        raise CommandError(f"There is no port called {quoted(name)}. {Hint(name, names)}")
    wish = {
        "ports": arguments.ports,
        "directions": arguments.directions or [],
        "kinds": arguments.kind or [],
        "channels": arguments.channel or [],
        "flags": [flag for flag in ("all", "trouble") if getattr(arguments, flag)],
    }
    lines, width = follow(arguments, "monitor", wish), max(map(len, names), default=0)
    with suppress(KeyboardInterrupt):
        next(lines)
        print("Watching. Ctrl-C ends it.", file=sys.stderr, flush=True)
        for line in lines:
            print(json.dumps(line) if arguments.json else printable_lines([_text(line, width)]))
        raise CommandError("The daemon has hung up. It may have stopped.")
    return 0


def _text(line: dict[str, Any], width: int) -> str:
    clock = f"{datetime.fromtimestamp(line['time']):%H:%M:%S.%f}"[:-3]
    if line["event"] == "missed":
        return f"{clock}  Too much to show: {counted(line['count'], 'line')} missed. MIDI flows."
    head = f"{clock}  {line['direction'][:-3]:3} {line['port']:{width}}"
    if line["event"] == "dropped":
        return f"{head}  [{line['count']:,} dropped: {WORDS[line['reason']]}]"
    fates = (
        f"  [{what} at {fate['port']}: {WORDS[fate['reason']]}]"
        for what in ("held", "dropped")
        for fate in line[what]
    )
    return f"{head}  {reading_text(line)}{''.join(fates)}"
