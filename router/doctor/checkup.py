"""Runs every check that applies: of the machine, and of the rig on it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from router.common.card import read_card
from router.config.drivers import driver_of
from router.config.load import load
from router.config.syntax.problems import ConfigError
from router.daemon.auto_connect import AutoConnect
from router.doctor import keypads, machine, network, pi
from router.doctor.finding import Finding, Grade
from router.engine.build import IS_COMPILED
from router.engine.rig import Address, Rig
from router.ports.naming import Present, find
from router.ports.port import PortError
from router.ports.survey import Survey, listed_under, survey

_ROOT = Path("/")


def checkup(config: Path | None, status: dict[str, Any] | None) -> Iterator[Finding]:
    setup = None
    try:
        setup = load(config).setup if config else None
    except ConfigError as error:
        yield Finding(Grade.FAULT, "The config has errors.", str(error))
    rig = setup.rig if setup else None
    used = [s.address for s in rig.inputs] + [s.address for s in rig.outputs] if rig else []
    if not rig or rig.auto_connect or any(driver_of(address).system == "alsa" for address in used):
        yield from machine.sequencer(_ROOT)
    files = sorted({address.target for address in used if driver_of(address).system == "files"})
    if not status:  # else the daemon's ports tell, and its user may be another
        yield from machine.groups([Path("/dev/snd/seq"), *map(Path, files)])
    yield from machine.real_time(
        (bool(status["realtime_priority"]), status["memory_locked"]) if status else None
    )
    yield _build(status.get("compiled", False) if status else IS_COMPILED)
    yield from machine.governor(_ROOT)
    yield from pi.usb(_ROOT)
    yield from pi.bluetooth(_ROOT)
    uarts = {address.target for address in used if address.key == "serial"}
    for path in sorted(filter(None, uarts | {read_card().din})):
        yield from pi.uart(_ROOT, path)
    yield from network.power_saving(_ROOT)
    yield from network.cables(_ROOT, network.own_addresses())
    if any(driver_of(address).system == "jack" for address in used):
        yield from machine.jack(_ROOT, status["pid"] if status else None)
    found = survey() if rig and (rig.auto_connect or not status) else Survey()
    auto_connect = _auto_connect(rig, found)
    for port, reason in auto_connect.passed_by.items():
        yield Finding(Grade.OK, f"auto_connect passes {port.name} by: {reason}.")
    if status:
        yield from _running(status)
        return
    mend = "Start it with `sudo systemctl start mergebox`, or `mergebox run CONFIG`."
    yield Finding(Grade.ADVICE, "No daemon answers.", mend)
    yield from (Finding(Grade.FAULT, problem) for problem in read_card().problems)
    if rig:
        yield from _at_rest(rig, found)
    for name in setup.keypads if setup else ():
        yield _port("keypad", name, *keypads.look_for(name))
    if auto_connect.advice:
        yield Finding(Grade.FAULT, auto_connect.advice)


def _build(is_compiled: bool) -> Finding:
    if is_compiled:
        return Finding(Grade.OK, "mergebox is compiled.")
    mend = (
        "It behaves the same, but is slower. To compile it, run `sudo apt install gcc libc6-dev\n"
        "python3-dev`, and install mergebox again. The install of `make demo` is never compiled."
    )
    return Finding(Grade.ADVICE, "mergebox runs as plain Python.", mend)


def _running(status: dict[str, Any]) -> Iterator[Finding]:
    for direction in ("input", "output"):
        for name, port in status[f"{direction}s"].items():
            yield _port(direction, name, port["address"], port["problem"])
    for name, keypad in status.get("keypads", {}).items():
        yield _port("keypad", name, keypad["device"], keypad["problem"])
    yield from (Finding(Grade.FAULT, warning) for warning in status["warnings"])


def _at_rest(rig: Rig, found: Survey) -> Iterator[Finding]:
    for source in rig.inputs:
        yield _port("input", source.name, source.address, _problem(source.address, found.inputs))
    for output in rig.outputs:
        yield _port("output", output.name, output.address, _problem(output.address, found.outputs))


def _auto_connect(rig: Rig | None, found: Survey) -> AutoConnect:
    auto_connect = AutoConnect()
    auto_connect.present = list(
        dict.fromkeys(found.inputs.get("auto", []) + found.outputs.get("auto", []))
    )
    if rig:
        auto_connect.extend(rig)
    return auto_connect


def _problem(address: Address, present: dict[str, list[Present]]) -> str | None:
    if driver_of(address).system == "files":
        return None if Path(address.target).exists() else "it does not exist; check the path"
    try:
        if address.key == "port":
            find(address, present.get(listed_under(address), []))
    except PortError as error:
        return str(error)
    return None


def _port(direction: str, name: str, address: object, problem: str | None) -> Finding:
    title = f"{direction.capitalize()} {name}" + (f" ({address})" if address else "")
    if problem:
        return Finding(Grade.FAULT, f"{title} is down.", f"{problem[0].upper()}{problem[1:]}.")
    return Finding(Grade.OK, f"{title} is there.")
