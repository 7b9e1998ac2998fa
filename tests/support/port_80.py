"""Passes the daemon a socket as systemd does, and signs in there as a browser does."""

import http.client
import sys
from urllib.parse import urlencode

from router.common.card import Card, card_file
from tests.support.free_ports import free_port
from tests.support.live import PATIENCE, eventually

_PASS_A_SOCKET = """
import os, socket, sys
held = socket.create_server(("127.0.0.1", int(sys.argv[1])))
assert held.fileno() == 3
held.set_inheritable(True)
os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS="1")
os.execv(sys.argv[2], sys.argv[2:])
"""


def start_as_installed(live, monkeypatch, card=None):
    """With a first config's `http`. Return the port that stands for 80."""
    monkeypatch.setenv("MERGEBOX_CARD_FOLDER", str(live.folder / "card"))
    card_file().write(card or Card())
    port = free_port()
    live.wrapper = [sys.executable, "-c", _PASS_A_SOCKET, str(port)]
    live.merge(more="scenes: {one: [], two: []}", start=False)
    live.text = live.text.replace(f'{live.http_port}"', f'{live.http_port}", edit: true')
    live.start(live.text)
    eventually(lambda: live.get("/healthz")[0] == 200)
    return port


class Browser:
    def __init__(self, port, address="127.0.0.1"):
        self.port, self.cookie, self._address = port, "", address
        self.heard = ""  # every header and body

    def ask(self, path, body=None, method=None, **headers):
        """The status and the text."""
        link = http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE, (self._address, 0))
        link.request(
            method or ("POST" if body else "GET"), path, body, {"Cookie": self.cookie} | headers
        )
        with link.getresponse() as response:
            text = response.read().decode()
        link.close()
        self.cookie = (response.headers["Set-Cookie"] or self.cookie).partition(";")[0]
        self.heard += f"{response.headers}{text}"
        return response.status, text

    def sign_in(self, password, **headers):
        return self.ask("/sign-in", urlencode({"password": password}), **headers)[0]
