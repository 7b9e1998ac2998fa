"""The benchmarks still run. What they measure is not judged here."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from bench.__main__ import PARTS
from tests.support.needs import need_programs

pytestmark = [pytest.mark.slow, pytest.mark.both_builds]


def run(*command):
    subprocess.run([sys.executable, "-m", *command], cwd=Path(__file__).parents[1], check=True)


def bench(folder, *arguments):
    need_programs("socat jackd2", "socat", "jack_midi_latency_test")
    run("bench", *arguments, "--scale", "0.02", "--repeats", "1", "--out", folder)
    return json.loads((folder / "results.json").read_text())["tables"]


@pytest.mark.parametrize("part", sorted(PARTS.keys() - {"din", "steady"}))
def test_each_part_gives_its_tables(tmp_path, part):
    tables = bench(tmp_path, part, "--no-plot")
    assert len(tables) == (tmp_path / "results.md").read_text().count("### ") > 0
    assert all(tables.values())


def test_the_results_have_their_ratios_and_plots(tmp_path):
    tables = bench(tmp_path, "din", "steady")
    assert tables["Two saturated DIN inputs"][2]["p50 / socat"]["median"] > 0
    for plot in ("latency.png", "steady.png"):
        assert (tmp_path / plot).read_bytes().startswith(b"\x89PNG")


def test_the_engines_benchmarks_check_their_results():
    run("pytest", "bench", "--benchmark-disable", "-p", "no:cacheprovider")
