"""The files that make up one config: its own, and the profiles that it names."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from router.config.syntax.problems import refuse
from router.config.syntax.text import read_text


class UnlistedFileError(Exception):
    """The config names this path, which is not among those that may be looked at."""


@dataclass(frozen=True)
class Unsaved:
    """An edit that a read-only disk could not take."""

    data: bytes
    over: str  # the revision of the file that it stands in for


@dataclass
class Files:
    """Each text that is read is kept, so that a copy of the config can be made."""

    config: Path  # absolute
    texts: dict[str, str] = field(default_factory=dict)  # by path
    is_copy: bool = field(default=False, compare=False)  # then the disk is not looked at
    only: frozenset[str] | None = field(default=None, compare=False)  # or only these paths are
    unsaved: Unsaved | None = field(default=None, compare=False)

    @property
    def folder(self) -> Path:
        return self.config.parent

    def has(self, path: Path) -> bool:
        self._must_be_listed(path)
        # Path's own test would raise for a name that is too long.
        return str(path) in self.texts if self.is_copy else os.path.exists(path)  # noqa: PTH110

    def read(self, path: Path) -> str:
        if str(path) not in self.texts:
            if self.is_copy:
                refuse(0, "the copy lacks it", "Use the config itself.")
            self._must_be_listed(path)
            self.texts[str(path)] = read_text(path)
        return self.texts[str(path)]

    def _must_be_listed(self, path: Path) -> None:
        if self.only is not None and str(path) not in self.only:
            raise UnlistedFileError(path)
