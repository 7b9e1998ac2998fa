"""Silence hung notes on every output.

The panic is woven into the music: it cuts no note that is played after it began, and the clock
goes on.
"""

import argparse

from router.cli.remote import add_socket_argument, ask


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--super",
        action="store_true",
        help="also send a note-off for every key, for synths that ignore All Notes Off",
    )
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    status = ask(arguments, "panic", arguments.super)
    print("Super-panic begun. It takes a few seconds." if arguments.super else "Panic sent.")
    for name, output in status["outputs"].items():
        if not output["up"]:
            print(f"{name} is down, and will get it when it is back.")
    return 0
