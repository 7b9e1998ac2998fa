"""Recall a scene, or list them."""

import argparse

from router.cli.remote import add_socket_argument, ask


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out for the list")
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.name is not None:
        print(f"The scene is {ask(arguments, 'scene', arguments.name)['scene']}.")
        return 0
    status = ask(arguments, "status")
    lines = [f"{'*' if name == status['scene'] else ' '} {name}" for name in status["scenes"]]
    print("\n".join(lines) or "The config has no scenes.")
    return 0
