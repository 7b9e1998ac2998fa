"""Check what usually goes wrong, and print the mend for each.

It looks at this machine, at the running daemon if there is one, and at the config's ports. The
exit status is 1 if something keeps MIDI from flowing.
"""

import argparse
from contextlib import suppress
from pathlib import Path

from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines
from router.common.places import SYSTEM_CONFIG


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "config",
        nargs="?",
        type=Path,
        metavar="CONFIG",
        help=f"the rig (default: {SYSTEM_CONFIG}, if it exists)",
    )
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.doctor.checkup import checkup
    from router.doctor.finding import Grade

    status = None
    with suppress(CommandError):
        status = ask(arguments, "status")
    findings = list(checkup(chosen_config(arguments), status))
    for finding in findings:
        print(printable_lines(finding.lines()))
    return int(any(finding.grade is Grade.FAULT for finding in findings))


def chosen_config(arguments: argparse.Namespace) -> Path | None:
    return arguments.config or (SYSTEM_CONFIG if SYSTEM_CONFIG.exists() else None)
