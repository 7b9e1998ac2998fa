"""Talk to a MIDX-20: show its firmware version, and read and write its settings as YAML."""

import argparse
import sys
import time
from contextlib import AbstractContextManager
from itertools import count
from pathlib import Path

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.talking import add_action
from router.devices.dialogue import Dialogue
from router.devices.midx20 import eeprom, jobs, protocol
from router.librarian import files, midx20

_UNKNOWN = "The EEPROM lacks the marks 242 and 66, so it is blank, damaged or of another layout."

run = talking.run_action


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = talking.add_actions(parser)
    add_action(actions, "version", _version, "show the firmware version")
    talking.add_new_file(add_action(actions, "backup", _backup, "read the EEPROM to YAML"))
    told = "save what the EEPROM holds, then write a backup to it, and verify that"
    restore = add_action(actions, "restore", _restore, told)
    restore.add_argument("file", type=Path, metavar="FILE")
    told = "a new file for what it held (default: beside FILE, with the time in its name)"
    restore.add_argument("--save", type=Path, metavar="PATH", help=told)


def _talk(arguments: argparse.Namespace) -> AbstractContextManager[Dialogue]:
    return talking.dialogue(arguments, (protocol.HEADER,), jobs.ADVICE)


def _version(arguments: argparse.Namespace) -> None:
    with _talk(arguments) as talk:
        print(f"MIDX-20, firmware {jobs.version(talk)}")


def _backup(arguments: argparse.Namespace) -> None:
    files.check_new(arguments.file, overwrite=arguments.force)
    with _talk(arguments) as talk:
        firmware, image = jobs.version(talk), jobs.read(talk)
    if not eeprom.is_sound(image):
        raise CommandError(f"{_UNKNOWN} Nothing was saved.")
    files.write_new(arguments.file, midx20.render(firmware, image), overwrite=arguments.force)
    print(f"Saved the EEPROM to {arguments.file}.")


def _restore(arguments: argparse.Namespace) -> None:
    backup, saved = midx20.read(arguments.file), arguments.save or _beside(arguments.file)
    files.check_new(saved, overwrite=None)
    for setting, data in backup.incomplete().items():
        told = f"{' '.join(setting.path)}: {setting.show(data)} is not whole MIDI messages"
        print(f"Warning: {told}. It is restored as the unit held it.", file=sys.stderr)
    with _talk(arguments) as talk:
        firmware, before = jobs.version(talk), jobs.read(talk)
        if backup.image and backup.firmware not in (None, firmware):
            mend = "Remove its `eeprom` to write only the settings."
            raise CommandError(
                f"The backup is of firmware {backup.firmware!r}, not {firmware}. {mend}"
            )
        if not eeprom.is_sound(before) and not (backup.image and backup.firmware == firmware):
            raise CommandError(f"{_UNKNOWN} Restore a whole backup of firmware {firmware}.")
        files.write_new(saved, midx20.render(firmware, before), overwrite=None)
        print(f"What the EEPROM held is saved in {saved}.")
        jobs.write(talk, eeprom.changed(backup.image or before, backup.settings))
    print("Restored and verified the EEPROM.")


def _beside(file: Path) -> Path:
    stem = f"{file.stem}.before-{time.strftime('%Y%m%d-%H%M%S')}"
    paths = (file.with_name(f"{stem}{f'-{n}' if n > 1 else ''}.yaml") for n in count(1))
    return next(path for path in paths if not path.exists())
