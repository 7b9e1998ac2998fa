"""Gather what a bug report needs into a zip file.

That is the config, the status, what `doctor` says, the versions and the incidents, each with its
last two minutes of playing. It holds no token or password, and is sent nowhere.
"""

import argparse
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from router.cli import doctor
from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines
from router.cli.why import paragraphs
from router.common import places
from router.librarian.files import check_new, write_new
from router.midi.names import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.zip", help="the file to write")
    parser.add_argument("--force", action="store_true", help="overwrite it")
    told = f"the rig, if no daemon runs (default: {places.SYSTEM_CONFIG}, if it exists)"
    parser.add_argument("--config", type=Path, metavar="CONFIG", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.doctor import bug_report
    from router.doctor.checkup import checkup

    check_new(arguments.file, overwrite=arguments.force)
    status = None
    try:
        found = ask(arguments, "evidence")
        with suppress(CommandError):  # its MIDI process may hang
            status = ask(arguments, "status")
    except CommandError as error:
        print(printable_lines([str(error), "So the report is made from the files alone."]))
        found = _without_a_daemon(doctor.chosen_config(arguments))
    config = arguments.config or (found["config"] and Path(found["config"]))
    stories = ("\n".join(paragraphs(incident)) for incident in found["told"])
    files = {
        **found["configs"],
        **({"status.json": status} if status else {}),
        "doctor.txt": _text(line for each in checkup(config, status) for line in each.lines()),
        "versions.txt": _text(bug_report.versions()),
        "why.txt": "\n\n\n".join(stories) + "\n",
        **{f"incidents/incident-{n:06}.json": each for n, each in enumerate(found["incidents"], 1)},
    }
    write_new(arguments.file, bug_report.zipped(files, found["secrets"]), overwrite=arguments.force)
    incidents = counted(len(found["incidents"]), "incident")
    print(printable_lines([f"Saved {arguments.file}, with {incidents}. It was sent nowhere."]))
    return 0


def _text(lines: Iterable[str]) -> str:
    return printable_lines(lines) + "\n"


def _without_a_daemon(config: Path | None) -> dict[str, Any]:
    from router.config.salvage import salvage
    from router.service.recorder.evidence import evidence, incidents_on_disk

    named = salvage(config).state_dir if config else None
    is_installed = config == places.SYSTEM_CONFIG and not named
    state_dir = places.SYSTEM_STATE if is_installed else places.state_dir(named)
    return evidence(config, state_dir, incidents_on_disk(state_dir))
