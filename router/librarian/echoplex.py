"""An Echoplex's backup: each parameter set, with its values by name."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from router.config.sections.section import Section
from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Node
from router.devices.echoplex.jobs import Values
from router.devices.echoplex.parameters import BY_NAME, DEVICE_ID, NO_ID, SETS, Group, Parameter
from router.librarian import backup


def render(sets: dict[int, Values]) -> bytes:
    return backup.render("echoplex", _lines(sets))


def read(path: Path) -> dict[int, Values]:
    def sets(top: Section) -> dict[int, Values]:
        number = partial(values.whole_number, low=0, high=127, what="the number of a set")
        return backup.sets(top, number, partial(_set, top))

    return backup.read(path, "echoplex", ("sets",), sets)


def fitted(sets: dict[int, Values]) -> tuple[dict[int, Values], list[str]]:
    """What a unit can hold of a backup, and a warning for each thing that it cannot.

    The format allows 128 sets, with global parameters in each. Of those, the lowest set's count.
    """
    kept: dict[int, Values] = {}
    givers: dict[Parameter, int] = {}
    warnings = []
    if absent := [str(number) for number in sorted(sets) if number not in SETS]:
        left_out = f"the local parameters of set {', '.join(absent)} are left out"
        warnings.append(f"An Echoplex has the sets {SETS[0]} to {SETS[-1]}, so {left_out}.")
    for number in sorted(sets):
        for parameter, code in sets[number].items():
            told = f"{parameter.name} of set {number} is {parameter.show(code)}"
            if parameter.group is Group.LOCAL and number not in SETS:
                continue
            giver = givers.setdefault(parameter, number)
            if parameter.group is Group.LOCAL or giver == number:
                kept.setdefault(number, {})[parameter] = code
                if not parameter.has_meaning(code):
                    warnings.append(f"{told}, which has no known meaning. It is written as it is.")
            elif (first := sets[giver][parameter]) != code:
                instead = f"It gets {parameter.show(first)}, as in set {giver}."
                warnings.append(f"{told}, but the unit has only one for all sets. {instead}")
    return kept, warnings


def _lines(sets: dict[int, Values]) -> Iterator[str]:
    yield "# A parameter that you remove is left as the unit has it."
    yield "# The global parameters stand in the first set. The unit has them once, for all sets."
    yield "sets:"
    for number, held in sets.items():
        yield f"  {number}:"
        for parameter, code in held.items():
            spelt, word = parameter.spell(code), parameter.word(code)
            if parameter is DEVICE_ID and code in (0, NO_ID):
                continue  # the one would end all communication, and the other cannot be sent
            yield f"    {parameter.name}: {spelt}" + ("" if word in ("", spelt) else f"  # {word}")


def _set(top: Section, number: int, node: Node) -> Values:
    section = Section(top.problems, node, BY_NAME, f"set {number}", "tempo: 0")
    return {BY_NAME[n]: section.get(n, partial(_value, BY_NAME[n]), 0) for n in section.nodes}


def _value(parameter: Parameter, node: Node) -> int:
    text = values.text(node)
    try:
        return parameter.read(text, is_stored=True)
    except ValueError as error:
        refuse(node.line, f"{parameter.name} cannot be {quoted(text)}", str(error))
