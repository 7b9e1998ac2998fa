"""Talk to an Echoplex Digital Pro: get, set and reset parameters, back up and restore."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.flags import number, numbers
from router.cli.talking import add_action
from router.config.syntax.problems import Hint, quoted
from router.devices.echoplex import jobs, parameters, protocol
from router.devices.echoplex.parameters import BY_NAME, NO_ID, SETS, Group, Parameter
from router.midi.names import counted

run = talking.run_action


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = talking.add_actions(parser)
    info = add_action(actions, "info", _info, "show the unit's version and memory")
    get = add_action(actions, "get", _get, "show some parameters, or all")
    get.add_argument("names", nargs="*", metavar="NAME")
    change = add_action(actions, "set", _set, "change a parameter, and read it back")
    change.add_argument("name", metavar="NAME", help=", ".join(BY_NAME))
    told = "a word, a number with its unit such as 120 BPM, or the unit's own number"
    change.add_argument("value", nargs="+", metavar="VALUE", help=told)
    reset = add_action(actions, "reset", _reset, "reset parameters, and read them back")
    reset.add_argument("group", choices=[group.value for group in Group])
    backup = add_action(actions, "backup", _backup, "save parameter sets as YAML")
    talking.add_new_file(backup)
    told = "the parameter sets to save, of 0 to 15, such as 0-3 7 (default: all)"
    backup.add_argument("--sets", type=numbers(0, 127), nargs="+", default=[SETS], help=told)
    restore = add_action(actions, "restore", _restore, "write a backup's sets, and verify them")
    restore.add_argument("file", type=Path, metavar="FILE")
    for action in (get, change, reset):
        told = "the set of a local parameter, 0 to 15 (default: 0, which the unit plays with)"
        action.add_argument("--set", type=number(0, 127), default=0, metavar="NUMBER", help=told)
    for action in (info, get, change, reset, backup, restore):
        told = "the device ID, or 127 for any unit (default: 1)"
        action.add_argument("--id", type=number(1, 127), default=1, help=told)


@contextmanager
def _unit(arguments: argparse.Namespace) -> Iterator[jobs.Echoplex]:
    with talking.dialogue(arguments, (protocol.HEADER,), jobs.advice(arguments.id)) as talk:
        yield (unit := jobs.Echoplex(talk, arguments.id))
    _warn(unit.warnings)
    if unit.new_id:
        print(f"The unit's device ID is now {unit.new_id}.")


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _parameter(name: str) -> Parameter:
    if not (parameter := parameters.named(name)):
        raise CommandError(f"There is no parameter {quoted(name)}. {Hint(name, BY_NAME)}")
    return parameter


def _info(arguments: argparse.Namespace) -> None:
    with _unit(arguments) as unit:
        info = protocol.explain_info(unit.info())
    print(f"Echoplex {'with no device ID' if unit.replier == NO_ID else unit.replier}: {info}")


def _get(arguments: argparse.Namespace) -> None:
    wanted = [_parameter(name) for name in arguments.names or BY_NAME]
    with _unit(arguments) as unit:
        held = unit.read(arguments.set, dict.fromkeys(parameter.group for parameter in wanted))
    for parameter in wanted:
        print(f"{parameter.name}: {parameter.show(held[parameter])}")


def _set(arguments: argparse.Namespace) -> None:
    parameter, value = _parameter(arguments.name), " ".join(arguments.value)
    try:
        code = parameter.read(value)
    except ValueError as error:
        cause = f"{parameter.name} cannot be {quoted(value)}"
        raise CommandError(f"{cause}. {error}") from None
    with _unit(arguments) as unit:
        unit.write({arguments.set: {parameter: code}})
    print(f"{parameter.name}: {parameter.show(code)}")


def _reset(arguments: argparse.Namespace) -> None:
    with _unit(arguments) as unit:
        changed = unit.reset(arguments.set, group := Group(arguments.group))
    of_set = f" of set {arguments.set}" if group is Group.LOCAL else ""
    print(f"Reset the {group.value} parameters{of_set}. These changed:")
    for parameter, code in changed.items():
        print(f"{parameter.name}: {parameter.show(code)}")


def _backup(arguments: argparse.Namespace) -> None:
    from router.librarian import echoplex, files

    files.check_new(arguments.file, overwrite=arguments.force)
    with _unit(arguments) as unit:
        sets = unit.read_sets(sorted({n for span in arguments.sets for n in span}))
    files.write_new(arguments.file, echoplex.render(sets), overwrite=arguments.force)
    print(f"Saved {counted(len(sets), 'set')} to {arguments.file}.")


def _restore(arguments: argparse.Namespace) -> None:
    from router.librarian import echoplex

    sets, warnings = echoplex.fitted(echoplex.read(arguments.file))
    _warn(warnings)
    if not sets:
        raise CommandError(f"{arguments.file} holds nothing that the unit can take.")
    with _unit(arguments) as unit:
        unit.write(sets)
    print(f"Restored and verified {counted(len(sets), 'set')}.")
