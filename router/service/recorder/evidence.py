"""The files that a bug report needs from the box: its config and its incidents."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from router.common.fallback import copy_file
from router.config.syntax.problems import BadValueError
from router.config.syntax.text import read_text
from router.service.recorder.incident import Incident, incident_file
from router.service.recorder.shelf import stored_incidents
from router.service.recorder.wording import as_json
from router.service.token import token_file


def evidence(config: Path | None, state_dir: Path, incidents: list[Incident]) -> dict[str, Any]:
    """`secrets` are for the caller to strike out, here and in all that it adds."""
    configs, copy = {}, copy_file(state_dir).peek()
    if config:
        with suppress(BadValueError):  # the doctor says why
            configs[f"config/{config.name}"] = read_text(config)
    if copy and (config is None or copy.config == config.absolute()):
        for path, text in copy.texts.items():
            if text not in configs.values():
                folder = "config/last-that-ran" if Path(path) == copy.config else "config/profiles"
                configs[f"{folder}/{Path(path).name}"] = text
    file = incident_file(state_dir)
    return {
        "config": str(config.absolute()) if config else None,
        "configs": configs,
        "incidents": [file.content(incident) for incident in incidents],
        "told": [as_json(each, number) for number, each in enumerate(reversed(incidents), 1)],
        "secrets": [token] if (token := token_file(state_dir).peek()) else [],
    }


def incidents_on_disk(state_dir: Path) -> list[Incident]:
    """For when no daemon runs."""
    found = (incident_file(path).peek() for path in stored_incidents(state_dir).values())
    return [incident for incident in found if incident]
