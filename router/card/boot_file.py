"""Finds `mergebox.txt`, and hides the password in it so that the power may go at any moment.

A file that is only replaced leaves its old text in the freed clusters. So there are three steps:
a draft is written with the hash, the password is blanked where it lies, and the draft takes the
file's name. A file that is found blanked, empty or gone has a whole draft beside it.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from router.card.document import BLANK, Document, document_of
from router.card.drive import Drive, promote, put, sync
from router.card.settings import Settings, settings_of

NAME = "mergebox.txt"

# An editor adds its own ending, and then hides it.
_NAMES = re.compile(r"(mergebox(?:\.txt|\.text|\.rtf){1,3})(?:\.new)?", re.IGNORECASE)
_IN_TEMPLATE = {"name", "din"}
_LARGEST = 256 * 1024


@dataclass(frozen=True)
class BootFile:
    path: Path
    document: Document
    settings: Settings

    @property
    def secrets(self) -> set[bytes]:
        """The password as it stands here, and as an earlier save may have had it."""
        password = self.settings.values["password"]
        saved = {password.encode(encoding) for encoding in ("utf-8", "utf-16-le")}
        return saved | set(map(self.document.source, self.settings.passwords))


def boot_files(drive: Drive) -> list[BootFile]:
    """The one that counts is first: the one that sets most, since a template may lie beside it."""
    found = (_NAMES.fullmatch(path.name) for path in drive.folder.glob("*"))
    names = sorted({match[1] for match in found if match}, key=lambda name: (len(name), name))
    files = [_read(drive, drive.folder / name) for name in names]
    return sorted(files, key=lambda file: -len(file.settings.lines.keys() - _IN_TEMPLATE))


def hide_password(drive: Drive, file: BootFile, its_hash: str) -> None:
    """Raises `OSError`."""
    spans, draft = file.settings.passwords, _draft_of(file.path)
    with drive.writable():
        try:
            put(draft, "wb", file.document.replaced(spans, its_hash))
            sync(drive.folder)
            put(file.path, "r+b", file.document.blanked(spans))
        except OSError:
            if file.path.read_bytes() == file.document.data:
                draft.unlink(missing_ok=True)
            raise
        promote(draft, file.path)


def _read(drive: Drive, path: Path) -> BootFile:
    try:
        document = _document(path) if path.exists() else document_of(b"")
        if (not document.text or BLANK in document.text) and (draft := _draft_of(path)).exists():
            document = _document(draft)
            with suppress(OSError), drive.writable():  # or else at the next boot
                promote(draft, path)
    except OSError as error:
        problem = f"{path.name} cannot be read: {error.strerror}. Save it again, as plain text."
        return BootFile(path, document_of(b""), Settings(problems=[problem]))
    return BootFile(path, document, settings_of(document, path.name))


def _document(path: Path) -> Document:
    if path.stat().st_size > _LARGEST:
        raise OSError(0, "it is far too large")
    data = path.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        raise OSError(0, "it is a word processor's document")
    return document_of(data)


def _draft_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.new")
