"""The commands that need a daemon."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

from router.demo.stage import Stage
from tests.support.live import PATIENCE, mergebox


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


def test_a_program_can_stage_a_daemon():
    with Stage() as stage:
        keys, synth = stage.cable("keys"), stage.cable("synth")
        ports = "inputs: {k: {device: keys}}\noutputs: {s: {device: synth}}\n"
        stage.start(ports + "routes: {from: k, to: s}\nhttp: off")
        keys.send(b"\xc0\x05")
        assert synth.read(PATIENCE) == b"\xc0\x05"
        assert stage.ask("status")["outputs"]["s"]["messages"] == 1
        assert stage.stop() == 0
