"""Reads the `inputs` and `outputs` sections."""

import os
from collections.abc import Callable, Collection, Hashable, Iterator
from functools import partial
from pathlib import Path

from router.config import drivers, keys
from router.config.keys.ports import BusyAfterKeys, InputKeys, OutputKeys, PortKeys
from router.config.sections.filters import read_filter
from router.config.sections.names import declared
from router.config.sections.network import read_session
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Node
from router.engine.outbound.synth.selection import selects
from router.engine.rig import DIN_RATE, SLOWEST, Address, BusyAfter, InputSpec, OutputSpec
from router.midi.kinds import CONTROL_CHANGE

MAX_PORTS = 128  # in each direction

_BELONGS_TO = {
    "driver": tuple(key for key in drivers.KEYS if len(drivers.drivers_for(key)) > 1),
    **drivers.OPTIONS,
}


def read_inputs(problems: Problems, node: Node, folder: Path) -> tuple[InputSpec, ...]:
    return tuple(
        InputSpec(
            name,
            address,
            read_filter(section),
            raw=section.read(PortKeys.raw),
            release_after=section.read(InputKeys.release_after),
            sensing_timeout=section.read(InputKeys.sensing_timeout),
            relative=frozenset(section.read(InputKeys.relative)),
            mpe=section.read(InputKeys.mpe),
            tempo=_tempo(section),
            follow=_follow(section),
            carry=section.get("carry", _carried, frozenset(InputKeys.carry.default)),
            steady=_steady(section),
        )
        for name, address, section in _ports(problems, node, "input", keys.INPUT, folder)
    )


def read_outputs(
    problems: Problems, node: Node, folder: Path, inputs: Collection[str]
) -> tuple[OutputSpec, ...]:
    return tuple(
        OutputSpec(
            name,
            address,
            read_filter(section),
            raw=section.read(PortKeys.raw),
            rate=section.read(OutputKeys.rate) or _default_rate(address),
            clock=section.get("clock", lambda node: _clock(node, inputs), None),
            running_status=section.read(OutputKeys.running_status),
            sysex_gap=section.read(OutputKeys.sysex_gap),
            note_off=section.read(OutputKeys.note_off),
            first_program=section.read(OutputKeys.first_program),
            clock_divide=section.read(OutputKeys.clock_divide),
            steady=section.read(OutputKeys.steady),
            delay=section.read(OutputKeys.delay),
            busy_after=section.get("busy_after", partial(_busy_after, problems), BusyAfter()),
            pedals=frozenset(section.read(OutputKeys.pedals)),
        )
        for name, address, section in _ports(problems, node, "output", keys.OUTPUT, folder)
    )


def path_reader(folder: Path) -> Callable[[Node], str]:
    """A relative path starts at the config file, wherever the daemon was started."""

    def read(node: Node) -> str:
        path = Path(values.text(node))
        try:
            return os.path.normpath(folder / path.expanduser())
        except RuntimeError:
            refuse(node.line, f"{quoted(path.parts[0])} is nobody's home", "Give the full path.")

    return read


def _ports(
    problems: Problems, node: Node, direction: str, known: Collection[str], folder: Path
) -> Iterator[tuple[str, Address, Section]]:
    ports = values.pairs(node, "name: {port: Keystation}")
    if len(ports) > MAX_PORTS:
        refuse(node.line, f"there are {len(ports)} {direction}s", f"The limit is {MAX_PORTS}.")
    names: set[str] = set()
    owners: dict[Hashable, str] = {}
    for key, value in ports:
        section = Section(problems, value, known, f"an {direction}", "name: {port: Keystation}")
        with problems.noted():
            name = values.name(key)
            if name in names:
                refuse(key.line, f"{quoted(name)} is given twice", "Rename one of them.")
            names.add(name)
            address = Address("", "")  # so that a faulty port still exists for the routes
            with problems.noted():
                address = _address(section, key.line, folder, known)
                owner = owners.setdefault(_identity(address), name) if address.target else name
                if owner != name and address.key == "tempo":
                    cause = f"{quoted(owner)} is the box's own clock already"
                    refuse(
                        key.line,
                        cause,
                        "There is only one. To halve it on an output, use clock_divide.",
                    )
                if owner != name:
                    cause = f"{direction}s {quoted(owner)} and {quoted(name)} are the same port"
                    refuse(key.line, cause, "Declare it once, and give it several routes.")
            yield name, address, section


