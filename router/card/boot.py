"""Applies the file, one part after another. A part that fails is explained, and stops no other.

Nothing here enters a folder that the daemon owns.
"""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from router.card import board, din, network, system
from router.card.boot_file import BootFile, boot_files, hide_password
from router.card.drive import Drive
from router.common.card import FOLDER, Card, card_file
from router.common.password import hashed, is_hash, key_for

_REPORT = "mergebox-problems.txt"
_PREFACE = "mergebox found this at its last start. It removes this file once all is well."


def apply(root: Path) -> Card | None:
    """None if there is no such file. Raises `OSError` if the daemon cannot be told."""
    drive = Drive(root)
    if not (files := boot_files(drive)):
        return None
    file, values = files[0], files[0].settings.values
    password = values.get("password")
    card = Card(
        password if password is None or is_hash(password) else hashed(password),
        din.free_uart(root) if values.get("din") == "yes" else None,
        is_din_bent=din.is_clock_bent(root),
    )
    _hand_over(root, card)  # now, in case the rest runs out of time
    problems = [*file.settings.problems, *_unread(files)]
    for what, steps in (
        ("The name is not set", network.set_name(root, values)),
        ("The country is not set", network.set_country(root, values)),
        ("The network is not set up", network.set_up(root, values)),
        ("USB is not set up", _quicken_usb(root)),
        (f"The password is still readable in {file.path.name}", _hide(drive, file, card.password)),
        ("The DIN sockets are not set up", din.set_up(root, values)),
    ):
        try:
            for problem in steps:
                problems.append(problem)
        except OSError as error:
            problems.append(f"{what}: {error.strerror}.")
    card = replace(card, problems=tuple(problems))
    _hand_over(root, card)
    report = "\r\n\r\n".join([_PREFACE, *problems]) + "\r\n"
    with suppress(OSError):  # the panel and the log still tell
        drive.keep(_REPORT, report.encode() if problems else None)
    return card


def _unread(files: list[BootFile]) -> Iterator[str]:
    for other in files[1:]:
        if other.settings.lines or other.settings.problems:
            yield f"{other.path.name} is not used, because {files[0].path.name} is. Keep only one."


def _quicken_usb(root: Path) -> Iterator[str]:
    """A Pi 0 to 3 asks a quiet device only once a millisecond, and some keyboards lose notes."""
    if board.usb_holdoff(root) and "nak_holdoff=" not in system.read(root / "proc/cmdline"):
        (root / board.HOLDOFF).write_text("0")
    yield from ()


def _hide(drive: Drive, file: BootFile, its_hash: str | None) -> Iterator[str]:
    if its_hash is None:
        return
    values = file.settings.values
    if "wifi_password" in values and key_for(values["wifi_password"], its_hash):
        yield (
            f"The panel's password is the same as wifi_password, which anyone can read in "
            f"{file.path.name}. Choose another for the panel."
        )
    if values["password"] == its_hash:
        return
    with suppress(OSError):  # first, since after a power cut nobody knows what to look for
        drive.blank_freed(file.secrets)
    hide_password(drive, file, its_hash)
    try:
        drive.blank_freed(file.secrets)
    except OSError as error:
        yield f"A deleted copy of the password may still be on the boot drive: {error.strerror}."


def _hand_over(root: Path, card: Card) -> None:
    folder = root / FOLDER.relative_to("/")
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(LookupError, PermissionError):
        shutil.chown(folder, group="audio")
    folder.chmod(0o750)
    stored = card_file(folder)
    stored.write(card)
    stored.path.chmod(0o644)
