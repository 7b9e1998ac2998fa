"""The `mergebox` command. Each command imports what it needs only when it is run."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from router import __version__
from router.cli.failure import CommandError
from router.cli.terminal import printable_lines
from router.config.syntax.problems import ConfigError
from router.devices.dialogue import DeviceError
from router.librarian.files import FileError

_COMMANDS = (
    *("run", "check", "demo", "ports", "init", "doctor", "status", "panic"),
    *("scene", "part", "setlist", "transpose", "level", "tempo", "reload", "panel"),
    *("monitor", "why", "history", "report"),
    *("decode", "send", "receive", "simulate", "bench", "schema", "card"),
)


def every_command() -> tuple[str, ...]:
    from router.devices.table import DEVICES  # the daemon need not load them all

    return *_COMMANDS, *(device.name for device in DEVICES if device.has_command)


def parser_of(names: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mergebox",
        description="Merges and routes MIDI in real time, and hangs no note.",
        epilog="New here? `mergebox demo` needs no MIDI hardware.",
    )
    parser.add_argument("--version", action="version", version=f"mergebox {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in names:
        module = import_module(f"router.cli.{name}")
        text = module.__doc__ or ""
        command = commands.add_parser(name, help=text.partition("\n")[0], description=text)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    first = words[0] if words else None
    known = _COMMANDS if first in _COMMANDS else every_command()
    parser = parser_of([first] if first and first in known else known)
    arguments = parser.parse_args(argv)
    if "run" not in arguments:
        parser.print_help(sys.stderr)
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):  # a port's name must print in any locale
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        return int(arguments.run(arguments))
    except (CommandError, ConfigError, DeviceError, FileError) as error:
        print(printable_lines([str(error)]), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 141
