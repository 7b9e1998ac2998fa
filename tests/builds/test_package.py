"""This machine's package for this Python, from the compiled install. It is only unpacked."""

import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.needs import compiled_install, missing, need_programs

ROOT = Path(__file__).parents[2]
PYTHON = sysconfig.get_python_version()

pytestmark = [pytest.mark.timeout(600), pytest.mark.xdist_group("package")]


def run(*command, **settings):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")} | settings
    return subprocess.check_output(command, env=environment, text=True, cwd="/")


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    need_programs("dpkg python3", "dpkg-deb", f"/usr/bin/python{PYTHON}")
    if PYTHON not in ("3.11", "3.13") or platform.machine() not in ("x86_64", "aarch64"):
        missing(f"there is no package for Python {PYTHON} on {platform.machine()}")
    folder = tmp_path_factory.mktemp("package")
    build = sys.executable, "-m", "deb", "--compiled", compiled_install(), "--out", folder
    package = run(*build, PYTHONPATH=str(ROOT / "packaging")).strip()
    run("dpkg-deb", "--raw-extract", package, folder / "tree")
    return folder / "tree"


def test_the_demo_runs_from_it_compiled(tree):
    python = tree / "usr/lib/mergebox/bin/python"
    shown = run(python, tree / "usr/bin/mergebox", "demo")
    assert shown.partition("Verified")[2].count("\n  ok ") == 12
    ask = "import router.engine.engine as module; print(module.__file__, end='')"
    assert Path(run(python, "-c", ask)).relative_to(tree).suffix == ".so"


def test_it_depends_on_this_python_alone(tree):
    above = f"3.{sys.version_info.minor + 1}"
    wanted = f"\nDepends: python3 (>= {PYTHON}~), python3 (<< {above}~), lib"
    assert wanted in (tree / "DEBIAN/control").read_text()


def test_it_has_every_unit_and_they_start_its_program(tree):
    units = {unit.name: unit.read_text() for unit in tree.glob("usr/lib/systemd/system/*")}
    assert set(units) == {unit.name for unit in ROOT.glob("systemd/mergebox*")}
    assert "\nExecStart=/usr/bin/mergebox run " in units["mergebox.service"]
    assert "/opt/" not in "".join(units.values())


def test_it_has_the_licence_of_each_library(tree):
    licences = (tree / "usr/share/doc/mergebox/copyright").read_text()
    versions = [folder.stem.rpartition("-")[2] for folder in tree.rglob("*.dist-info")]
    assert len(versions) > 10
    assert [version for version in versions if f" {version}\n===" not in licences] == []
