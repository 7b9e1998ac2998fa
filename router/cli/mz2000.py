"""Talk to a Casio MZ-2000: get and set parameters, back up and restore parameter sets.

A set is given by its name, such as mixer, or as CATEGORY/TYPE/MDEV/SECTION/NUMBER, in decimal.
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.flags import hex_bytes, number, numbers
from router.cli.talking import add_action
from router.devices.dialogue import MalformedError
from router.devices.mz2000 import jobs, protocol, values
from router.devices.mz2000.protocol import ALL, Parameter, SetAddress
from router.devices.mz2000.sets import NAMED, levels
from router.devices.mz2000.values import Values
from router.librarian import files, mz2000
from router.midi.names import counted

_MOST_BLOCKS = 16
_A_SET = f"{', '.join(NAMED)}, or {mz2000.FORM}"

run = talking.run_action


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(one_way=False)
    actions = talking.add_actions(parser)
    get = add_action(actions, "get", _get, "show a parameter's value")
    change = add_action(actions, "set", _set, "change a parameter, and read it back")
    for action in (get, change):
        action.add_argument("set", type=_address, metavar="SET", help=_A_SET)
        action.add_argument("parameter", type=number(0, 0xFFFF), metavar="PARAMETER")
        told = "its block numbers, such as 0,2,60 (default: all 0)"
        action.add_argument("--block", type=_blocks, metavar="NUMBERS", help=told)
        array = action.add_mutually_exclusive_group()
        told = "it is an array: these of its elements, such as 0-8"
        array.add_argument("--elements", dest="array", type=_bounds, metavar="RANGE", help=told)
        told = "it is an array, with these bytes for its bounds"
        array.add_argument("--array", type=_data, metavar="HEX", help=told)
        told = "values are plain numbers, and not hex that begins with a size byte"
        action.add_argument("--decimal", action="store_true", help=told)
        action.set_defaults(array=b"", refuse=action.error)
    told = "hex with its size byte, such as 06 40, or with --decimal a number for each element"
    change.add_argument("data", nargs="+", metavar="VALUE", help=told)
    told = "with --decimal: the parameter's size (default: ask the unit)"
    change.add_argument("--bits", type=number(1, values.MOST_BITS), help=told)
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


def _bounds(text: str) -> bytes:
    found = numbers(0, values.LAST_ELEMENT)(text)
    if "," in text or len(found) > values.MOST_ELEMENTS:
        raise argparse.ArgumentTypeError(f"give one range of up to {values.MOST_ELEMENTS} elements")
    return values.bounds(range(found[0], found[-1] + 1))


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
        if arguments.decimal:
            print(*unit.values(_parameter(arguments), arguments.array).numbers)
        else:
            print(unit.get(_parameter(arguments), arguments.array).hex(" ").upper())


def _set(arguments: argparse.Namespace) -> None:
    parameter, bounds, verify = _parameter(arguments), arguments.array, not arguments.no_verify
    try:
        given = _decimal(arguments) if arguments.decimal else _hex(arguments)
    except (argparse.ArgumentTypeError, MalformedError) as error:
        arguments.refuse(str(error))
    with _unit(arguments, hears=verify or (arguments.decimal and not arguments.bits)) as unit:
        if not isinstance(given, bytes):
            given = _sized(given, arguments.bits or unit.values(parameter, bounds).bits)
        unit.change(parameter, bounds, given, verify=verify)
    print(f"{'Changed and verified' if verify else 'Sent'} {parameter}.")


def _decimal(arguments: argparse.Namespace) -> tuple[int, ...]:
    if len(arguments.data) != (count := len(values.elements(arguments.array))):
        raise argparse.ArgumentTypeError(f"give {counted(count, 'value')}, or see --elements")
    return tuple(map(number(0, (1 << (arguments.bits or values.MOST_BITS)) - 1), arguments.data))


def _hex(arguments: argparse.Namespace) -> bytes:
    """It goes as it is given, but for a lone byte, which can only be a value without its size."""
    if arguments.bits:
        raise argparse.ArgumentTypeError("--bits goes with --decimal")
    data = b"".join(map(_data, arguments.data))
    if len(data) == 1 and not arguments.array:
        value = data[0]
        data = bytes(Values(7, (value,)))
        print(
            f"It has no size byte, so it goes as 7 bits: {data.hex(' ').upper()}. "
            f"That is hex for {value}. To give a plain number, add --decimal.",
            file=sys.stderr,
        )
    try:
        Values.parse(data, len(values.elements(arguments.array)))
    except MalformedError as error:
        print(f"Warning: {error}. It is sent as you gave it. See --decimal.", file=sys.stderr)
    return data


def _sized(given: tuple[int, ...], bits: int) -> bytes:
    try:
        return bytes(Values(bits, given))
    except MalformedError as error:
        raise CommandError(f"{error}. Give 0 to {(1 << bits) - 1}.") from None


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
