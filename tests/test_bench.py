"""The benchmarks still run. What they measure is not judged here."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import need_programs

pytestmark = [pytest.mark.slow, pytest.mark.both_builds]


def run(*command):
    subprocess.run([sys.executable, "-m", *command], cwd=Path(__file__).parents[1], check=True)


def test_the_benchmark_writes_its_table_json_and_plot(tmp_path):
    need_programs("socat jackd2", "socat", "jack_midi_latency_test")
    run("bench", "--scale", "0.02", "--repeats", "1", "--out", tmp_path)
    tables = json.loads((tmp_path / "results.json").read_text())["tables"]
    assert len(tables) == (tmp_path / "results.md").read_text().count("### ") == 16
    assert tables["Two saturated DIN inputs"][2]["p50 / socat"]["median"] > 0
    for plot in ("latency.png", "steady.png"):
        assert (tmp_path / plot).read_bytes().startswith(b"\x89PNG")


def test_the_engines_benchmarks_check_their_results():
    run("pytest", "bench", "--benchmark-disable", "-p", "no:cacheprovider")
