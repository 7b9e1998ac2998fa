"""No edit reaches past the music.

Whoever has the panel's link must not get at the box's files, its pins, its keyboard or its network.
The parsed configs are compared, so no spelling, alias or relative path makes a difference.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from router.config.drivers import driver_of
from router.config.files import Files, UnlistedFileError
from router.config.load import Config, load_files
from router.config.sections.network import sessions_of
from router.config.syntax.problems import quoted
from router.engine.rig import InputSpec, OutputSpec
from router.ports.survey import uarts
from router.service.editing.keypads import overreach
from router.service.editing.refusals import OutOfReachError

_ON_THE_BOX = "Do that in the config file on the box itself."


def load_within_reach(files: Files, before: Config) -> Config:
    """Raises `ConfigError` or `OutOfReachError`. It opens no file that `before` did not."""
    known = frozenset(before.files.texts if before.files else ())
    try:
        after = load_files(replace(files, only=known))
    except UnlistedFileError as error:
        raise OutOfReachError(
            f"The panel cannot add a profile's file, such as {quoted(str(error))}. {_ON_THE_BOX}"
        ) from None
    old, new = _fixed(before), _fixed(after)
    if changed := [name for name in old if old[name] != new[name]]:
        raise OutOfReachError(f"The panel cannot change {' or '.join(changed)}. {_ON_THE_BOX}")
    if lines := set(after.setup.buttons) - set(before.setup.buttons):
        raise OutOfReachError(f"The panel cannot add GPIO line {min(lines)}. {_ON_THE_BOX}")
    if deed := overreach(before.setup, after.setup):
        raise OutOfReachError(f"The panel cannot {deed}. {_ON_THE_BOX}")
    if paths := _added_paths(before, after):
        raise OutOfReachError(
            f"The panel cannot add the path {quoted(min(paths))}, because `mergebox ports` does "
            f"not list it. {_ON_THE_BOX}"
        )
    return after


def _fixed(config: Config) -> dict[str, object]:
    return {
        "`http`": (config.http, config.editing),
        "`socket`": config.socket,
        "`state_dir`": config.state_dir,
        "`gpio`": config.setup.gpio,
        "the network sessions": set(sessions_of(config.rig)),
    }


def _added_paths(before: Config, after: Config) -> set[str]:
    """A device may gain its other direction. A file or a pipe that was only read stays so."""
    read, written = _paths(before.rig.inputs), _paths(before.rig.outputs)
    added = (_paths(after.rig.inputs) - read) | (_paths(after.rig.outputs) - written)
    devices = {path for path in added & (read | written) if _is_device(path)}
    return added - devices - {address.target for address in uarts()}


def _paths(ports: Iterable[InputSpec | OutputSpec]) -> set[str]:
    return {port.address.target for port in ports if driver_of(port.address).system == "files"}


def _is_device(path: str) -> bool:
    try:
        return Path(path).is_char_device()
    except OSError:
        return False
