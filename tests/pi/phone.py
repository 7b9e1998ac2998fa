"""Someone on the box's network, who knows its password and nothing else."""

import http.client
import json
from contextlib import closing
from urllib.parse import urlencode

from tests.pi.emulator import PATIENCE

NAME, PASSWORD = "stage-left", "seven sharps & a flat"


class Phone:
    def __init__(self, pi):
        self.pi, self.headers = pi, {"Host": f"{NAME}.local"}

    def ask(self, method, path, body=None, kind="application/json"):
        with closing(http.client.HTTPConnection("127.0.0.1", self.pi.port, PATIENCE)) as link:
            link.request(method, path, body, self.headers | {"Content-Type": kind})
            answer = link.getresponse()
            if cookie := answer.getheader("Set-Cookie"):
                self.headers["Cookie"] = cookie.partition(";")[0]
            return answer.status, answer.read().decode()

    def sign_in(self, password=PASSWORD):
        form = urlencode({"password": password})
        return self.ask("POST", "/sign-in", form, "application/x-www-form-urlencoded")[0]

    def api(self, method, route, content=None):
        status, text = self.ask(method, f"/api/{route}", content and json.dumps(content))
        assert status == 200, text
        return json.loads(text)

    def edit(self, text, revision):
        """Returns the new revision."""
        answer = self.api("PUT", "config", {"text": text, "revision": revision})
        assert answer["remarks"] == []  # one would say that it is not saved for good
        return answer["revision"]


def signed_in(pi):
    phone = Phone(pi)
    assert phone.sign_in() == 303
    return phone
