"""What `mergebox.txt` on the boot drive has said, as its unit hands that to the daemon.

The folder is root's, and in memory. It is written anew at each boot, before the daemon starts.
"""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from router.common.password import is_hash
from router.common.stored import StoredFile

FOLDER = Path("/run/mergebox-card")


@dataclass(frozen=True)
class Card:
    password: str | None = None  # its hash
    din: str | None = None  # the path of the UART on the pins
    problems: tuple[str, ...] = ()  # each in whole sentences, with no secret in it
    is_din_bent: bool = False  # an overlay turns 38400 baud into 31250


def card_file(folder: Path | None = None) -> StoredFile[Card]:
    folder = folder or Path(os.environ.get("MERGEBOX_CARD_FOLDER") or FOLDER)
    return StoredFile(folder / "card.json", 1, _decode, asdict)


def read_card() -> Card:
    return card_file().peek() or Card()


def _decode(content: dict[str, Any]) -> Card:
    password, din = content["password"], content["din"]
    if password is not None and not is_hash(password):
        raise ValueError("its password is no hash")
    problems, is_bent = tuple(map(str, content["problems"])), bool(content.get("is_din_bent"))
    return Card(password, None if din is None else str(din), problems, is_bent)
