"""List the MIDI ports and keypads that are present, as lines to paste into a config."""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from router.engine.rig import Address

_LISTEN_FOR = 1.2  # seconds; an announcer may wait one before it answers again


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-network", action="store_true", help="do not look for sessions of network MIDI"
    )


def run(arguments: argparse.Namespace) -> int:
    from router.config.writing import flow_map, text
    from router.ports.keypad.finding import present
    from router.ports.survey import addresses, survey

    found = survey()
    sessions = [] if arguments.no_network else _sessions()
    sides = {"inputs": addresses(found.inputs), "outputs": addresses(found.outputs)}
    for direction, ports in sides.items():
        print(f"For {direction}:" if ports or found.uarts else f"No {direction} were found.")
        for address in (*ports, *found.uarts):
            print(f"  {flow_map(address)}")
    if sessions:
        print("For inputs or outputs, on the network:")
    for address in sessions:
        print(f"  {flow_map(address)}")
    if keypads := present():
        print("For controls, with a key and an action:")
    for keypad in keypads:
        print(f"  {{keypad: {text(keypad.name)}}}")
    if found.problem:
        print(f"Note: {found.problem}.")
    if not any(sides.values()) and not (found.uarts or sessions):
        print("Plug a device in, or try `mergebox demo`, which needs none.")
    return 0


def _sessions() -> list["Address"]:
    from router.engine.rig import Address
    from router.midi.rtp.exchange import LONGEST_NAME
    from router.ports.network.mdns import browse

    try:
        announced = browse(_LISTEN_FOR)
    except (OSError, RuntimeError):  # this machine has no network
        return []
    return [
        Address(
            "network",
            f"To {name}".encode()[:LONGEST_NAME].decode(errors="ignore"),
            connect=name,
            allow=tuple(host for host, _ in places),
        )
        for name, places in announced.items()
    ]
