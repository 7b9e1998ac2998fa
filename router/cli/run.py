"""Run the daemon in the foreground.

SIGHUP reloads the config. SIGUSR1 sends a panic and SIGUSR2 a super-panic. SIGTERM, SIGQUIT and
Ctrl-C release every sounding note and then exit.
"""

import argparse
from pathlib import Path

from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument
from router.daemon import places


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the rig, as a YAML file")
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.config.load import load
    from router.daemon import daemon
    from router.daemon.instance_lock import LockError

    config = load(arguments.config)
    socket = places.chosen_socket(arguments.socket) or config.socket or places.default_socket()
    try:
        return daemon.run(arguments.config, config, Path(socket))
    except LockError as error:
        raise CommandError(error) from None
