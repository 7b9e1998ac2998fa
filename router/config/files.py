"""The files that make up one config: its own, and the profiles that it names."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from router.config.problems import refuse
from router.config.text import read_text


@dataclass
class Files:
    """Each text that is read is kept, so that a copy of the config can be made."""

    config: Path  # absolute
    texts: dict[str, str] = field(default_factory=dict)  # by path
    is_copy: bool = field(default=False, compare=False)  # then the disk is not looked at

    @property
    def folder(self) -> Path:
        return self.config.parent

    def has(self, path: Path) -> bool:
        # Path's own test would raise for a name that is too long.
        return str(path) in self.texts if self.is_copy else os.path.exists(path)  # noqa: PTH110

    def read(self, path: Path) -> str:
        if str(path) not in self.texts:
            if self.is_copy:
                refuse(0, "the copy lacks it", "Use the config itself.")
            self.texts[str(path)] = read_text(path)
        return self.texts[str(path)]
