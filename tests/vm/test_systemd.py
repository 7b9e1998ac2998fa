"""The shipped unit under real systemd, on a read-only root. The tests run in order."""

import os
import re
import signal
from pathlib import Path

import pytest

from router.common.password import hashed
from router.service.client import request
from tests.support.editing import Phone
from tests.support.hardware import run, virmidi
from tests.support.live import children_of, eventually, fetch
from tests.support.port_80 import Browser
from tests.vm.uinput import Keyboard

ROOT = Path(__file__).parents[2]
RELEASE = Path("/opt/mergebox/current")
SEQUENCER = Path("/dev/snd/seq")
SOCKET = Path("/run/mergebox/control.sock")
PHONE = Browser(80)
KEYPAD = """
outputs: {synth: {port: VirMIDI 0-1}}
scenes: {song: {parts: {one: [], two: [], three: [], four: []}}}
controls:
  - {keypad: airturn, key: pagedown, do: next_part}
  - {keypad: airturn, key: playpause, do: next_part, latching: true}
  - {keypad: airturn, key: a, send: 90 46 64, release: 80 46 00, to: synth}
"""


def shown(name):
    return run("systemctl", "show", "--value", "-p", name, "mergebox").strip()


def install():
    """As the installer leaves it. pip is too slow here, so the host has built the packages."""
    run("/usr/bin/python3", "-m", "venv", "--without-pip", RELEASE)
    run("mount", "--bind", os.environ["MERGEBOX_PACKAGES"], *RELEASE.glob("lib/*/site-packages"))
    command = RELEASE / "bin/mergebox"
    command.write_text(f"#!{RELEASE}/bin/python\nimport router.__main__\n")
    command.chmod(0o755)
    run("groupadd", "--system", "--force", "input")
    run("useradd", "--system", "--gid", "audio", "mergebox")
    run("install", "-d", "-o", "mergebox", "-g", "audio", "/var/lib/mergebox")
    run("install", "-D", "-m", "644", ROOT / "config/auto.yaml", "/etc/mergebox/rig.yaml")
    for unit in ("mergebox.service", "mergebox.socket"):
        run("install", "-m", "644", ROOT / "systemd" / unit, "/etc/systemd/system")
    run("systemctl", "daemon-reload")
    for folder in ("/etc", "/opt", "/var"):
        run("mount", "--rbind", folder, folder)
        run("mount", "-o", "remount,bind,ro", folder)


@pytest.fixture(scope="module")
def ends():
    install()
    return virmidi(0), virmidi(1)


def configure(more=""):
    run("mount", "-o", "remount,bind,rw", "/etc")
    Path("/etc/mergebox/rig.yaml").write_text((ROOT / "config/auto.yaml").read_text() + more)
    run("mount", "-o", "remount,bind,ro", "/etc")


def strike(ends, key):
    ends[0].play([0x90, key, 100])
    ends[1].skip_to([0x90, key, 100])


def test_it_starts_without_a_sequencer_and_routes_once_that_appears(ends):
    SEQUENCER.rename("/dev/snd/away")
    run("systemctl", "start", "mergebox")
    Path("/dev/snd/away").rename(SEQUENCER)
    for line in ("Routing.", "The panel is at"):  # each takes a Python's slow start
        eventually(lambda line=line: line in run("journalctl", "-u", "mergebox"), line)
    eventually(lambda: run(RELEASE / "bin/mergebox", "status").count(" up  ") == 8)
    strike(ends, 1)


def test_it_runs_as_its_own_user_and_only_the_midi_process_is_real_time(ends):
    pid = int(shown("MainPID"))
    assert Path(f"/proc/{pid}").owner() == "mergebox"
    assert [os.sched_getparam(p).sched_priority for p in (pid, *children_of(pid))] == [40, 0]
    assert '"memory_locked": true' in run(RELEASE / "bin/mergebox", "status", "--json")


def test_it_runs_compiled(ends):
    assert '"compiled": true' in run(RELEASE / "bin/mergebox", "status", "--json")


def test_its_hardening_is_rated_ok(ends):
    assert re.search(r": [\d.]+ (OK|SAFE)", run("systemd-analyze", "security", "mergebox"))


def test_port_80_opens_with_a_password(ends):
    assert PHONE.ask("/api/status")[0] == 403
    assert "Cannot save" in request(SOCKET, "password", hashed("open sesame"))[0]
    assert (PHONE.sign_in("open sesame"), PHONE.ask("/api/status")[0]) == (303, 200)


def test_it_reloads_and_keeps_a_held_note(ends):
    strike(ends, 2)
    configure("scenes: {encore: []}")
    run("systemctl", "reload", "mergebox")
    assert "Scene: encore" in run(RELEASE / "bin/mergebox", "status")
    ends[0].play("80 02 11")
    assert ends[1].skip_to("80 02 11") == []


