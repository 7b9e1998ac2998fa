"""A broken config does not silence the box."""

import os
import subprocess
import sys

import pytest

from tests.support.live import eventually, mergebox
from tests.support.namespaces import on_a_small_disk

SCENES = "scenes: {verse: [], chorus: []}"
SLIPS = {
    "a typo": lambda text: text.replace("routes", "rutes"),
    "not YAML": lambda text: text.replace("routes: [", "routes: [["),
    "empty": lambda text: "",
    "missing": lambda text: None,
}


def warnings(live):
    return "\n".join(live.ask("status")["warnings"])


def go_to_the_chorus(live):
    live.merge(more=SCENES).ask("scene", "chorus")
    eventually((live.folder / "state.json").exists, "the save")


def crash_with_a_note_held(live):
    live.a("90 3C 64")
    live.expect("90 3C 64")
    live.kill()


@pytest.mark.parametrize("slip", SLIPS)
def test_it_plays_the_last_config_ends_the_note_and_warns(live, slip):
    go_to_the_chorus(live)
    crash_with_a_note_held(live)
    live.start_with_fallback(SLIPS[slip](live.text))
    live.ear().until(lambda synth: synth.is_silent)
    live.a("C0 01")
    live.ear().up_to("C0 01")
    assert "plays the last one that it ran" in warnings(live)
    assert f"{live.config}:" in warnings(live)
    assert (live.ask("status")["scene"], live.metric("trouble", kind="fallback")) == ("chorus", 1)
    assert "restart" not in live.reload(live.text.replace("chorus: []", "chorus: [], x: []")).stdout
    assert (warnings(live), live.ask("status")["scenes"]) == ("", ["verse", "chorus", "x"])


def test_without_the_flag_it_exits(live):
    live.merge().stop()
    live.launch("")
    assert live.daemon.wait() == 1
    live.daemon = None


def test_the_copy_is_of_the_last_good_reload_with_its_profile(live):
    profile = live.folder / "mine.yaml"
    profile.write_text("controls: {play: {mmc: stop}}")
    live.merge().reload(live.text + "ezbus: {input: b, profile: mine.yaml, to: out}")
    assert live.reload("rutes:").returncode == 1
    live.stop()
    profile.unlink()
    for _ in range(2):  # a start on the copy leaves it as it is
        live.start_with_fallback("rutes:")
        assert [unit["input"] for unit in live.ask("status")["ezbus"]] == ["b"]
        live.stop()


@pytest.mark.parametrize("slip", SLIPS)
def test_a_state_directory_that_the_lost_config_chose_is_found(live, slip):
    live.merge(more="state_dir: elsewhere", start=False).start_with_fallback(live.text)
    crash_with_a_note_held(live)
    live.start_with_fallback(SLIPS[slip](live.text))
    live.ear().until(lambda synth: synth.is_silent)
    assert "plays the last one" in warnings(live)
    assert not (live.folder / "fallback.json").exists()


@pytest.mark.parametrize("slip", ["a typo", "not YAML"])
def test_with_no_copy_it_ends_the_note_serves_the_panel_and_says_why(live, slip):
    crash_with_a_note_held(live.merge())
    (live.folder / "fallback.json").write_text('{"format": 2}')
    live.start_with_fallback(SLIPS[slip](live.text))
    live.ear().until(lambda synth: synth.is_silent)
    assert "nothing is routed" in warnings(live)
    assert "kept as fallback.unreadable" in warnings(live)
    assert (live.ask("status")["inputs"], live.metric("trouble", kind="no_routes")) == ({}, 1)


def test_with_nothing_at_all_the_panic_and_the_scene_wait_for_a_config(live):
    go_to_the_chorus(live)
    crash_with_a_note_held(live)
    (live.folder / "fallback.json").unlink()
    for _ in range(2):  # a clean stop pays no debt either
        live.stop()
        live.start_with_fallback("http: off")
    assert live.ask("status")["scene"] is None
    assert mergebox("scene", "verse", "--socket", live.socket).returncode == 1
    live.reload(live.text)
    live.ear().until(lambda synth: synth.is_silent)
    eventually(lambda: live.port("a")["up"])
    assert (warnings(live), live.ask("status")["scene"]) == ("", "chorus")


def test_only_the_newest_errors_are_shown(live):
    live.merge().stop()
    live.start_with_fallback(live.text + "frist: 1").reload(live.text + "secnod: 2")
    assert ("frist" in warnings(live), "secnod" in warnings(live)) == (False, True)
    assert "plays the last one" in warnings(live)


def test_a_socket_that_cannot_be_made_gives_way_to_the_usual_one(live):
    live.merge(more="socket: rig.yaml/control.sock", start=False).config.write_text(live.text)
    folders = dict.fromkeys(("STATE_DIRECTORY", "RUNTIME_DIRECTORY"), str(live.folder))
    command = [sys.executable, "-m", "router", "run", "--fallback", live.config]
    live.daemon = subprocess.Popen(command, env=os.environ | folders)
    live.a("C0 01")
    live.expect("C0 01")
    assert "`socket` cannot be used" in warnings(live)


def test_an_output_whose_address_was_the_slip_gets_its_panic_when_that_is_mended(live):
    crash_with_a_note_held(live.merge())
    live.start(live.text.replace("device: out,", "device: outt,"))
    live.reload(live.text)
    live.ear().until(lambda synth: synth.is_silent)


@pytest.mark.parametrize(
    ("room", "told"), [("size=4k", "is full"), ("nr_inodes=2", "no command can reach it")]
)
def test_with_its_socket_on_a_full_disk_it_plays_and_warns(live, room, told):
    disk = live.folder / "disk"
    disk.mkdir()
    live.socket = disk / "control.sock"
    live.wrapper = on_a_small_disk(disk, room, f"echo > {disk}/filler")
    live.merge(start=False).config.write_text(live.text)
    for _ in range(2):
        live._launch(None, "--fallback")
        live.a("90 3C 64")
        live.ear().up_to("90 3C 64")
        assert live.metric("trouble", kind="save_failed") == 1
        assert told in live.get("/api/status")[1]
        live.kill()
    assert live.logged("did not end cleanly") == 1
