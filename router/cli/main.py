"""The `mergebox` command. Each command imports what it needs only when it is run."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from router import __version__
from router.cli import check, demo, doctor, init, m3mix, panic, ports, reload, run, scene, status
from router.cli.failure import CommandError
from router.config.problems import ConfigError

_COMMANDS = {
    "run": run,
    "check": check,
    "demo": demo,
    "ports": ports,
    "init": init,
    "doctor": doctor,
    "status": status,
    "panic": panic,
    "scene": scene,
    "reload": reload,
    "m3mix": m3mix,
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="mergebox",
        description="Merges and routes MIDI in real time, and hangs no note.",
        epilog="New here? `mergebox demo` needs no MIDI hardware.",
    )
    parser.add_argument("--version", action="version", version=f"mergebox {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, module in _COMMANDS.items():
        text = module.__doc__ or ""
        command = commands.add_parser(name, help=text.partition("\n")[0], description=text)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    if "run" not in arguments:
        parser.print_help(sys.stderr)
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):  # a port's name must print in any locale
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        return int(arguments.run(arguments))
    except (CommandError, ConfigError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 141
