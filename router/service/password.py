"""Which password opens the panel: the boot file's, or the one that `mergebox panel` has set.

The later of the two counts. No clock can tell that, so the saved one names the boot file's that it
replaced. If that file has another by now, the file's is the later.
"""

import asyncio
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from router.box.refusal import RefusalError
from router.common.card import read_card
from router.common.lasting import lasts
from router.common.password import is_hash, opens
from router.common.stored import StoredFile, UnreadableError
from router.common.troubles import Kind, Trouble, unreadable
from router.service.saver import Saver

_IS_LOST = "The password will not outlast a restart."
_IN_MEMORY = (
    "The state directory is on an overlay or in memory, so this password lasts only until the "
    "power goes. To keep one, put it in mergebox.txt on the card."
)


@dataclass(frozen=True)
class Saved:
    hash: str
    over: str | None  # the boot file's hash at that time


def password_file(state_dir: Path) -> StoredFile[Saved]:
    return StoredFile(state_dir / "password.json", 1, _decode, asdict, is_secret=True)


def _decode(content: dict[str, Any]) -> Saved:
    if not is_hash(content["hash"]):
        raise ValueError("it is no hash")
    return Saved(content["hash"], content["over"])


class Password:
    def __init__(self, state_dir: Path, tell: Callable[[Trouble], None]) -> None:
        self._file, self._tell = password_file(state_dir), tell
        self.saver = Saver(self._file, _IS_LOST, tell)
        self._on_card: str | None = None
        self._saved: Saved | None = None
        self._is_loaded = asyncio.Event()

    @property
    def hash(self) -> str | None:
        saved = self._saved
        return saved.hash if saved and self._on_card in (None, saved.over) else self._on_card

    def is_opened_by(self, key: str) -> bool:
        return bool(key and self.hash and opens(key, self.hash))

    async def load(self) -> None:
        """It also tells of the boot file's mistakes."""
        card = await asyncio.to_thread(read_card)
        self._on_card = card.password
        self._tell(Trouble(Kind.BOOT_FILE, "\n".join(card.problems) or None))
        try:
            self._saved = await asyncio.to_thread(self._file.read)
        except UnreadableError as error:
            mend = "To set it again, run `mergebox panel --password`."
            self._tell(unreadable(self._file.path.name, f"{error} {mend}"))
        self._is_loaded.set()

    async def settle(self) -> None:
        await self._is_loaded.wait()

    async def change(self, new_hash: object) -> list[str]:
        """Return what the user should know. Raises `RefusalError`."""
        if not (isinstance(new_hash, str) and is_hash(new_hash)):
            raise RefusalError("That is no argument for password.")
        await self.settle()
        self._saved = Saved(new_hash, self._on_card)
        if failure := await self.saver.save_now(self._saved):
            return [failure]
        return [] if await asyncio.to_thread(lasts, self._file.path) else [_IN_MEMORY]
