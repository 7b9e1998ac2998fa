"""Make the running daemon read its config again.

Ports that have not changed stay open, and held notes and the clock carry on. A file with errors
changes nothing: they are printed, and the exit status is 1.
"""

import argparse

from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    print(printable_lines([" ".join(["The config is reloaded.", *ask(arguments, "reload")])]))
    return 0
