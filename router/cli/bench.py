"""Measure the latency of this machine and a cable, from an output back to an input.

Each end is a port as `mergebox ports` lists it, or the path of a UART or another byte stream.
"""

import argparse
import statistics
from pathlib import Path

from router.cli.flags import number
from router.cli.talking import add_driver_argument, progress
from router.engine.rig import Address
from router.engine.units import MILLISECOND

_ROWS = {"fastest": 0, "p50": 0.5, "p99": 0.99, "p99.9": 0.999, "slowest": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--loopback", nargs=2, metavar=("OUT", "IN"), required=True)
    told = "how many messages to send (default: %(default)s)"
    parser.add_argument("--count", type=number(1, 1_000_000), default=2000, help=told)
    add_driver_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    import uvloop

    from router.doctor.loopback import round_trips

    out, back = (_address(name, arguments.driver) for name in arguments.loopback)
    with progress() as show:
        trips = uvloop.run(round_trips(out, back, arguments.count, show))
    times = sorted(trip / MILLISECOND for trip in trips if trip is not None)
    print(f"{len(times):,} of {len(trips):,} messages came back.")
    if times:
        for name, share in _ROWS.items():
            print(f"  {name:8}{times[min(int(share * len(times)), len(times) - 1)]:8.3f} ms")
        print(f"  {'jitter':8}{statistics.pstdev(times):8.3f} ms (standard deviation)")
        print("A DIN cable alone takes 0.96 ms for each.")
    return int(len(times) < len(trips))


def _address(name: str, driver: str) -> Address:
    if not name.startswith(("/", "./")):
        return Address("port", name, driver)
    return Address("serial" if Path(name).resolve().name.startswith("tty") else "device", name)
