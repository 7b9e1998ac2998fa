"""Talk to an EZbus: identify, write text, set LEDs, select a mix, back up and restore.

With no port named, it uses those of the daemon's `ezbus` section.
"""

import argparse
import sys
from contextlib import AbstractContextManager
from pathlib import Path

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.flags import number
from router.cli.talking import add_action
from router.cli.terminal import printable_lines
from router.devices.dialogue import Dialogue
from router.devices.ezbus import display, jobs, protocol
from router.devices.ezbus.protocol import ALL, CELLS, MIXES, Message, Op
from router.midi.kinds import PROGRAM_CHANGE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(is_for_ezbus=True)
    actions = talking.add_actions(parser)
    add_action(actions, "identify", _identify, "number the units on the chain, and list them")

    text = add_action(actions, "text", _text, "write on the display")
    text.add_argument("top", metavar="TOP")
    text.add_argument("bottom", metavar="BOTTOM", nargs="?", default="")
    text.add_argument("--at", type=number(1, CELLS), help="write only TOP, from this cell")
    text.add_argument("--underscore", type=number(1, CELLS), metavar="CELL", default=CELLS + 1)

    leds = add_action(actions, "leds", _leds, "light one Select LED and one V-button LED")
    leds.add_argument("select", choices=[*"12345678", "master", "off"])
    leds.add_argument("v_button", type=number(1, 8), nargs="?", default=1)

    mix = add_action(actions, "mix", _mix, "select a mix")
    mix.add_argument("number", type=number(0, MIXES - 1))
    mix.add_argument("--channel", type=number(1, 16), default=1)

    backup = add_action(actions, "backup", _backup, "save the edit buffer and the 32 mixes")
    talking.add_new_file(backup)
    restore = add_action(actions, "restore", _restore, "write a backup's mixes, and verify them")
    restore.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument("--no-verify", action="store_true", help="for a chain with no way back")

    soft = add_action(actions, "soft-profile", _soft_profile, "load a Soft Profile, and use it")
    soft.add_argument("file", type=Path, metavar="FILE")
    fixed = add_action(actions, "fixed-profile", _fixed_profile, "use the Fixed Profile")

    defaults = {backup: (0, "0"), restore: (None, "the one that was backed up, or else 0")}
    for action in (text, leds, soft, fixed, backup, restore):
        unit, meaning = defaults.get(action, (ALL, "all"))
        told = f"its place in the chain, from 0 (default: {meaning})"
        action.add_argument("--unit", type=number(0, ALL - 1), default=unit, help=told)


run = talking.run_action


def _talk(arguments: argparse.Namespace, *, hears: bool) -> AbstractContextManager[Dialogue]:
    return talking.dialogue(arguments, protocol.HEADS, jobs.ADVICE, hears=hears)


def _tell(arguments: argparse.Namespace, message: bytes) -> None:
    with _talk(arguments, hears=False) as talk:
        _number_units(talk, getattr(arguments, "unit", ALL))
        talk.send(message)


def _number_units(talk: Dialogue, unit: int) -> None:
    if unit != ALL:
        talk.send(bytes(Message(ALL, Op.SET_DEVICE_ID, b"\0")))


def _identify(arguments: argparse.Namespace) -> None:
    with _talk(arguments, hears=True) as talk:
        units = [jobs.identify(talk, unit) for unit in range(jobs.count_units(talk))]
    for unit in units:
        software = f", software {unit.version}" if unit.version else ""
        print(printable_lines([f"Unit {unit.number}: {unit.unique_id}{software}"]))


def _text(arguments: argparse.Namespace) -> None:
    rows = [protocol.showable(row) for row in (arguments.top, arguments.bottom)]
    start = (arguments.at or 1) - 1
    room = (CELLS - start, 0) if arguments.at else (protocol.COLUMNS,) * 2
    for row, cells in zip(rows, room, strict=True):
        if len(row) > cells:
            raise CommandError(f"{row!r} does not fit: there is room for {cells} characters.")
    text = rows[0] if arguments.at else display.rows(*rows)
    _tell(arguments, protocol.set_text(arguments.unit, text, start, arguments.underscore - 1))


def _leds(arguments: argparse.Namespace) -> None:
    named = {"master": protocol.MASTER_LED, "off": protocol.NO_LEDS}
    select = named.get(arguments.select) or int(arguments.select) - 1
    _tell(arguments, protocol.set_leds(arguments.unit, select, arguments.v_button - 1))


def _mix(arguments: argparse.Namespace) -> None:
    _tell(arguments, bytes((PROGRAM_CHANGE | arguments.channel - 1, arguments.number)))


def _fixed_profile(arguments: argparse.Namespace) -> None:
    _tell(arguments, bytes(Message(arguments.unit, Op.USE_FIXED_PROFILE)))


def _soft_profile(arguments: argparse.Namespace) -> None:
    from router.librarian.ezbus import read_soft_profile

    table = read_soft_profile(arguments.file)
    with _talk(arguments, hears=False) as talk:
        _number_units(talk, arguments.unit)
        jobs.load_soft_profile(talk, arguments.unit, table)
    print("The Soft Profile was sent.")


def _backup(arguments: argparse.Namespace) -> None:
    from router.librarian import ezbus, files

    files.check_new(arguments.file, overwrite=arguments.force)
    with _talk(arguments, hears=True) as talk:
        jobs.require_unit(talk, arguments.unit)
        unit, mixes = jobs.identify(talk, arguments.unit), jobs.read_mixes(talk, arguments.unit)
    files.write_new(arguments.file, ezbus.render(unit.unique_id, mixes), overwrite=arguments.force)
    print(f"Saved the edit buffer and {MIXES} mixes to {arguments.file}.")


def _restore(arguments: argparse.Namespace) -> None:
    from router.librarian import ezbus

    (unique_id, mixes), verify = ezbus.read(arguments.file), not arguments.no_verify
    with _talk(arguments, hears=verify) as talk:
        if verify:
            unit = _unit_to_restore(talk, arguments.unit, unique_id)
        else:
            _number_units(talk, unit := arguments.unit or 0)
        jobs.write_mixes(talk, unit, mixes, verify=verify)
    what = f"{len(mixes)} {'mix' if len(mixes) == 1 else 'mixes'}"
    print(f"{'Restored and verified' if verify else 'Sent'} {what} for unit {unit}.")


def _unit_to_restore(talk: Dialogue, named: int | None, unique_id: str) -> int:
    if named is None:
        units = [jobs.identify(talk, place) for place in range(jobs.count_units(talk))]
    else:
        jobs.require_unit(talk, named)
        units = [jobs.identify(talk, named)]
    unit = next((unit for unit in units if unit.unique_id == unique_id), units[0])
    if unique_id and unit.unique_id != unique_id:
        warning = (
            f"Warning: this backup is of {unique_id}, but unit {unit.number} is {unit.unique_id}."
        )
        print(printable_lines([warning]), file=sys.stderr)
    return unit.number
