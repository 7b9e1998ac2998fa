"""No Pi can be had, so these lay out the files that one has."""

import os
from pathlib import Path

import pytest

from router.doctor import machine
from router.doctor.finding import Grade

PI_4 = {"proc/device-tree/model": "Raspberry Pi 4 Model B\0", "dev/ttyAMA0": ""}
PI_5 = {"proc/device-tree/model": "Raspberry Pi 5 Model B\0"}
GOVERNOR = "sys/devices/system/cpu/cpufreq/policy0/scaling_governor"


@pytest.fixture
def root(tmp_path):
    def lay_out(files):
        for name, content in files.items():
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.symlink_to(content) if isinstance(content, Path) else path.write_text(content)
        return tmp_path

    return lay_out


@pytest.mark.parametrize(
    ("files", "path", "mend"),
    [
        (PI_4 | {"proc/cmdline": "console=tty1 quiet"}, "/dev/ttyAMA0", ""),
        (PI_4 | {"proc/cmdline": "console=ttyAMA0,115200"}, "/dev/ttyAMA0", "raspi-config"),
        (
            PI_4 | {"proc/cmdline": "console=serial0,115200", "dev/serial0": Path("ttyAMA0")},
            "/dev/ttyAMA0",
            "raspi-config",
        ),
        (
            PI_4 | {"run/systemd/units/invocation:serial-getty@ttyAMA0.service": Path("1")},
            "/dev/ttyAMA0",
            "raspi-config",
        ),
        (
            PI_4 | {"proc/device-tree/aliases/serial1": "/soc/serial@7e201000\0"},
            "/dev/ttyAMA0",
            "disable-bt",
        ),
        (PI_4 | {"proc/device-tree/aliases/serial1": "/soc/serial@7e201000"}, "/dev/ttyUSB0", ""),
        (PI_5 | {"dev/serial0": Path("ttyAMA10")}, "/dev/serial0", "uart0-pi5"),
        (PI_5, "/dev/ttyAMA0", "uart0-pi5"),
        (PI_5 | {"dev/ttyAMA0": ""}, "/dev/ttyAMA0", ""),
    ],
)
def test_the_uart(root, files, path, mend):
    (finding,) = machine.uart(root(files), path)
    assert (finding.grade, mend in finding.mend) == (Grade.FAULT if mend else Grade.OK, True)


@pytest.mark.parametrize(
    ("files", "grade"),
    [
        ({GOVERNOR: "ondemand\n"}, Grade.ADVICE),
        ({GOVERNOR: "ondemand\n", "boot/firmware/config.txt": "force_turbo=1"}, Grade.OK),
        ({GOVERNOR: "performance\n"}, Grade.OK),
    ],
)
def test_the_governor(root, files, grade):
    assert [finding.grade for finding in machine.governor(root(files))] == [grade]


def test_a_file_that_this_user_may_not_open_names_its_group(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may open anything
    (finding,) = machine.groups([tmp_path, tmp_path / "absent"])
    assert f"usermod -aG {tmp_path.group()}" in finding.mend


def test_missing_real_time_rights_name_the_limit():
    priority, memory = machine.real_time((False, True))
    assert ("rtprio 40" in priority.mend, memory.grade) == (True, Grade.OK)
