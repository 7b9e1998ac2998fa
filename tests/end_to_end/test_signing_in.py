"""The password, and the socket that systemd passes in."""

import json
import os
import re
import signal
import socket

from router.common.card import Card, card_file
from router.common.password import hashed
from router.service.web.sign_in import FREE_TRIES
from tests.support.live import eventually, mergebox
from tests.support.port_80 import Browser, start_as_installed
from tests.support.simulated import succeeds

PASSWORD = "caf\u00e9 & cr\u00e8me #1"
PATHS = ("/", "/api/status", "/api/history", "/api/config", "/panel/main.js")


def set_password(live, typed):
    return mergebox("panel", "--password", "--socket", live.socket, input=f"{typed}\n")


def token_of(live):
    return re.search(r"token=(\S+)", succeeds("panel", "--socket", live.socket))[1]


def test_with_no_password_port_80_serves_nothing_even_to_this_machine(live, monkeypatch):
    phone = Browser(start_as_installed(live, monkeypatch))
    for path in (*PATHS, "/metrics", f"/?token={token_of(live)}"):
        status, text = phone.ask(path)
        assert (status, "no password yet" in text) == (403, True)
    assert [phone.sign_in(guess) for guess in ("", "mergebox")] == [403, 403]
    assert live.get("/api/status")[0] == 200
    assert "--password" in succeeds("panel", "--socket", live.socket)


def test_a_phone_signs_in_plays_and_edits_and_never_gets_the_token(live, monkeypatch):
    card = Card(hashed(PASSWORD), problems=("Line 3 of mergebox.txt has a slip.",))
    phone = Browser(start_as_installed(live, monkeypatch, card))
    assert [phone.ask(path)[0] for path in PATHS] == [401] * len(PATHS)
    assert phone.sign_in(PASSWORD, Origin="http://elsewhere.example") == 403
    assert phone.sign_in(PASSWORD, Host="elsewhere.example") == 403
    assert (
        phone.sign_in("cafe\u0301 & cre\u0300me #1 ", Host=f"{socket.gethostname()}-2.local") == 303
    )
    assert [phone.ask(path)[0] for path in PATHS] == [200] * len(PATHS)
    assert json.loads(phone.ask("/api/scene", '{"scene": "two"}')[1])["scene"] == "two"
    config = json.loads(phone.ask("/api/config")[1])
    config["text"] += "# Edited.\n"
    assert phone.ask("/api/config", json.dumps(config), "PUT")[0] == 200
    assert live.config.read_text().endswith("# Edited.\n")
    assert json.loads(phone.ask("/api/status")[1])["warnings"] == list(card.problems)
    assert (token := token_of(live)) not in phone.heard
    assert Browser(phone.port).ask(f"/api/config?token={token}")[0] == 200
    stranger = Browser(phone.port)
    for part in (card.password, *card.password.split(":")):
        stranger.cookie = f"{phone.cookie.partition('=')[0]}={part}"
        assert stranger.ask("/api/status")[0] == 401
    os.kill(live.service_pid(), signal.SIGKILL)
    live.logged("is restarted")
    assert phone.ask("/api/status")[0] == 200


def test_guessing_is_limited_for_each_address(live, monkeypatch):
    port = start_as_installed(live, monkeypatch, Card(hashed(PASSWORD)))
    guesser, player = Browser(port, "127.0.0.2"), Browser(port)
    answers = [guesser.sign_in("x" * 5000 * (n == 0)) for n in range(FREE_TRIES)]
    assert answers == [401] * FREE_TRIES
    eventually(lambda: guesser.sign_in("wrong again") == 429)  # a slow machine may have earned one
    assert "Retry-After" in guesser.heard
    assert {player.sign_in(PASSWORD) for _ in range(FREE_TRIES + 1)} == {303}


def test_the_newest_password_counts_and_ends_the_old_sign_ins(live, monkeypatch):
    def restart():
        live.stop()
        live.start(live.text)

    phone = Browser(start_as_installed(live, monkeypatch, Card(hashed("from the card"))))
    assert phone.sign_in("from the card") == 303
    assert "8 to 128" in set_password(live, "short").stderr
    assert phone.ask("/api/status")[0] == 200
    assert f".local:{phone.port}" in set_password(live, PASSWORD).stdout
    assert (phone.ask("/api/status")[0], phone.sign_in("from the card")) == (401, 401)
    assert phone.sign_in(PASSWORD) == 303
    saved = live.folder / "password.json"
    assert saved.stat().st_mode & 0o777 == 0o600
    stored = "".join(map(str, json.loads(saved.read_text()).values())) + live.log.read_text()
    assert (PASSWORD in stored, phone.cookie.partition("=")[2] in stored) == (False, False)
    restart()
    assert phone.ask("/api/status")[0] == 200
    card_file().write(Card(hashed("a newer one")))
    restart()
    assert (phone.ask("/api/status")[0], phone.sign_in("a newer one")) == (401, 303)


def test_a_config_that_listens_on_that_port_gets_it_with_the_token(live, monkeypatch):
    port = start_as_installed(live, monkeypatch)
    live.reload(live.text.replace(f"127.0.0.1:{live.http_port}", f"0.0.0.0:{port}"))
    assert Browser(port).ask("/api/status")[0] == 401
    assert Browser(port).ask(f"/api/status?token={token_of(live)}")[0] == 200
