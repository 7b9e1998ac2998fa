"""Export, import or reset the M3 Mix's registers."""

import argparse
from pathlib import Path

from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask

_PLACEHOLDERS = {"in1": "In 1", "in2": "In 2", "out_a": "Out A", "out_b": "Out B"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", dest="action", required=True)
    add_socket_argument(actions.add_parser("export", help="print the live registers as a config"))
    importer = actions.add_parser("import", help="print a real unit's dump as a config")
    importer.add_argument("dump", type=Path, metavar="FILE", help="a .syx file, binary or hex")
    add_socket_argument(actions.add_parser("reset", help="forget all that was written by SysEx"))


def run(arguments: argparse.Namespace) -> int:
    if arguments.action == "import":
        print(_imported(arguments.dump), end="")
    elif arguments.action == "export":
        print(ask(arguments, "m3mix"), end="")
    else:
        ask(arguments, "m3mix", True)
        print("The registers are as the config says.")
    return 0


def _imported(path: Path) -> str:
    from router.config.m3mix import write_m3mix
    from router.devices.dialogue import MalformedError
    from router.devices.m3mix import protocol
    from router.librarian.dumps import read_messages

    try:
        memory, missing = protocol.from_dump(read_messages(path))
    except MalformedError as error:
        raise CommandError(f"{path}: {error}.") from None
    ports = {key: (key, f"port: {name}") for key, name in _PLACEHOLDERS.items()}
    head = "# Put in the names of your own ports; `mergebox ports` lists them.\n"
    if missing:
        head += f"# The dump lacks {missing} of the 256 addresses, which are taken as new.\n"
    return head + write_m3mix(memory, ports, "both")
