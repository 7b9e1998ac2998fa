"""The benchmarks still run. What they measure is not judged here."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import need_programs


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("bench.latency --probes 20", "p99"),
        ("bench.footprint --seconds 0.1", "after flood 2"),
        ("pytest bench --benchmark-disable -p no:cacheprovider", "100%"),
    ],
)
def test_a_benchmark_runs(command, expected):
    need_programs("socat", "socat")
    run = [sys.executable, "-m", *command.split()]
    assert expected in subprocess.check_output(run, cwd=Path(__file__).parents[1], text=True)
