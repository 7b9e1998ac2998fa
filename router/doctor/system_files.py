"""Reads the files in which a machine describes itself. One that is missing reads as empty."""

from pathlib import Path

BOOT_CONFIG = "/boot/firmware/config.txt"


def read(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace").strip("\0\n")
    except OSError:
        return ""


def boot_settings(root: Path) -> list[str]:
    """The lines of a Pi's config.txt, whichever model's section they are in."""
    lines = read(root / BOOT_CONFIG.lstrip("/")).splitlines()
    return [line.partition("#")[0].strip() for line in lines]
