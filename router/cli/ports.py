"""List the MIDI ports that are present, as lines to paste into a config."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    from router.config.writing import flow_map
    from router.ports.survey import addresses, survey

    found = survey()
    sides = {"inputs": addresses(found.inputs), "outputs": addresses(found.outputs)}
    for direction, ports in sides.items():
        print(f"For {direction}:" if ports or found.uarts else f"No {direction} were found.")
        for address in (*ports, *found.uarts):
            print(f"  {flow_map(address)}")
    if found.problem:
        print(f"Note: {found.problem}.")
    if not any(sides.values()) and not found.uarts:
        print("Plug a device in, or try `mergebox demo`, which needs none.")
    return 0
