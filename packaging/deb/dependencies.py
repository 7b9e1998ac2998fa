"""The libraries that the package carries, at the versions and hashes of the lock.

pip judges a marker by the Python that runs it, whatever it is told of the target. So it is always
run by a Python of the target's version.
"""

import hashlib
import re
import shutil
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from deb.debian import PROCESSORS, PYTHONS
from deb.project import DEPENDENCIES
from deb.pythons import native_python
from deb.steps import CHECKOUT, BuildError, cached, run
from deb.tree import site_of, write_bytecode

LOCK = CHECKOUT / "packaging/requirements.lock"
_HEADING = "# `make lock` writes this file, from these dependencies in pyproject.toml:\n"
_OLDEST_GLIBC = 36  # bookworm's is 2.36


def installed(python: Path, release: str, architecture: str) -> Path:
    """A folder with the locked wheels unpacked, and their bytecode."""
    lock = read_lock()
    options = ["--require-hashes", "--no-deps", "--no-compile", *_wheels_for(architecture)]

    def fill(folder: Path) -> None:
        run(python, "-m", "pip", "install", *options, "--target", folder, "--requirement", LOCK)
        shutil.rmtree(folder / "bin", ignore_errors=True)
        write_bytecode(python, folder, site_of(release))

    return cached(f"libraries-{release}-{architecture}", (lock, options, site_of(release)), fill)


def read_lock() -> str:
    lock = LOCK.read_text()
    if not lock.startswith(_heading()):
        raise BuildError("The dependencies in pyproject.toml have changed. Run: make lock")
    return lock


def renew_lock() -> None:
    """Lock the newest versions that have a wheel."""
    hashes: dict[str, set[str]] = defaultdict(set)
    users: dict[str, set[str]] = defaultdict(set)
    for release, version in PYTHONS.items():
        found = [_newest(release, architecture) for architecture in PROCESSORS]
        if odd := {pin for wheels in found for pin in wheels.keys() ^ found[0].keys()}:
            raise BuildError(f"Only one processor has a wheel of {', '.join(sorted(odd))}.")
        for pin in found[0]:
            hashes[pin] |= {wheels[pin] for wheels in found}
            users[pin].add(version)
    entries = []
    for pin, versions in sorted(users.items()):
        marker = " or ".join(f'python_version == "{version}"' for version in sorted(versions))
        first = pin if len(versions) == len(PYTHONS) else f"{pin}; {marker}"
        entries.append(" \\\n    --hash=sha256:".join([first, *sorted(hashes[pin])]) + "\n")
    LOCK.write_text(_heading() + "".join(entries))


def _newest(release: str, architecture: str) -> dict[str, str]:
    """The hash of each wheel, by `name==version`."""
    with TemporaryDirectory() as folder:
        options = ["--dest", folder, *_wheels_for(architecture)]
        run(native_python(release), "-m", "pip", "download", *options, *DEPENDENCIES)
        wheels = {}
        for wheel in Path(folder).iterdir():
            name, version, _ = wheel.name.split("-", 2)
            pin = f"{re.sub('[_.]+', '-', name).lower()}=={version}"
            wheels[pin] = hashlib.sha256(wheel.read_bytes()).hexdigest()
        return wheels


def _heading() -> str:
    return _HEADING + "".join(f"#   {line}\n" for line in DEPENDENCIES) + "\n"


def _wheels_for(architecture: str) -> list[str]:
    tags = [*(f"manylinux_2_{minor}" for minor in range(_OLDEST_GLIBC, 16, -1)), "manylinux2014"]
    return ["--only-binary=:all:", *(f"--platform={t}_{PROCESSORS[architecture]}" for t in tags)]
