"""Recall a scene, step to another, or list them."""

import argparse

from router.cli.remote import add_socket_argument, ask
from router.cli.status import gig_lines
from router.cli.terminal import printable_lines

_STEPS = {
    "next": "go to the next song",
    "previous": "go to the song before",
    "resend": "send the present scene's sounds again, at once",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("name", nargs="?", metavar="NAME", help="leave it out for the list")
    for step, told in _STEPS.items():
        choice.add_argument(f"--{step}", dest="step", action="store_const", const=step, help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.step == "resend":
        ask(arguments, "step", "resend")
        print("The sounds are sent again.")
    elif arguments.step or arguments.name is not None:
        status = ask(
            arguments, "step" if arguments.step else "scene", arguments.step or arguments.name
        )
        print(printable_lines([f"The scene is {status['scene']}.", *gig_lines(status)]))
    else:
        status = ask(arguments, "status")
        lines = [f"{'*' if name == status['scene'] else ' '} {name}" for name in status["scenes"]]
        print(printable_lines(lines) or "The config has no scenes.")
    return 0
