"""Write a starter config from the devices that are plugged in.

Each device plays every other one. A file that exists is never overwritten.
"""

import argparse
from pathlib import Path

from router.cli.failure import CommandError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "config",
        nargs="?",
        default="rig.yaml",
        metavar="CONFIG",
        help="the file to write (default: rig.yaml); - prints it",
    )


def run(arguments: argparse.Namespace) -> int:
    from router.ports.starter import starter_config
    from router.ports.survey import survey

    found = survey()
    text, path = starter_config(found), Path(arguments.config)
    if arguments.config == "-":
        print(text, end="")
        return 0
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise CommandError(f"{path} exists. Name another file, or - to print.") from None
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
    if found.problem:
        print(f"Note: {found.problem}.")
    print(f"Wrote {path}. Start it with `mergebox run {path}`.")
    return 0
