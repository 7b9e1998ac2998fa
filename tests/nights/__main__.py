"""Plays simulated nights: `python -m tests.nights FIRST LAST`. One seed alone tells its story."""

import sys
from multiprocessing import Pool

from tests.nights.night import Night
from tests.nights.simulated import SimulatedStage


def fault_of(seed, stage=None):
    try:
        Night(seed, stage or SimulatedStage()).play()
    except Exception as error:
        return f"Night {seed}: {error!r:.300}"
    return None


def main(first, last=None):
    if last is None:
        stage = SimulatedStage()
        try:
            Night(first, stage).play()
        finally:
            print(*stage.story, sep="\n")
        return 0
    with Pool() as pool:
        faults = [
            print(fault) for fault in pool.imap(fault_of, range(first, last + 1), 10) if fault
        ]
    print(f"{len(faults)} of {last + 1 - first} nights went wrong.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
