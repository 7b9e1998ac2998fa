"""List the MIDI ports that are present, as lines to paste into a config."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    from router.config.writing import flow_map
    from router.ports.survey import survey

    found = survey()
    for direction, addresses in (("inputs", found.inputs), ("outputs", found.outputs)):
        print(f"For {direction}:" if addresses else f"No {direction} were found.")
        for address in addresses:
            print(f"  {flow_map(address)}")
    for remark in found.remarks:
        print(f"Note: {remark}.")
    if not found.inputs and not found.outputs:
        print("Plug a device in, or try `mergebox demo`, which needs none.")
    return 0
