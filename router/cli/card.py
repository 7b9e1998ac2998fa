"""Set the box up from mergebox.txt on the boot drive.

mergebox-card.service runs this as root at each boot. A mistake in the file is printed, and
explained in mergebox-problems.txt beside it and on the panel. The exit status is 0 all the same.
"""

import argparse
import os
from pathlib import Path

from router.cli.failure import CommandError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    from router.card.boot import apply
    from router.card.boot_file import NAME
    from router.card.drive import FOLDER

    if os.geteuid():
        raise CommandError(f"Only root can set the box up. Restart the box, and it reads {NAME}.")
    try:
        card = apply(Path("/"))
    except OSError as error:
        raise CommandError(f"Cannot write {error.filename}: {error.strerror}.") from None
    if card is None:
        print(f"There is no /{FOLDER}/{NAME}, so nothing was changed.")
    else:
        print("\n".join(card.problems) or f"The box is set up as {NAME} says.")
    return 0