def test_a_page_turner_steps_the_parts_and_is_unplugged_and_returns(ends):
    def status():
        return request(SOCKET, "status")

    def is_up():
        return status()["keypads"]["airturn"]["up"]

    configure(KEYPAD)
    run("systemctl", "reload", "mergebox")
    eventually(lambda: "no such keypad" in status()["keypads"]["airturn"]["problem"])
    with Keyboard("AirTurn PED Keyboard") as keys, Keyboard("Console") as console:
        with Keyboard("AirTurn PED Consumer Control") as media:
            eventually(lambda: keys.is_in(shown("MainPID")) and media.is_in(shown("MainPID")))
            eventually(lambda: is_up() and keys.is_taken and media.is_taken)
            assert not console.is_taken
            assert not console.is_in(shown("MainPID"))
            keys.play("pagedown", 1, 2, 2, 0)
            eventually(lambda: status()["part"] == "two")
            media.play("playpause", 1)
            eventually(lambda: status()["part"] == "three")
            media.play("a", 1)
            ends[1].skip_to("90 46 64")
        ends[1].ear.until(lambda synth: synth.is_silent)
    eventually(lambda: not is_up())
    assert status()["part"] == "three"  # the kernel lifted the latching key, which is no press
    with Keyboard("AirTurn PED Keyboard") as keys:
        eventually(is_up)
        keys.play("pagedown", 1, 0)
        eventually(lambda: status()["part"] == "four")
        configure()
        run("systemctl", "reload", "mergebox")
        eventually(lambda: not keys.is_taken)


def test_a_slow_stop_is_not_taken_for_a_freeze(ends):
    """The releases last into the watchdog's next feed, and then a frozen child is waited for."""
    configure("outputs: {slow: {port: VirMIDI 0-1, rate: 100}}")
    run("systemctl", "reload", "mergebox")
    configure()
    eventually(lambda: re.search(r"slow +up", run(RELEASE / "bin/mergebox", "status")))
    for key in range(30, 60):  # at that rate, their releases take 0.9 s
        strike(ends, key)
    os.kill(*children_of(int(shown("MainPID"))), signal.SIGSTOP)
    run("systemctl", "stop", "mergebox")
    assert shown("Result") == "success"
    ends[1].ear.until(lambda synth: synth.is_silent)
    run("systemctl", "start", "mergebox")
    eventually(lambda: run(RELEASE / "bin/mergebox", "status").count(" up  ") == 8)


@pytest.mark.parametrize("number", [signal.SIGSTOP, signal.SIGKILL])
def test_frozen_or_killed_it_comes_back_and_silences_the_synth(ends, number):
    strike(ends, number)
    restarts = int(shown("NRestarts"))
    os.kill(int(shown("MainPID")), number)
    ends[1].ear.until(lambda synth: synth.is_silent)
    eventually(lambda: shown("ActiveState") == "active")
    assert int(shown("NRestarts")) == restarts + 1
    incident = request(SOCKET, "why")["incident"]
    assert (incident["cause"], incident["sounding"][0]["key"]) == ("crash", number)


def test_port_80_is_still_served_after_that(ends):
    assert PHONE.ask("/")[0] == 403  # the password could not be saved


def test_with_a_spoilt_config_it_returns_on_the_fallback_and_ends_the_note(ends):
    """The state directory was read-only until now, so the copy is saved by a later try."""
    assert "Cannot save" in run(RELEASE / "bin/mergebox", "status")
    inside = "nsenter", "--mount", "--target", shown("MainPID")
    run("mount", "-o", "remount,bind,rw", "/var")
    run(*inside, "mount", "-o", "remount,bind,rw", "/var/lib/mergebox")
    eventually(Path("/var/lib/mergebox/fallback.json").exists, "the save")
    strike(ends, 50)
    configure("rutes: [")
    os.kill(int(shown("MainPID")), signal.SIGKILL)
    ends[1].ear.until(lambda synth: synth.is_silent)
    eventually(lambda: run(RELEASE / "bin/mergebox", "status").count(" up  ") == 8)
    strike(ends, 51)
    assert "Warning: The config cannot be used" in run(RELEASE / "bin/mergebox", "status")
    configure()
    run("systemctl", "reload", "mergebox")
    assert "Warning" not in run(RELEASE / "bin/mergebox", "status")


def test_stopping_leaves_no_note_sounding(ends):
    strike(ends, 60)
    run("systemctl", "stop", "mergebox")
    ends[1].skip_to("80 3C 40")
    assert shown("Result") == "success"
    eventually(lambda: not fetch(80, "/")[0], "the end of port 80")
    assert shown("ActiveState") == "inactive"


def test_an_edit_is_only_heard_on_a_read_only_root_and_is_saved_on_a_writable_one(ends):
    config, command = Path("/etc/mergebox/rig.yaml"), RELEASE / "bin/mergebox"

    def add_scene(name):
        run("systemctl", "restart", "mergebox")
        link = eventually(lambda: run("sh", "-c", f"{command} panel || true"))
        phone = Phone(9863, re.search(r"token=(\S+)", link)[1])
        return phone.put(f"{before}scenes: {{{name}: []}}\n")

    configure("http: {edit: true}\n")
    before = config.read_text()
    assert "read-only" in add_scene("verse")[1]["remarks"][0]
    assert "Scene: verse" in run(command, "status")

    run("mount", "-o", "remount,bind,rw", "/etc")
    status, answer = add_scene("bridge")
    assert (status, "sudo chown mergebox" in answer["error"]) == (507, True)
    assert config.read_text() == before

    run("chown", "mergebox", config.parent)  # as the installers do
    status, answer = add_scene("chorus")
    assert (status, "overlay" in answer["remarks"][0]) == (200, True)  # the VM's root is one
    assert config.read_text() == before + "scenes: {chorus: []}\n"
    assert config.stat().st_mode & 0o777 == 0o644
    assert "Scene: chorus" in run(command, "status")
    run("systemctl", "stop", "mergebox")
