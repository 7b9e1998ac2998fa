"""A file in the state directory: JSON with a format version.

Whenever the power goes, it is the old one or the new one. One that cannot be understood may be a
newer release's, so it is never overwritten: it is set aside, under a name that nothing else has.
"""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Generic, TypeVar

from router.common.replacing import replace_file

T = TypeVar("T")

_LARGEST = 64 * 1024 * 1024


class UnreadableError(Exception):
    """Which file cannot be used, why, and what became of it, in whole sentences."""


@dataclass(frozen=True)
class StoredFile(Generic[T]):
    path: Path
    format: int
    decode: Callable[[dict[str, Any]], T]  # raises ValueError, LookupError or TypeError
    encode: Callable[[T], dict[str, Any]]
    is_needless: Callable[[T], bool] = lambda _: False  # having no file says the same
    is_secret: bool = False

    def read(self) -> T | None:
        """None if there is no such file. Raises `UnreadableError`."""
        try:
            return self._read()
        except UnreadableError as error:
            try:
                fate = f"It is kept as {self._set_aside().name}."
            except OSError:
                fate = "It is left as it is."
            raise UnreadableError(f"{error} {fate}") from None

    def peek(self) -> T | None:
        """None also if it cannot be used. Nothing is set aside."""
        with suppress(UnreadableError):
            return self._read()
        return None

    def write(self, value: T) -> str | None:
        """Only if that changes it. Return what had to be set aside. Raises `OSError`."""
        stored = set_aside = None
        try:
            stored = self._read()
        except UnreadableError as error:
            set_aside = f"{error} It is kept as {self._set_aside().name}."
        if stored != value and not (stored is None and self.is_needless(value)):
            self._replace(json.dumps(self.content(value), indent=2).encode() + b"\n")
        return set_aside

    def content(self, value: T) -> dict[str, Any]:
        return {"format": self.format, **self.encode(value)}

    def _read(self) -> T | None:
        if not os.path.isfile(self.path):  # noqa: PTH113  # Path's raises in a forbidden folder
            return None
        try:
            with self.path.open("rb") as file:
                content = json.loads(file.read(_LARGEST))
            if (found := content["format"]) == self.format:
                return self.decode(content)
            why = f"it has format {found!r:.20}, and this release knows {self.format}"
        except OSError as error:
            why = str(error.strerror)
        except (ValueError, LookupError, TypeError, RecursionError):
            why = "it is damaged"
        raise UnreadableError(f"{self.path} cannot be used ({why}).")

    def _set_aside(self) -> Path:
        suffixes = (".unreadable" + (f"-{n}" if n > 1 else "") for n in count(1))
        aside = next(p for p in map(self.path.with_suffix, suffixes) if not os.path.lexists(p))
        return self.path.rename(aside)

    def _replace(self, data: bytes) -> None:
        def prepare(draft: int) -> None:
            if self.is_secret:
                os.fchmod(draft, 0o600)

        self.path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(self.path, data, self.path.with_suffix(".new"), prepare)
