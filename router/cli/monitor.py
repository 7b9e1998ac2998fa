"""Show what passes through the running daemon, and what is held or dropped.

Clock ticks, Active Sensing and time code are left out, unless --all or --kind asks for them.
"""

import argparse
import sys
from contextlib import suppress

from router.cli.failure import CommandError
from router.cli.lines import add_line_arguments, ports_in, refuse_other_ports, show, wish_in
from router.cli.remote import add_socket_argument, ask, follow


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_line_arguments(parser)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    names = ports_in(ask(arguments, "status"))
    refuse_other_ports(arguments, names)
    lines, width = follow(arguments, "monitor", wish_in(arguments)), max(map(len, names), default=0)
    with suppress(KeyboardInterrupt):
        next(lines)
        print("Watching. Ctrl-C ends it.", file=sys.stderr, flush=True)
        for line in lines:
            show(arguments, line, width)
        raise CommandError("The daemon has hung up. It may have stopped.")
    return 0
