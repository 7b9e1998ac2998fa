"""Boots a QEMU VM with real ALSA, USB and systemd, and runs tests/vm in it."""

import compileall
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.needs import compiled_install, missing, need_programs

ROOT = Path(__file__).parents[2]
LIMIT = 800

pytestmark = [pytest.mark.vm, pytest.mark.timeout(LIMIT + 200)]


def leave_bytecode(tests):
    """Compiling is slow in the VM, and so is pytest's rewriting of asserts."""
    compileall.compile_dir(ROOT / "router", quiet=1)
    environment = os.environ | {"MERGEBOX_IN_VM": "1", "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([*tests, "--collect-only", "-qqq"], cwd=ROOT, env=environment, check=True)


def run_in_vm(file, *options):
    if platform.machine() != "x86_64":
        missing("the VM needs an x86-64 Debian host")
    packages = "qemu-system-x86 busybox-static kmod cpio xz-utils alsa-utils systemd"
    need_programs(packages, "qemu-system-x86_64", "busybox", "modprobe", "cpio", "xz", "amidi")
    plugins = ["--disable-plugin-autoload", "-p", "pytest_timeout"]
    tests = [sys.executable, "-m", "pytest", *plugins, "-v", "--timeout=300", f"tests/vm/{file}"]
    leave_bytecode(tests)
    settings = ["--env", "CI", "--env", "MERGEBOX_IN_VM=1", "--env", "MERGEBOX_TEST_PATIENCE=90"]
    vm = [ROOT / "tests/vm/alsa-vm", "--timeout", str(LIMIT), *settings, *options]
    assert subprocess.run([*vm, *tests], cwd=ROOT, check=False).returncode == 0


def test_on_real_alsa_compiled():
    run_in_vm("test_alsa.py", "--env", f"PYTHONPATH={compiled_install()}")


def test_on_real_alsa_plain():
    run_in_vm("test_plugging.py")


def test_under_real_systemd(tmp_path):
    need_programs("systemd", "systemd-analyze")
    need_programs("gcc python3-dev", "gcc", "python3-config")
    subprocess.run(["/usr/bin/python3", "-m", "venv", tmp_path], check=True)
    (packages,) = tmp_path.glob("lib/*/site-packages")
    is_same_python = packages.parent.name == f"python{sysconfig.get_python_version()}"
    environment = os.environ | {"MERGEBOX_PURE": "1" * is_same_python}
    subprocess.run([tmp_path / "bin/pip", "install", "--quiet", ROOT], check=True, env=environment)
    if is_same_python:  # so what is compiled already will do
        shutil.copytree(compiled_install() / "router", packages / "router", dirs_exist_ok=True)
    run_in_vm("test_systemd.py", "--systemd", "--env", f"MERGEBOX_PACKAGES={packages}")
