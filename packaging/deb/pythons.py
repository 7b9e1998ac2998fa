"""Debian's Python of any release and architecture, as a program that starts on this machine.

The kernel cannot start it by itself: it needs its own release's C library, and maybe an emulator.
So a script starts it and tells it that the script is its name. Then the children that it starts
with sys.executable come the same way.
"""

import shlex
from pathlib import Path

from deb.debian import PROCESSORS, own_architecture, unpacked
from deb.steps import cached


def root_of(release: str, architecture: str) -> Path:
    return unpacked(release, architecture, "python3", "python3-pip", "libpython3-dev", "libstdc++6")


def python_of(release: str, architecture: str) -> Path:
    root, processor = root_of(release, architecture), PROCESSORS[architecture]
    if architecture == own_architecture():
        libraries = root / f"usr/lib/{processor}-linux-gnu"
        starter = [next(libraries.glob("ld-linux-*")), "--library-path", libraries, "--argv0"]
    else:
        # Trixie's is linked statically, so it runs on any release.
        emulators = unpacked("trixie", own_architecture(), "qemu-user", alone=True)
        starter = [emulators / f"usr/bin/qemu-{processor}", "-L", root, "-0"]
    program = shlex.quote(str(root / "usr/bin/python3"))
    script = f'#!/bin/sh\nexec {shlex.join(map(str, starter))} "$0" {program} -s "$@"\n'

    def fill(folder: Path) -> None:
        for name in ("lib", "include"):  # Python looks for these beside its own folder
            (folder / name).symlink_to(root / "usr" / name)
        (folder / "bin").mkdir()
        (folder / "bin/python").write_text(script)
        (folder / "bin/python").chmod(0o755)

    return cached(f"python-{release}-{architecture}", script, fill) / "bin/python"


def native_python(release: str) -> Path:
    """For what depends on Python's version but not on the processor: mypyc, pip and bytecode."""
    return python_of(release, own_architecture())
