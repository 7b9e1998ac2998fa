"""Compiled or plain, whichever way it comes about, mergebox installs and does the same."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import compiled_install

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.timeout(600)


def run(folder, *command, **environment):
    """Return all that it prints."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    result = subprocess.run(command, cwd=folder, env=os.environ | environment, **pipes)
    assert result.returncode == 0, result.stdout
    return result.stdout


def test_random_traffic_gives_the_same_bytes_compiled_and_plain():
    def transcript(folder):
        command = sys.executable, "-P", "-m", "tests.support.transcript"
        return json.loads(run(ROOT, *command, PYTHONPATH=f"{folder}:{ROOT}"))

    compiled, plain = transcript(compiled_install()), transcript(ROOT)
    assert (compiled["compiled"], plain["compiled"]) == (True, False)
    assert len(plain["transcript"]) > 100
    for title, outcome in plain["transcript"].items():
        assert any(outcome["writes"].values())
        assert compiled["transcript"][title] == outcome, title


def test_no_build_in_the_checkout_can_hide_an_edit():
    assert list(compiled_install().glob("router/engine/engine.*.so"))
    assert not list(ROOT.glob("router/**/*.so"))


@pytest.mark.parametrize(
    ("environment", "reason"),
    [
        ({"MERGEBOX_PURE": "1"}, "MERGEBOX_PURE is set"),
        ({"MERGEBOX_PURE": "", "CC": "no-such-compiler"}, "there is no C compiler"),
        ({"MERGEBOX_PURE": "", "CC": "false"}, "compiling failed"),
    ],
)
def test_a_wheel_is_plain_if_it_cannot_be_compiled(tmp_path, environment, reason):
    if reason == "compiling failed":
        compiled_install()  # or else it would not get that far
    pip = sys.executable, "-m", "pip", "wheel", "--verbose", "--no-deps"
    assert f"plain Python, because {reason}" in run(tmp_path, *pip, ROOT, **environment)
    assert list(tmp_path.glob("mergebox-*-py3-none-any.whl"))


def test_the_demo_works_from_a_wheel_outside_the_checkout(tmp_path):
    run(tmp_path, sys.executable, "-m", "venv", "venv")
    run(tmp_path, "venv/bin/pip", "wheel", "--quiet", "--no-deps", ROOT, MERGEBOX_PURE="1")
    run(tmp_path, "venv/bin/pip", "install", "--quiet", *tmp_path.glob("mergebox-*.whl"))
    shown = run(tmp_path, "venv/bin/mergebox", "demo")
    assert shown.partition("Verified")[2].count("\n  ok ") == 12
