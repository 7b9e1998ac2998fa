"""Trouble shows wherever a user looks, until it is mended, and MIDI flows regardless."""

import json
import os
import signal

import pytest

from tests.support.live import eventually, mergebox

SCENES = "scenes: {verse: [], chorus: []}"


def shown(live, kind, words):
    """Return whether it shows. The command, the API and the metric must agree."""
    live.a("C0 01")
    live.expect("C0 01")
    has_metric = bool(live.metric("trouble", kind=kind))
    assert (words in mergebox("status", "--socket", live.socket).stdout) == has_metric
    assert (words in "".join(json.loads(live.get("/api/status")[1])["warnings"])) == has_metric
    return has_metric


def wait_for(live, kind, value):
    eventually(lambda: live.metric("trouble", kind=kind) == value, f"{kind} becoming {value}")


def test_a_failed_reload_shows_until_it_is_mended(live):
    live.merge().reload(live.text + "rutes: []")
    os.kill(live.service_pid(), signal.SIGKILL)
    eventually(lambda: "The service process ended" in live.log.read_text())
    assert shown(live, "reload_failed", "Did you mean 'routes'?")
    live.reload(live.text)
    assert not shown(live, "reload_failed", "reload")


def test_a_failed_save_shows_and_is_tried_again(live):
    (live.folder / "state.new").mkdir()
    live.merge(more=SCENES).ask("scene", "chorus")
    wait_for(live, "save_failed", 1)
    live.reload(live.text)
    assert shown(live, "save_failed", "Cannot save")
    (live.folder / "state.new").rmdir()
    wait_for(live, "save_failed", 0)
    assert not shown(live, "save_failed", "Cannot save")
    assert "chorus" in (live.folder / "state.json").read_text()
    assert live.logged("Cannot save") == 1


def test_state_that_cannot_be_read_shows_until_a_reload(live):
    (live.folder / "state.json").write_text("{")
    assert shown(live.merge(), "state_unreadable", "state.json cannot be used (it is damaged)")
    live.reload(live.text)
    assert not shown(live, "state_unreadable", "cannot be used")


@pytest.mark.parametrize("name", ["state", "panel", "fallback"])
def test_a_newer_releases_file_is_never_lost(live, name):
    texts = ['{"format": 2, "precious": true}', "{"]
    live.merge(more=SCENES, start=False)
    for text in texts:
        (live.folder / f"{name}.json").write_text(text)
        live.start(live.text.replace("127.0.0.1", "0.0.0.0"))
        live.ask("scene", "chorus")
        wait_for(live, "state_unreadable", 1)
        live.stop()
    assert [kept.read_text() for kept in sorted(live.folder.glob(f"{name}.unreadable*"))] == texts


def test_a_token_that_could_not_be_saved_is_saved_later(live):
    (live.folder / "panel.new").mkdir()
    live.merge(start=False).start(live.text.replace("127.0.0.1", "0.0.0.0"))
    token = live.ask("panel")["token"]
    wait_for(live, "save_failed", 1)
    (live.folder / "panel.new").rmdir()
    wait_for(live, "save_failed", 0)
    assert token in (live.folder / "panel.json").read_text()
