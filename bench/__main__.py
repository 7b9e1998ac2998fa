"""Measures the real daemon from outside, beside its peers.

docs/reference/performance.md has the method.
"""

import argparse
import json
import os
import platform
import re
from dataclasses import dataclass
from pathlib import Path

from bench import (
    alsa,
    clock,
    endurance,
    engine,
    jack,
    jitter,
    keeping_time,
    network,
    notes,
    recorder,
    reload,
    traffic,
)

PARTS = {
    "traffic": traffic.six_kinds,
    "convert": traffic.converted_knob,
    "chord": traffic.chord_of_three,
    "notes": notes.single_notes,
    "network": network.box_to_box,
    "jitter": jitter.over_a_jittery_link,
    "din": notes.two_full_cables,
    "clock": clock.clock_under_load,
    "steady": keeping_time.steadied,
    "own_clock": keeping_time.own_clock,
    "reload": reload.ticks_during_reloads,
    "songs": reload.ticks_during_songs,
    "recorder": recorder.cost,
    "jack": jack.on_jack,
    "alsa": alsa.on_alsa,
    "engine": engine.engine_alone,
    "endurance": endurance.endurance,
}


@dataclass
class Size:
    scale: float
    repeats: int

    def of(self, full):
        return max(round(full * self.scale / 2) * 2, 2)


def machine():
    model = re.search(r"(?m)^(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text())
    name = model[1] if model else platform.machine()
    system = f"Linux {platform.release()}, Python {platform.python_version()}"
    return f"{name}, {os.cpu_count()} cores, {system}"


def main():
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(PARTS)} (default: all)")
    parser.add_argument("--scale", type=float, default=1, help="less than 1 for a shorter run")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("bench/results"))
    parser.add_argument("--no-plot", action="store_true", help="NumPy does not run in the VM")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"there is no part called {', '.join(unknown)}")
    size, tables = Size(arguments.scale, arguments.repeats), []
    print(machine(), end="\n\n")
    for part in arguments.parts or PARTS:
        for table in PARTS[part](size):
            print(table.markdown(), flush=True)
            tables.append(table)
    write(tables, arguments.out)
    if not arguments.no_plot:
        draw(tables, arguments.out)
    print(f"The results are in {arguments.out}.")


def draw(tables, folder):
    from bench.plot import plot, plot_notes, plot_ticks

    if drawn := [table for table in tables if table.samples]:
        plot(drawn, folder / "latency.png")
    for table in (table for table in tables if table.traces):
        if table.marks:
            plot_ticks(table, folder / "steady.png")
        else:
            plot_notes(table, folder / "network-steady.png")


def write(tables, folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.md").write_text("\n".join([machine(), "", *(t.markdown() for t in tables)]))
    rows = {t.title: [dict(zip(t.columns, row, strict=True)) for row in t.rows] for t in tables}
    (folder / "results.json").write_text(
        json.dumps({"machine": machine(), "tables": rows}, indent=2)
    )


if __name__ == "__main__":
    main()
