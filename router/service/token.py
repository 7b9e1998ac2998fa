"""The panel's token. It is saved, so that a phone's bookmark outlasts a restart."""

import json
import logging
import re
import secrets
from contextlib import suppress
from pathlib import Path

from router.daemon.state import write_whole

NAME = "panel.json"
FORMAT = 1

log = logging.getLogger(__name__)


class Token:
    def __init__(self, state_dir: Path) -> None:
        self.value = ""
        self._path = state_dir / NAME

    def load(self) -> None:
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            saved = json.loads(self._path.read_bytes())
            if saved["format"] == FORMAT and re.fullmatch(
                r"[\w-]{22,99}", saved["token"], re.ASCII
            ):
                self.value = saved["token"]
        if not self.value:
            self.renew()

    def renew(self) -> None:
        self.value = secrets.token_urlsafe(16)
        try:
            saved = json.dumps({"format": FORMAT, "token": self.value})
            write_whole(self._path, saved.encode(), is_secret=True)
        except OSError as error:
            text = "Cannot save %s (%s). The panel's link will change at each restart."
            log.warning(text, self._path, error.strerror)

    def matches(self, offered: str) -> bool:
        return bool(self.value) and secrets.compare_digest(
            offered.encode(errors="replace"), self.value.encode()
        )
