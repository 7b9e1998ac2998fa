"""Recall a scene, step to another, or list them."""

import argparse
from typing import Any

from router.box.actions import BY_COMMAND
from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.cli.status import gig_lines
from router.cli.terminal import printable_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("name", nargs="?", metavar="NAME", help="leave it out for the list")
    for action in BY_COMMAND["scene"]:
        if action.is_for_buttons and not action.name.endswith("_part"):
            step, told = action.argument.example, action.label.lower()
            choice.add_argument(
                f"--{step}", dest="step", action="store_const", const=step, help=told
            )
    told = "play NAME, and keep the place in the set list"
    parser.add_argument("--request", action="store_true", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.request and arguments.name is None:
        raise CommandError("Name the song that is requested: mergebox scene NAME --request")
    if arguments.step == "resend":
        ask(arguments, "scene", {"do": "resend"})
        print("The sounds are sent again.")
    elif arguments.step or arguments.name is not None:
        name = {"scene": arguments.name, "request": True} if arguments.request else arguments.name
        print_song(ask(arguments, "scene", {"do": arguments.step} if arguments.step else name))
    else:
        status = ask(arguments, "status")
        lines = [f"{'*' if name == status['scene'] else ' '} {name}" for name in status["scenes"]]
        print(printable_lines(lines) or "The config has no scenes.")
    return 0


def print_song(status: dict[str, Any]) -> None:
    print(printable_lines([f"The scene is {status['scene']}.", *gig_lines(status)]))
