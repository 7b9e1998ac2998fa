"""Back up or restore a real M3 Mix, or export, import or reset the registers of ours."""

import argparse
from contextlib import AbstractContextManager
from pathlib import Path

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.cli.talking import add_action
from router.config.sections.m3mix import write_m3mix
from router.devices.dialogue import Dialogue, MalformedError
from router.devices.m3mix import jobs, protocol
from router.librarian import files, m3mix
from router.librarian.dumps import read_messages

_PLACEHOLDERS = {"in1": "In 1", "in2": "In 2", "out_a": "Out A", "out_b": "Out B"}

run = talking.run_action


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = talking.add_actions(parser)
    export = actions.add_parser("export", help="print the live registers as a config")
    told = "save them to this file instead, as SysEx that a real unit takes"
    export.add_argument("--syx", type=Path, metavar="FILE", help=told)
    export.add_argument("--force", action="store_true", help="overwrite it if it exists")
    export.set_defaults(action=_export)
    add_socket_argument(export)
    importer = actions.add_parser("import", help="print a real unit's dump or backup as a config")
    told = "a .syx file, binary or hex, or a backup"
    importer.add_argument("dump", type=Path, metavar="FILE", help=told)
    importer.set_defaults(action=_import)
    reset = actions.add_parser("reset", help="forget all that was written by SysEx")
    reset.set_defaults(action=_reset)
    add_socket_argument(reset)
    talking.add_new_file(add_action(actions, "backup", _backup, "save a real unit's registers"))
    told = "write a backup to a real unit, and verify it"
    add_action(actions, "restore", _restore, told).add_argument("file", type=Path, metavar="FILE")


def _export(arguments: argparse.Namespace) -> None:
    if not arguments.syx:
        print(ask(arguments, "m3mix"), end="")
        return
    files.check_new(arguments.syx, overwrite=arguments.force)
    dump = protocol.to_dump(bytes.fromhex(ask(arguments, "m3mix_registers")))
    files.write_new(arguments.syx, b"".join(dump), overwrite=arguments.force)
    print(f"Saved the live registers to {arguments.syx}.")


def _import(arguments: argparse.Namespace) -> None:
    memory, missing = _registers_in(arguments.dump)
    ports = {key: (key, f"port: {name}") for key, name in _PLACEHOLDERS.items()}
    print("# Put in the names of your own ports; `mergebox ports` lists them.")
    if missing:
        print(f"# The dump lacks {missing} of the 256 addresses, which are taken as new.")
    print(write_m3mix(memory, ports, "both"), end="")


def _registers_in(path: Path) -> tuple[bytes, int]:
    if m3mix.is_backup(path):
        return m3mix.read(path), 0
    try:
        return protocol.from_dump(read_messages(path))
    except MalformedError as error:
        raise CommandError(f"{path}: {error}.") from None


def _reset(arguments: argparse.Namespace) -> None:
    ask(arguments, "m3mix", True)
    print("The registers are as the config says.")


def _talk(arguments: argparse.Namespace) -> AbstractContextManager[Dialogue]:
    return talking.dialogue(arguments, (protocol.HEADER,), jobs.ADVICE)


def _backup(arguments: argparse.Namespace) -> None:
    files.check_new(arguments.file, overwrite=arguments.force)
    with _talk(arguments) as talk:
        memory = jobs.read(talk)
    files.write_new(arguments.file, m3mix.render(memory), overwrite=arguments.force)
    print(f"Saved the unit's registers to {arguments.file}.")


def _restore(arguments: argparse.Namespace) -> None:
    memory = m3mix.read(arguments.file)
    with _talk(arguments) as talk:
        jobs.write(talk, memory)
    print("Restored and verified the unit's registers.")
