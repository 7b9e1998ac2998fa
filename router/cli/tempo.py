"""Show or set the tempo of the box's own clock, tap it, or start and stop it."""

import argparse
from contextlib import suppress

from router.box.action import Need
from router.box.actions import BY_COMMAND
from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.cli.status import tempo_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    words = (action.argument.example for action in BY_COMMAND["tempo"] if action.is_for_buttons)
    told = f"beats a minute, or one of: {', '.join(words)}"
    parser.add_argument("wish", nargs="?", metavar="BPM", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    wish = arguments.wish
    if wish is not None:
        with suppress(ValueError):
            wish = float(wish.casefold().removesuffix("bpm").replace(",", "."))
    status = ask(arguments, "status" if wish is None else "tempo", wish)
    if status["tempo"] is None:
        raise CommandError(Need.CLOCK.value)
    print(tempo_line(status))
    return 0
