"""Run the daemon in the foreground.

SIGHUP reloads the config. SIGUSR1 sends a panic and SIGUSR2 a super-panic. SIGTERM, SIGQUIT and
Ctrl-C release every sounding note and then exit.
"""

import argparse
from pathlib import Path

from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument
from router.common import places


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the rig, as a YAML file")
    told = "if CONFIG cannot be used, play the last config that ran instead of exiting"
    parser.add_argument("--fallback", action="store_true", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.common import fallback
    from router.config.load import load
    from router.daemon import daemon
    from router.daemon.instance_lock import LockError

    path = arguments.config
    config, trouble = fallback.choose(path) if arguments.fallback else (load(path), None)
    chosen = places.chosen_socket(arguments.socket)
    sockets = [Path(chosen or config.socket or places.default_socket())]
    if arguments.fallback and config.socket and not chosen:
        sockets.append(places.default_socket())
    try:
        return daemon.run(path, config, sockets, trouble)
    except LockError as error:
        raise CommandError(error) from None
