from pathlib import Path

import pytest

from router import __version__
from router.cli.main import every_command, main
from tests.support.live import mergebox

ROOT = Path(__file__).parents[2]


def test_version():
    assert mergebox("--version").stdout == f"mergebox {__version__}\n"


@pytest.mark.parametrize("command", every_command())
def test_each_command_has_help_and_a_line_in_the_docs(command):
    assert mergebox(command, "--help").stdout.startswith(f"usage: mergebox {command}")
    assert f"`mergebox {command}" in (ROOT / "docs/reference/commands.md").read_text()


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


def test_with_no_daemon_a_devices_command_offers_the_port(tmp_path):
    result = mergebox("echoplex", "info", "--socket", tmp_path / "none")
    assert (result.returncode, "--port NAME" in result.stderr) == (1, True)


@pytest.mark.skipif(Path("/dev/snd/seq").exists(), reason="this machine has a sequencer")
def test_with_no_sequencer_ports_says_how_to_get_one():
    result = mergebox("ports", "--no-network")
    assert ("modprobe snd-seq" in result.stdout, result.stderr) == (True, "")


def test_init_never_overwrites(tmp_path):
    assert mergebox("init", cwd=tmp_path).returncode == 0
    assert mergebox("check", tmp_path / "rig.yaml").returncode == 0
    (tmp_path / "rig.yaml").write_text("mine")
    assert "exists" in mergebox("init", cwd=tmp_path).stderr
    assert (tmp_path / "rig.yaml").read_text() == "mine"


@pytest.mark.parametrize(("to", "status"), [("x\u202e", 0), ("y", 1), ("x\u202e, y", 1)])
def test_check_shows_a_character_that_would_turn_the_line_round(tmp_path, capsys, to, status):
    rig = tmp_path / "rig.yaml"
    ports = "inputs: {a: {device: a}}\noutputs: {x\u202e: {device: x}}\n"
    rig.write_text(f'{ports}routes: {{from: a, to: "{to}"}}', "utf-8")
    assert main(["check", str(rig)]) == status
    shown = "".join(capsys.readouterr())
    assert ("\u202e" in shown, "x\\u202e" in shown) == (False, True)
