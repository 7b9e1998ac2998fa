import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from router import __version__
from router.cli.main import every_command
from tests.support.live import mergebox

ROOT = Path(__file__).parents[2]


def test_version():
    assert mergebox("--version").stdout == f"mergebox {__version__}\n"


@pytest.mark.parametrize("command", every_command())
def test_each_command_has_help_and_a_line_in_the_docs(command):
    assert mergebox(command, "--help").stdout.startswith(f"usage: mergebox {command}")
    assert f"`mergebox {command}" in (ROOT / "docs/commands.md").read_text()


def test_no_command_prints_the_help():
    result = mergebox()
    assert (result.returncode, "mergebox demo" in result.stderr) == (2, True)


def test_check_prints_the_routes():
    result = mergebox("check", ROOT / "config/merge.yaml")
    assert (result.returncode, "keys, sequencer -> synth" in result.stdout) == (0, True)


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_broken_config_is_told_with_file_and_line(tmp_path, command):
    (tmp_path / "rig.yaml").write_text("inputs:\n\tkeys:")
    result = mergebox(command, "rig.yaml", cwd=tmp_path)
    assert result.returncode == 1
    assert result.stderr == "rig.yaml:2: a tab. YAML takes only spaces: type those in its place.\n"


@pytest.mark.parametrize("command", ["status", "panic"])
def test_with_no_daemon_it_says_how_to_start_one(tmp_path, command):
    result = mergebox(command, "--socket", tmp_path / "none")
    assert (result.returncode, "mergebox run CONFIG" in result.stderr) == (1, True)


@pytest.mark.skipif(Path("/dev/snd/seq").exists(), reason="this machine has a sequencer")
def test_with_no_sequencer_ports_says_how_to_get_one():
    result = mergebox("ports")
    assert ("modprobe snd-seq" in result.stdout, result.stderr) == (True, "")


def test_status(live):
    live.merge().a("90 3C 64")
    live.cables["b"].unplug()
    live.wait_until_up("b", False)
    environment = {**os.environ, "MERGEBOX_SOCKET": str(live.socket)}
    text = mergebox("status", env=environment).stdout
    assert "b      DOWN  device" in text
    assert "messages: 1, notes sounding: 1" in text
    status = json.loads(mergebox("status", "--json", env=environment).stdout)
    assert status["outputs"]["out"]["notes_sounding"] == 1


def test_run_and_status_agree_on_the_default_socket(live):
    live.merge(start=False).config.write_text(live.text)
    folders = {"XDG_RUNTIME_DIR": str(live.folder), "XDG_STATE_HOME": str(live.folder)}
    environment = {**os.environ, **folders}
    command = [sys.executable, "-m", "router", "run", live.config]
    live.daemon = subprocess.Popen(command, env=environment)
    live.a("C0 01")
    assert mergebox("status", env=environment).returncode == 0
    assert (live.folder / "mergebox/control.sock").is_socket()


def test_the_demo_goes_on_until_interrupted():
    command = [sys.executable, "-m", "router", "demo", "--forever"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        socket = next(line for line in demo.stdout if "--socket" in line).split()[-1]
        next(line for line in demo.stdout if "Once more" in line)
        assert "clock from sequencer" in mergebox("status", "--socket", socket).stdout
        demo.send_signal(signal.SIGINT)
    assert demo.returncode == 0
    assert not Path(socket).parent.exists()


@pytest.mark.timeout(600)
def test_the_demo_works_from_a_wheel_outside_the_checkout(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True)

    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "wheel", "--quiet", "--no-deps", ROOT)
    run("venv/bin/pip", "install", "--quiet", *tmp_path.glob("mergebox-*.whl"))
    shown = run("venv/bin/mergebox", "demo").stdout
    assert shown.partition("Verified")[2].count("\n  ok ") == 8


def test_init_never_overwrites(tmp_path):
    assert mergebox("init", cwd=tmp_path).returncode == 0
    assert mergebox("check", tmp_path / "rig.yaml").returncode == 0
    (tmp_path / "rig.yaml").write_text("mine")
    assert "exists" in mergebox("init", cwd=tmp_path).stderr
    assert (tmp_path / "rig.yaml").read_text() == "mine"


def test_doctor_names_a_missing_port_with_or_without_a_daemon(live):
    live.merge()
    doctor = ("doctor", live.config, "--socket", live.socket)
    assert mergebox(*doctor).returncode == 0
    live.cables["b"].unplug()
    live.wait_until_up("b", False)
    for _ in ("running", "stopped"):
        result = mergebox(*doctor)
        assert (result.returncode, "FAULT   Input b" in result.stdout) == (1, True)
        live.stop()
