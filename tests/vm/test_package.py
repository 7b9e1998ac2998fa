"""The package under real dpkg and systemd, for `make test-install`. The tests run in order."""

import json
import os
import pwd
import socket
import subprocess
import time
from pathlib import Path

import pytest

from router import __version__
from tests.support.editing import Phone
from tests.support.hardware import run, virmidi
from tests.support.live import eventually, fetch
from tests.vm.test_install import CONFIG, OPEN, RIG, install, token_in

STATE = Path("/var/lib/mergebox")


@pytest.fixture(scope="module", autouse=True)
def an_ordinary_system():
    """The VM has the host's files.

    A container's forbid a package to start its service. And man-db would index every page that the
    host has, which takes the emulator many minutes.
    """
    Path("/usr/sbin/policy-rc.d").unlink(missing_ok=True)
    Path("/var/lib/man-db/auto-update").unlink(missing_ok=True)


def dpkg(*words):
    return run("env", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "dpkg", *words)


def install_package():
    return dpkg("--install", os.environ["MERGEBOX_DEB"])


def shown(name, unit="mergebox.service"):
    return run("systemctl", "show", "--value", "-p", name, unit).strip()


def daemons():
    """The command line of each."""
    return run("sh", "-c", "pgrep -af '[m]ergebox run' | cut -d ' ' -f 2-").splitlines()


def token():
    return token_in(eventually(lambda: run("sh", "-c", "mergebox panel || true")))


def status(token):
    return json.loads(eventually(lambda: fetch(9863, f"/api/status?token={token}")[1]))


def plays_into(number):
    keys, synth = virmidi(0), virmidi(number)
    keys.play("90 3C 64 80 3C 40")
    synth.skip_to("90 3C 64")
    keys.close()
    synth.close()


def test_over_a_released_script_install_it_keeps_all_and_leaves_one_daemon():
    CONFIG.parent.mkdir()
    CONFIG.write_text(RIG + OPEN)
    install("old", "--plain")
    run("/usr/local/bin/mergebox", "scene", "chorus")
    old_token = token()

    assert "takes the place of /opt/mergebox" in install_package()
    now = status(old_token)
    assert (now["scene"], now["warnings"], now["compiled"]) == ("chorus", [], True)
    assert (now["version"], token()) == (__version__, old_token)
    assert (CONFIG.read_text(), CONFIG.parent.owner()) == (RIG + OPEN, "root")
    assert [line.split()[2] for line in daemons()] == ["/usr/bin/mergebox"]
    assert shown("FragmentPath").endswith("/lib/systemd/system/mergebox.service")
    assert (shown("UnitFileState"), Path("/opt/mergebox").exists()) == ("enabled", False)
    assert __version__ in run("/usr/local/bin/mergebox", "--version")
    plays_into(2)


def test_an_upgrade_restarts_it_and_keeps_all():
    old_pid, old_token = shown("MainPID"), token()
    install_package()
    assert shown("MainPID") not in (old_pid, "0")
    assert (status(old_token)["scene"], CONFIG.read_text()) == ("chorus", RIG + OPEN)
    assert shown("ActiveState", "mergebox.socket") == "active"


def test_the_script_leaves_a_package_alone(capfd):
    with pytest.raises(subprocess.CalledProcessError):
        install("new", "--uninstall")
    assert "mergebox is installed as a package" in capfd.readouterr().err
    assert len(daemons()) == 1


def test_removing_stops_it_and_keeps_the_config_and_the_state():
    dpkg("--remove", "mergebox")
    assert (daemons(), shown("ActiveState", "mergebox.socket")) == ([], "inactive")
    assert not any(map(os.path.lexists, ["/usr/lib/mergebox", "/usr/local/bin/mergebox"]))
    assert CONFIG.read_text() == RIG + OPEN
    assert list(STATE.iterdir())


def test_purging_leaves_nothing():
    assert list(Path("/dev/shm").glob("mergebox-*"))
    dpkg("--purge", "mergebox")
    places = "/etc/systemd", "/dev/shm", "/var/lib/systemd"
    assert run("find", *places, "-name", "mergebox*") == ""
    assert not any(map(os.path.lexists, [CONFIG.parent, STATE, "/run/mergebox"]))
    with pytest.raises(KeyError):
        pwd.getpwnam("mergebox")


def test_a_first_install_leaves_port_80_to_another_program_and_plays_within_a_minute():
    with socket.create_server(("127.0.0.1", 80)):
        start = time.monotonic()
        said = install_package()
        took = time.monotonic() - start
    print(f"It took {took:.0f} s.")
    assert "Another program listens on port 80" in said
    assert shown("UnitFileState", "mergebox.socket") == "masked"
    eventually(lambda: run("mergebox", "status").count(" up  ") == 8)
    plays_into(1)
    assert took < 60


def test_its_first_config_can_be_edited_from_this_machine_alone():
    first_token = token()
    assert "0100007F:2687 00000000:0000 0A" in Path("/proc/net/tcp").read_text()  # 127.0.0.1:9863
    assert Phone(9863, first_token).put(RIG + "http: {edit: true}")[0] == 200
    assert CONFIG.read_text().startswith(RIG)


def test_an_upgrade_does_not_start_what_the_owner_has_turned_off():
    run("systemctl", "disable", "--now", "mergebox")
    install_package()
    assert (shown("UnitFileState"), daemons()) == ("disabled", [])
    dpkg("--purge", "mergebox")
    assert shown("LoadState", "mergebox.socket") == "not-found"
