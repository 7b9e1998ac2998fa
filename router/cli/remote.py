"""Finds the running daemon, and says what to do when it cannot be reached."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from router.cli.failure import CommandError
from router.common import places
from router.service.client import RefusedError, conversation, request


class NoDaemonError(CommandError):
    """Nothing listens on the control socket."""


def add_socket_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--socket",
        metavar="PATH",
        help="the daemon's control socket (default: $MERGEBOX_SOCKET, else the usual place)",
    )


def ask(arguments: argparse.Namespace, command: str, argument: object = None) -> Any:
    with _reaching(arguments) as path:
        return request(path, command, argument)


def follow(arguments: argparse.Namespace, command: str, argument: object) -> Iterator[Any]:
    """The result, and then each line until the daemon hangs up."""
    with _reaching(arguments) as path, conversation(path, command, argument) as (result, lines):
        yield result
        yield from lines


@contextmanager
def _reaching(arguments: argparse.Namespace) -> Iterator[Path]:
    path = places.chosen_socket(arguments.socket) or places.running_socket()
    try:
        yield path
    except (FileNotFoundError, ConnectionRefusedError):
        raise NoDaemonError(
            f"No mergebox is running on {path}. Start one with `mergebox run CONFIG`, "
            "or with `sudo systemctl start mergebox`, or name its socket with --socket."
        ) from None
    except PermissionError:
        raise CommandError(f"You may not use {path}. Join the group audio, or use sudo.") from None
    except (OSError, ValueError) as error:
        raise CommandError(f"No answer came from {path} ({error}). See the daemon's log.") from None
    except RefusedError as error:
        raise CommandError(error) from None
