"""Show the key, or play this song higher or lower."""

import argparse
from contextlib import suppress

from router.box.actions import BY_COMMAND
from router.cli.remote import add_socket_argument, ask
from router.cli.status import key_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    words = (action.argument.example for action in BY_COMMAND["transpose"] if action.is_for_buttons)
    told = f"semitones from the song's own key, such as -2, or one of: {', '.join(words)}"
    parser.add_argument("wish", nargs="?", metavar="N", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    wish = arguments.wish
    if wish is not None:
        with suppress(ValueError):
            wish = int(wish)
    print(key_line(ask(arguments, "status" if wish is None else "transpose", wish)))
    return 0
