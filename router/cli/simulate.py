"""Play a device that answers as its manual says, to rehearse a rig without it.

It sits on a pseudo-terminal, which a config or a command opens as a `device`, or on virtual ports.
"""

import argparse
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from router.cli.failure import CommandError
from router.cli.flags import number
from router.cli.talking import add_driver_argument
from router.cli.terminal import end_like_ctrl_c
from router.devices.table import DEVICES

if TYPE_CHECKING:
    from router.devices.simulator import Simulator
    from router.librarian.simulation import Wire

_MODELS = {device.name: device for device in DEVICES if device.simulator}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", choices=_MODELS)
    told = "the device ID of an Echoplex (default: never set) or an MZ-2000 (default: 16)"
    parser.add_argument("--id", type=number(0, 127), help=told)
    parser.add_argument("--units", type=number(1, 127), help="of an EZbus chain (default: 1)")
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--link", type=Path, metavar="PATH", help="a name for the pseudo-terminal")
    place.add_argument("--virtual", metavar="NAME", help="use virtual ports of this name instead")
    add_driver_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.librarian.simulation import simulate

    end_like_ctrl_c()
    device = _device(arguments)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        wire, address = (_virtual if arguments.virtual else _terminal)(arguments, stack)
        print(f"A simulated {arguments.model} is at {address}. Ctrl-C ends it.\n{device.keys}")
        simulate(device, wire)
    return 0


def _device(arguments: argparse.Namespace) -> "Simulator":
    model = _MODELS[arguments.model]
    given = {f: value for f in ("id", "units") if (value := getattr(arguments, f)) is not None}
    for other in given.keys() - {model.simulator_flag}:
        raise CommandError(f"--{other} does not go with {arguments.model}.")
    assert model.simulator
    return model.simulator(*given.values())


def _terminal(arguments: argparse.Namespace, stack: ExitStack) -> tuple["Wire", str]:
    from router.config.writing import flow_map
    from router.demo.stage import Cable
    from router.engine.rig import Address
    from router.librarian.simulation import Terminal

    path = arguments.link or Path(stack.enter_context(tempfile.TemporaryDirectory()), "midi")
    if path.is_symlink() and not path.exists():  # left by one that was killed
        path.unlink()
    try:
        cable = Cable(path)
    except OSError as error:
        raise CommandError(f"Cannot create {path}: {error.strerror}.") from None
    stack.callback(cable.unplug)
    return Terminal(cable.fd), flow_map(Address("device", str(path.absolute())))


def _virtual(arguments: argparse.Namespace, stack: ExitStack) -> tuple["Wire", str]:
    from router.box.call import Ends
    from router.config.writing import flow_map
    from router.engine.rig import Address, InputSpec, OutputSpec, Rig
    from router.librarian.direct import direct
    from router.librarian.line import open_line
    from router.ports import naming

    name = arguments.virtual
    address = Address("virtual", name, arguments.driver)
    rig = Rig((InputSpec(name, address),), (OutputSpec(name, address, raw=True),), ())
    naming.call_us("simulator")
    ask = stack.enter_context(direct(rig))
    line = stack.enter_context(open_line(ask, Ends(name, name, hears_all=True)))
    return line, flow_map(Address("port", name, arguments.driver))
