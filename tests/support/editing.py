"""A client of the routes that edit the config."""

import json

from tests.support.live import fetch


class Phone:
    def __init__(self, port, token):
        self.port = port
        self.headers = {"Authorization": f"Bearer {token}"}

    def call(self, method, path, body=None):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        status, text = fetch(self.port, path, data, self.headers, method)
        return status, json.loads(text)

    def config(self):
        status, config = self.call("GET", "/api/config")
        assert status == 200, config
        return config

    def form(self):
        return self.call("GET", "/panel/form")[1]

    def put(self, text):
        return self.call("PUT", "/api/config", self.config() | {"text": text})

    def swap(self, old, new):
        text = self.config()["text"]
        assert old in text
        return self.put(text.replace(old, new, 1))

    def undo(self):
        return self.call("POST", "/panel/undo", {"revision": self.config()["revision"]})
