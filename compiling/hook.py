"""Hatchling's hook: a wheel gets the path of a message compiled, if this machine can do that.

The work is done on a copy of the source, and an editable install is never compiled. So no build is
ever left in the checkout, where it would hide an edit.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def why_plain() -> str | None:
    if os.environ.get("MERGEBOX_PURE", "") not in ("", "0"):
        return "MERGEBOX_PURE is set"
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"
    if not any(map(shutil.which, compiler.split()[:1])):
        return f"there is no C compiler ({compiler})"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "Python's headers are not installed"
    return None


class Compile(BuildHookInterface):  # type: ignore[type-arg]
    def dependencies(self) -> list[str]:
        return [] if why_plain() else list(self.config["needs"])

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        reason = "it is editable" if version == "editable" else why_plain()
        built = [] if reason else self._compile()
        if not built:
            reason = reason or "compiling failed"
            self.app.display_warning(f"mergebox is built as plain Python, because {reason}.")
            return
        build_data["force_include"] |= {str(file): str(place) for file, place in built}
        build_data.update(pure_python=False, infer_tag=True)

    def _compile(self) -> list[tuple[Path, Path]]:
        """Each file that was built, with its place in the wheel."""
        self._work = tempfile.TemporaryDirectory(prefix="mergebox-")  # it lasts as long as we do
        folder = Path(self._work.name)
        shutil.copytree(Path(self.root, "router"), folder / "router")
        command = [
            sys.executable,
            str(Path(__file__).with_name("compile.py")),
            *self.config["modules"],
        ]
        if subprocess.run(command, cwd=folder, check=False).returncode:
            return []
        return [(file, file.relative_to(folder)) for file in folder.glob("router/**/*.so")]
