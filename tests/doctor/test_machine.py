import os

import pytest

from router.doctor import machine
from router.doctor.finding import Grade

GOVERNOR = "sys/devices/system/cpu/cpufreq/policy0/scaling_governor"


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


@pytest.mark.parametrize(
    ("sockets", "is_told"),
    [
        (["default_0_0"], True),
        (["default_0_0", "mergebox-input-7_995_0"], True),
        (["default_0_0", "default_995_0"], False),
        (["default_0"], False),  # a server that is open to all users
        ([], False),
    ],
)
def test_a_jack_server_of_another_user_is_named(root, monkeypatch, sockets, is_told):
    monkeypatch.delenv("JACK_DEFAULT_SERVER", raising=False)
    files = {f"dev/shm/jack_{name}": "" for name in sockets}
    findings = machine.jack(root(files | {"proc/7/status": "Pid:\t7\nUid:\t995\t995\n"}), 7)
    assert ["User=root" in finding.mend for finding in findings] == [True] * is_told
