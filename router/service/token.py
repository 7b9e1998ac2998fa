"""The panel's token. It is saved, so that a phone's bookmark outlasts a restart."""

import asyncio
import re
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from router.common.stored import StoredFile, UnreadableError
from router.common.troubles import Trouble, unreadable
from router.service.saver import Saver


def token_file(state_dir: Path) -> StoredFile[str]:
    path = state_dir / "panel.json"
    return StoredFile(path, 1, _decode, lambda token: {"token": token}, is_secret=True)


def _decode(saved: dict[str, Any]) -> str:
    if not re.fullmatch(r"[\w-]{22,99}", saved["token"], re.ASCII):
        raise ValueError("its token is not one")
    return str(saved["token"])


class Token:
    def __init__(self, state_dir: Path, tell: Callable[[Trouble], None]) -> None:
        self.value = ""
        self._file, self._tell = token_file(state_dir), tell
        self.saver = Saver(self._file, "The panel's link will change at each restart.", tell)

    async def load(self) -> None:
        try:
            saved = await asyncio.to_thread(self._file.read)
            self.value = self.value or saved or ""
        except UnreadableError as error:
            cost = "The panel has a new link, which `mergebox panel` prints."
            self._tell(unreadable(self._file.path.name, f"{error} {cost}"))
        if not self.value:
            await self.renew()

    async def renew(self) -> None:
        self.value = secrets.token_urlsafe(16)
        await self.saver.save_now(self.value)

    def matches(self, offered: str) -> bool:
        return bool(self.value) and secrets.compare_digest(
            offered.encode(errors="replace"), self.value.encode()
        )
