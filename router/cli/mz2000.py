"""Talk to a Casio MZ-2000: get and set parameters, back up and restore parameter sets.

A set is given by its name, such as mixer, or as CATEGORY/TYPE/MDEV/SECTION/NUMBER, in decimal.
"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.flags import hex_bytes, number, numbers
from router.cli.talking import add_action
from router.devices.mz2000 import jobs, protocol
from router.devices.mz2000.protocol import ALL, Parameter, SetAddress
from router.devices.mz2000.sets import NAMED, levels
from router.librarian import files, mz2000
from router.midi.names import counted

_MOST_BLOCKS = 16
_A_SET = f"{', '.join(NAMED)}, or {mz2000.FORM}"

run = talking.run_action


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(one_way=False)
    actions = talking.add_actions(parser)
    get = add_action(actions, "get", _get, "show a parameter's data, in hex")
    change = add_action(actions, "set", _set, "change a parameter, and read it back")
    for action in (get, change):
        action.add_argument("set", type=_address, metavar="SET", help=_A_SET)
        action.add_argument("parameter", type=number(0, 0xFFFF), metavar="PARAMETER")
        told = "its block numbers, such as 0,2,60 (default: all 0)"
        action.add_argument("--block", type=_blocks, metavar="NUMBERS", help=told)
        told = "it is an array, with these bytes for its bounds"
        action.add_argument("--array", type=_data, default=b"", metavar="HEX", help=told)
    change.add_argument("data", type=_data, nargs="+", metavar="HEX")
    backup = add_action(actions, "backup", _backup, "save parameter sets")
    talking.add_new_file(backup)
    told = f"each {_A_SET}; NUMBER may be a range, such as 0-3"
    backup.add_argument("--sets", type=_addresses, nargs="+", required=True, help=told)
    restore = add_action(actions, "restore", _restore, "write a backup's sets, and verify them")
    restore.add_argument("file", type=Path, metavar="FILE")
    for action in (backup, restore):
        action.add_argument("--one-way", action="store_true", help="with no handshake")
    for action in (change, restore):
        action.add_argument("--no-verify", action="store_true", help="do not read it back")
    for action in (get, change, backup, restore):
        told = f"device ID: 0 to 31, or {ALL} for any (default: %(default)s)"
        action.add_argument("--id", type=_device, default=protocol.DEFAULT_DEVICE, help=told)


def _address(text: str) -> SetAddress:
    try:
        return mz2000.address(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a set. {error}") from None


def _addresses(text: str) -> list[SetAddress]:
    place, _, last = text.rpartition("/")
    if not place:
        return [_address(text)]
    first = _address(f"{place}/0")
    return [first._replace(number=found) for found in numbers(0, 16383)(last)]


def _blocks(text: str) -> bytes:
    if len(blocks := bytes(map(number(0, 127), text.split(",")))) > _MOST_BLOCKS:
        raise argparse.ArgumentTypeError(f"there may be {_MOST_BLOCKS} block numbers")
    return blocks


def _data(text: str) -> bytes:
    if max(data := hex_bytes(text), default=0x80) > 0x7F:
        raise argparse.ArgumentTypeError(f"{text!r} is not bytes from 00 to 7F")
    return data


def _device(text: str) -> int:
    return ALL if text == str(ALL) else number(0, 31)(text)


@contextmanager
def _unit(arguments: argparse.Namespace, *, hears: bool = True) -> Iterator[jobs.Mz2000]:
    advice = jobs.advice(arguments.id)
    with talking.dialogue(arguments, (protocol.HEADER,), advice, hears=hears) as talk:
        yield jobs.Mz2000(talk, arguments.id, one_way=arguments.one_way)


def _parameter(arguments: argparse.Namespace) -> Parameter:
    blocks = arguments.block or bytes(levels(arguments.set) or 1)
    return Parameter(arguments.set, arguments.parameter, blocks, bool(arguments.array))


def _get(arguments: argparse.Namespace) -> None:
    with _unit(arguments) as unit:
        print(unit.get(_parameter(arguments), arguments.array).hex(" ").upper())


def _set(arguments: argparse.Namespace) -> None:
    parameter, verify = _parameter(arguments), not arguments.no_verify
    with _unit(arguments, hears=verify) as unit:
        unit.change(parameter, arguments.array, b"".join(arguments.data), verify=verify)
    print(f"{'Changed and verified' if verify else 'Sent'} {parameter}.")


def _backup(arguments: argparse.Namespace) -> None:
    addresses = list(dict.fromkeys(address for span in arguments.sets for address in span))
    if len(addresses) > jobs.MOST_SETS:
        raise CommandError(f"A backup holds {jobs.MOST_SETS:,} sets. Name fewer.")
    files.check_new(arguments.file, overwrite=arguments.force)
    with _unit(arguments) as unit:
        sets = unit.read(addresses)
    files.write_new(arguments.file, mz2000.render(sets), overwrite=arguments.force)
    print(f"Saved {counted(len(sets), 'set')} to {arguments.file}.")


def _restore(arguments: argparse.Namespace) -> None:
    sets, verify = mz2000.read(arguments.file), not arguments.no_verify
    with _unit(arguments, hears=verify or not arguments.one_way) as unit:
        unit.write(sets, verify=verify)
    print(f"{'Restored and verified' if verify else 'Sent'} {counted(len(sets), 'set')}.")
