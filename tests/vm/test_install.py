"""The real installers under real systemd, for `make test-install`. The tests run in order."""

import json
import os
import re
from pathlib import Path

from router import __version__
from tests.support.editing import Phone
from tests.support.hardware import run, virmidi
from tests.support.live import eventually, fetch

CONFIG = Path("/etc/mergebox/rig.yaml")
COMMAND = "/usr/local/bin/mergebox"
RIG = """\
# Our rig.
inputs: {keys: {port: VirMIDI 0-0}}
outputs: {piano: {port: VirMIDI 0-1}, pad: {port: VirMIDI 0-2}}
scenes: {verse: [{from: keys, to: piano}], chorus: [{from: keys, to: pad}]}
"""
OPEN = 'http: {listen: "0.0.0.0:9863"}'
EDITABLE = 'http: {listen: "0.0.0.0:9863", edit: true}'


def install(which, *options):
    work = Path(os.environ["MERGEBOX_INSTALLERS"])
    pip = "PIP_NO_INDEX=1", f"PIP_FIND_LINKS={work / 'wheels'}"
    return run("env", *pip, work / which / "systemd/install.sh", *options)


def token_in(text):
    return re.search(r"/\?token=(\S+)", text)[1]


def test_an_upgrade_keeps_the_config_the_scene_and_the_token():
    CONFIG.parent.mkdir()
    CONFIG.write_text(RIG + OPEN)
    install("old", "--plain")
    run(COMMAND, "scene", "chorus")
    token = token_in(eventually(lambda: run("sh", "-c", f"{COMMAND} panel || true")))
    assert json.loads(run(COMMAND, "status", "--json"))["version"] != __version__

    assert token_in(install("new", "--plain", "--panel")) == token
    status = json.loads(fetch(9863, f"/api/status?token={token}")[1])
    assert (status["scene"], status["warnings"], status["compiled"]) == ("chorus", [], False)
    assert status["version"] == __version__
    assert CONFIG.read_text() == RIG + OPEN
    keys, pad = virmidi(0), virmidi(2)
    keys.play("90 3C 64")
    pad.skip_to("90 3C 64")


def test_with_a_config_in_place_it_says_which_line_opens_the_panel():
    CONFIG.write_text(RIG)
    assert f"\n{EDITABLE}\n" in install("new", "--plain", "--panel")
    assert CONFIG.read_text() == RIG


def test_a_first_install_opens_the_panel_and_prints_its_link():
    install("new", "--uninstall")
    run("rm", "-r", CONFIG.parent, "/var/lib/mergebox")
    said = install("new", "--plain", "--panel")
    assert "█" in said
    assert fetch(9863, f"/?token={token_in(said)}")[0] == 200
    assert fetch(9863, "/api/status")[0] == 401
    assert Phone(9863, token_in(said)).put(RIG + EDITABLE)[0] == 200
    assert CONFIG.read_text() == RIG + EDITABLE