def _identity(address: Address) -> Hashable:
    target = address.target.casefold() if address.key == "port" else address.target
    usb = address.usb_serial, address.usb_socket
    return address.key == "virtual", target, drivers.driver_of(address).system, usb


def _address(section: Section, line: int, folder: Path, known: Collection[str]) -> Address:
    places = [key for key in drivers.KEYS if key in section.nodes]
    if not places and not section.is_sound:
        return Address("", "")
    if len(places) != 1:
        cause = f"this port has {' and '.join(places) or 'no address'}"
        refuse(
            line, cause, f"Give exactly one of: {', '.join(k for k in drivers.KEYS if k in known)}."
        )
    key = places[0]
    for option, owners in _BELONGS_TO.items():
        with section.problems.noted():
            if option in section.nodes and key not in owners:
                cause = f"{option} goes with {' or '.join(owners)}, not with {key}"
                refuse(section.lines[option], cause, "Remove it.")
    if key == "network":
        return read_session(section)
    if key == "tempo":
        return Address(key, "own")  # the same at any tempo, so that a reload keeps it ticking
    driver, names = "auto", [row.name for row in drivers.drivers_for(key)]
    if len(names) > 1:
        driver = section.get("driver", lambda node: values.word(node, names, "a driver"), driver)
    row = drivers.driver_of(Address(key, "", driver))
    for option in (option for option in drivers.OPTIONS if option not in row.options):
        with section.problems.noted():
            if option in section.nodes and key in _BELONGS_TO[option]:
                refuse(section.lines[option], f"driver {driver} knows no {option}", "Remove one.")
    read_name = values.name if key == "virtual" else values.text
    return Address(
        key,
        section.get(key, path_reader(folder) if row.system == "files" else read_name, ""),
        driver,
        section.read(PortKeys.baud),
        section.read(PortKeys.usb_serial),
        section.read(PortKeys.usb_socket),
    )


def _default_rate(address: Address) -> float | None:
    return min(DIN_RATE, address.baud // 10) if address.key == "serial" else None


def _busy_after(problems: Problems, node: Node) -> BusyAfter:
    example = "busy_after: {program_change: 30ms, sysex: 50ms}"
    busy = Section(problems, node, keys.BUSY_AFTER, "busy_after", example)
    return BusyAfter(busy.read(BusyAfterKeys.program_change), busy.read(BusyAfterKeys.sysex))


def _carried(node: Node) -> frozenset[int]:
    numbers = frozenset(InputKeys.carry.read(node))
    selectors = [n for n in sorted(numbers) if selects(bytes((CONTROL_CHANGE, n, 0)))]
    if selectors and not values.says(node, "all"):
        cause = f"controller {selectors[0]} is only a part of a bank or a parameter"
        refuse(node.line, cause, "Remove it.")
    return numbers


def _follow(section: Section) -> bool:
    follows = section.read(InputKeys.follow)
    if follows and "tempo" not in section.nodes:
        with section.problems.noted():
            mend = "Move it to the input that has `tempo`, such as click: {tempo: 120}."
            refuse(section.lines["follow"], "`follow` is for the box's own clock", mend)
    return follows


def _steady(section: Section) -> float | None:
    steady = section.read(InputKeys.steady)
    if steady is not None and "network" not in section.nodes:
        with section.problems.noted():
            mend = "Remove it. To even out a clock, give `steady` to the output."
            refuse(section.lines["steady"], "only a network input has stamps for `steady`", mend)
    return steady


def _tempo(section: Section) -> float:
    """A clock with a faulty tempo is still a clock, for the scenes and controls that need one."""
    return section.read(InputKeys.tempo) or float(SLOWEST if "tempo" in section.nodes else 0)


def _clock(node: Node, inputs: Collection[str]) -> str | None:
    return None if values.says(node, "auto") else declared(node, inputs, "input")
