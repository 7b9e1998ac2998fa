"""What is wrong with the config, the boot file or the state directory, until it is mended.

The MIDI process keeps these, so that they outlast a restart of the service process.
"""

import logging
from dataclasses import dataclass
from enum import StrEnum

MEND = "Put that right, and run `mergebox reload`."

log = logging.getLogger(__name__)


class Kind(StrEnum):
    BOOT_FILE = "boot_file"
    FALLBACK = "fallback"
    NO_ROUTES = "no_routes"
    RELOAD_FAILED = "reload_failed"
    SAVE_FAILED = "save_failed"
    STATE_UNREADABLE = "state_unreadable"


@dataclass(frozen=True)
class Trouble:
    kind: Kind
    text: str | None  # None once it is mended
    file: str = ""  # tells several of one kind apart


def unreadable(file: str, story: str) -> Trouble:
    text = f"{story} `mergebox reload` clears this warning."
    return Trouble(Kind.STATE_UNREADABLE, text, file)


class Troubles:
    def __init__(self) -> None:
        self._texts: dict[tuple[Kind, str], str] = {}

    @property
    def warnings(self) -> list[str]:
        return list(self._texts.values())

    @property
    def kinds(self) -> set[Kind]:
        return {kind for kind, _ in self._texts}

    def note(self, trouble: Trouble) -> None:
        before = self._texts.pop(key := (trouble.kind, trouble.file), None)
        if trouble.text:
            self._texts[key] = trouble.text
            if trouble.text != before:
                log.warning("%s", trouble.text)

    def reload_failed(self, errors: str) -> None:
        for key in self._texts.keys() & {(Kind.FALLBACK, ""), (Kind.NO_ROUTES, "")}:
            self._texts[key] = self._texts[key].partition("\n")[0]  # its errors are out of date
        text = f"The config has errors, so the last reload changed nothing. {MEND}\n{errors}"
        self._texts[Kind.RELOAD_FAILED, ""] = text
        log.error("%s", text)

    def reloaded(self) -> None:
        """A good config ends all that it may have caused."""
        others = Kind.SAVE_FAILED, Kind.BOOT_FILE
        self._texts = {key: text for key, text in self._texts.items() if key[0] in others}
