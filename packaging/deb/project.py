"""What pyproject.toml says."""

import tomllib

from deb.steps import CHECKOUT

_ALL = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
_PROJECT = _ALL["project"]
_HOOK = _ALL["tool"]["hatch"]["build"]["targets"]["wheel"]["hooks"]["custom"]

DEPENDENCIES: list[str] = _PROJECT["dependencies"] + _PROJECT["optional-dependencies"]["gpio"]
COMPILED_MODULES: list[str] = _HOOK["modules"]
COMPILER_NEEDS: list[str] = _HOOK["needs"]
