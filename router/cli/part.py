"""Go to a part of the song, step to another, or list them."""

import argparse

from router.box.actions import ACTIONS
from router.cli.remote import add_socket_argument, ask
from router.cli.scene import print_song
from router.cli.terminal import printable_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("name", nargs="?", metavar="NAME", help="leave it out for the list")
    for way in ("next", "previous"):
        step = f"{way}_part"
        told = ACTIONS[step].label.lower()
        choice.add_argument(f"--{way}", dest="step", action="store_const", const=step, help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.step or arguments.name is not None:
        wish = {"do": arguments.step} if arguments.step else {"part": arguments.name}
        print_song(ask(arguments, "scene", wish))
        return 0
    status = ask(arguments, "status")
    here = status["part_position"], status["part"]
    lines = [
        f"{'*' if (place, part) == here else ' '} {place:3}  {part}"
        for place, part in enumerate(status["parts"], 1)
    ]
    if status["part"] not in (None, *status["parts"]):
        lines.append(f"The part is {status['part']}, which is not in the order.")
    print(printable_lines(lines) or "This song has no parts.")
    return 0
