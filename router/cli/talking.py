"""What the commands that talk to a device share: the choice of ports, progress, and backups."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from router.cli.failure import CommandError
from router.cli.flags import seconds
from router.cli.remote import NoDaemonError, add_socket_argument, ask
from router.cli.terminal import end_like_ctrl_c
from router.config import drivers
from router.devices.dialogue import TIMEOUT, Dialogue
from router.ports.port import no_such_port

if TYPE_CHECKING:
    from router.librarian.line import CallLine

Run = Callable[[argparse.Namespace], None]


def add_port_arguments(parser: argparse.ArgumentParser) -> None:
    through = parser.add_argument_group("through the running daemon, by the config's names")
    through.add_argument("--to", metavar="OUTPUT", help="the output that the device hears")
    through.add_argument("--from", dest="source", metavar="INPUT", help="where it answers")
    add_socket_argument(through)
    directly = parser.add_argument_group("or on a port directly")
    port = directly.add_mutually_exclusive_group()
    port.add_argument("--port", metavar="NAME", help="as `mergebox ports` lists it")
    port.add_argument("--serial", metavar="PATH", help="a UART, at 31250 baud")
    port.add_argument("--device", metavar="PATH", help="any MIDI byte stream")
    add_driver_argument(directly)


def add_driver_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--driver", default="auto", choices=drivers.NAMES)


def add_actions(parser: argparse.ArgumentParser) -> Any:
    return parser.add_subparsers(title="actions", metavar="ACTION", required=True)


def run_action(arguments: argparse.Namespace) -> int:
    arguments.action(arguments)
    return 0


def add_action(actions: Any, name: str, run: Run, text: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = actions.add_parser(name, help=text, description=text)
    parser.set_defaults(action=run)
    add_port_arguments(parser)
    waiting = f"how long to wait for each reply (default: {TIMEOUT:g})"
    parser.add_argument("--timeout", type=seconds, default=TIMEOUT, metavar="SECONDS", help=waiting)
    return parser


def add_new_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the file to write")
    parser.add_argument("--force", action="store_true", help="overwrite it if it exists")


@contextmanager
def line_to(
    arguments: argparse.Namespace,
    heads: tuple[bytes, ...] = (),
    *,
    sends: bool = True,
    hears: bool = True,
    plays: bool = False,
) -> Iterator["CallLine"]:
    """If it `plays`, what it leaves sounding is released at its end."""
    from router.box.call import Ends
    from router.engine.rig import DIN_RATE, Address, InputSpec, OutputSpec, Rig
    from router.librarian.direct import direct
    from router.librarian.line import open_line

    key = next((key for key in ("port", "serial", "device") if getattr(arguments, key)), None)
    if key and (arguments.to or arguments.source):
        raise CommandError(f"--{key} opens a port directly, so it does not go with --to or --from.")
    end_like_ctrl_c()
    with ExitStack() as stack:
        if key:
            name = getattr(arguments, key)
            source, output = name, name
            address, rate = Address(key, name, arguments.driver), getattr(arguments, "rate", None)
            rate = rate or (DIN_RATE if key == "serial" else None)
            ports = (
                (InputSpec(name, address),),
                (OutputSpec(name, address, raw=not plays, rate=rate),),
            )
            asker = stack.enter_context(direct(Rig(ports[0] * hears, ports[1] * sends, ())))
        else:
            asker = partial(ask, arguments)
            source, output = _daemons_ports(arguments, sends=sends, hears=hears)
        ends = Ends(
            source if hears or (heads and not key) else None, output if sends else None, heads
        )
        yield stack.enter_context(open_line(asker, ends, releases=plays))


@contextmanager
def dialogue(
    arguments: argparse.Namespace, heads: tuple[bytes, ...], advice: str, *, hears: bool = True
) -> Iterator[Dialogue]:
    with line_to(arguments, heads, hears=hears) as line, progress() as show:
        yield Dialogue(line, heads, advice, arguments.timeout, show)


@contextmanager
def progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. Elsewhere, a line for each quarter."""
    is_terminal, shown = sys.stderr.isatty(), [0]

    def show(done: int, total: int) -> None:
        if total < 2:
            return
        percent = 100 * done // total
        if is_terminal and percent != shown[-1]:
            print(f"\r[{'#' * (percent * 2 // 5):40}] {percent}%", end="", file=sys.stderr)
        elif percent // 25 != shown[-1] // 25:
            print(f"{percent}%", file=sys.stderr)
        shown[1:] = [percent]

    try:
        yield show
    finally:
        if is_terminal and shown[-1]:
            print(file=sys.stderr)


def _daemons_ports(
    arguments: argparse.Namespace, *, sends: bool, hears: bool
) -> tuple[str | None, str | None]:
    """A port that is not named is the only one, or the other's counterpart."""
    try:
        status = ask(arguments, "status")
    except NoDaemonError as error:
        directly = "To reach the device with no daemon, add --port NAME. See `mergebox ports`."
        raise CommandError(f"{error}\n{directly}") from None
    inputs, outputs = status["inputs"], status["outputs"]
    for what, given, ports in (
        ("input", hears and arguments.source, inputs),
        ("output", sends and arguments.to, outputs),
    ):
        if given and given not in ports:
            raise CommandError(no_such_port(what, given, ports))
    pairs = [(unit["input"], unit["output"]) for unit in status["ezbus"] if unit["output"]]
    if not getattr(arguments, "is_for_ezbus", False):
        pairs = []
    pairs = pairs or [
        (i, o) for i in inputs for o in outputs if inputs[i]["address"] == outputs[o]["address"]
    ]
    fitting = [
        (i, o) for i, o in pairs if arguments.source in (None, i) and arguments.to in (None, o)
    ]
    is_told = arguments.source or arguments.to or getattr(arguments, "is_for_ezbus", False)
    guess = fitting[0] if len(fitting) == 1 and is_told else (None, None)
    found = []
    for flag, given, guessed, ports, is_needed in (
        ("--from", arguments.source, guess[0], inputs, hears),
        ("--to", arguments.to, guess[1], outputs, sends),
    ):
        found.append(given or guessed or (next(iter(ports)) if len(ports) == 1 else None))
        if is_needed and not found[-1]:
            raise CommandError(
                f"Say where the device is, with {flag} and one of: {', '.join(ports)}."
            )
    is_of_use = hears or inputs.get(found[0], {}).get("up")
    return found[0] if is_of_use else None, found[1]
