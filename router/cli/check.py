"""Check a config file, and print it as it was understood.

No port is opened, so this is safe beside a running daemon. Every error is listed, with its line.
"""

import argparse
from pathlib import Path

from router.cli.terminal import printable_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the rig, as a YAML file")


def run(arguments: argparse.Namespace) -> int:
    from router.config.describe.whole import describe
    from router.config.load import load

    print(printable_lines([describe(load(arguments.config))]))
    print("The config is valid.")
    return 0
