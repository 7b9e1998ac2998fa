"""Reads the `inputs` and `outputs` sections."""

import os
from collections.abc import Callable, Collection, Hashable, Iterator
from pathlib import Path

from router.config import drivers, keys, values
from router.config.filters import read_filter
from router.config.names import declared
from router.config.network import read_session
from router.config.problems import BadValueError, quoted, refuse
from router.config.section import Problems, Section
from router.config.shapes import read_numbers
from router.config.tree import Node
from router.engine.rig import (
    DIN_BAUD,
    DIN_RATE,
    NOTE_OFF_FORMS,
    SENSING_TIMEOUT,
    SLOWEST,
    UNLIMITED,
    Address,
    InputSpec,
    OutputSpec,
)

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
            section.get("raw", values.boolean, False),
            section.get("release_after", lambda node: _seconds_or_off(node, 0.001), 0.0),
            section.get(
                "sensing_timeout", lambda node: _seconds_or_off(node, 0.1), SENSING_TIMEOUT
            ),
            frozenset(section.get("relative", lambda n: read_numbers(n, "a controller"), ())),
            section.get("mpe", values.boolean, False),
            section.get("tempo", values.tempo, float(SLOWEST) if "tempo" in section.nodes else 0.0),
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
            section.get("raw", values.boolean, False),
            section.get("rate", _rate, _default_rate(address)),
            section.get("clock", lambda node: _clock(node, inputs), None),
            section.get("running_status", values.boolean, False),
            section.get("sysex_gap", lambda node: values.seconds(node, 0, 10), 0.0),
            section.get(
                "note_off", lambda n: values.word(n, NOTE_OFF_FORMS, "a form"), "as_played"
            ),
            first_program=section.get(
                "first_program", lambda n: values.whole_number(n, 0, 1, "0 or 1"), 0
            ),
            clock_divide=section.get(
                "clock_divide", lambda n: values.whole_number(n, 1, 96, "a divisor"), 1
            ),
            steady=section.get("steady", lambda node: _short_time(node, 0.02), 0.0),
            delay=section.get("delay", lambda node: _short_time(node, 1), 0.0),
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
        section.get("baud", lambda n: values.whole_number(n, 300, 12_000_000, "a speed"), DIN_BAUD),
        section.get("usb_serial", values.text, ""),
        section.get("usb_socket", values.text, ""),
    )


def _default_rate(address: Address) -> float | None:
    return min(DIN_RATE, address.baud // 10) if address.key == "serial" else None


def _rate(node: Node) -> float | None:
    if values.says(node, "din", "unlimited"):
        return DIN_RATE if values.says(node, "din") else UNLIMITED
    return values.whole_number(node, 10, 10_000_000, "din, unlimited or a rate in bytes a second")


def _seconds_or_off(node: Node, least: float) -> float:
    return 0.0 if values.says_no(node) else values.seconds(node, least, 60)


def _short_time(node: Node, most: float) -> float:
    if values.says_no(node):
        return 0.0
    try:
        return values.seconds(node, 0, most)
    except BadValueError:
        cause = f"{quoted(values.text(node))} is not a usable time"
        refuse(node.line, cause, f"Give up to {most * 1000:g}ms, and write the unit: 4ms.")


def _clock(node: Node, inputs: Collection[str]) -> str | None:
    return None if values.says(node, "auto") else declared(node, inputs, "input")
