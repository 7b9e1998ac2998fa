"""The compiled modules, for any release and architecture. Only the rehearsals are emulated.

mypyc builds the constants and types of what a module imports into it, so those count as its source
too. The compiler is shown no file but those that the build is cached by.
"""

import ast
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from deb.debian import PROCESSORS, PYTHONS, own_architecture
from deb.project import COMPILED_MODULES, COMPILER_NEEDS
from deb.pythons import native_python, python_of, root_of
from deb.steps import BuildError, cached, run, say

_SCRIPTS = ["compiling/compile.py", "compiling/rehearse.py"]


def ingredients(source: Path, patterns: list[str]) -> dict[str, bytes]:
    """These files and all of ours that they import, however indirectly, by their paths."""
    found: dict[str, bytes] = {}
    waiting = [file for pattern in patterns for file in source.glob(pattern)]
    while waiting:
        file = waiting.pop()
        name = file.relative_to(source)
        if str(name) not in found and file.is_file():
            found[str(name)] = file.read_bytes()
            waiting += (source / folder / "__init__.py" for folder in name.parents)
            for module in _imports(found[str(name)], name):
                waiting += source / f"{module}.py", source / module / "__init__.py"
    return dict(sorted(found.items()))


def _imports(text: bytes, file: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(text, file)):
        if isinstance(node, ast.Import):
            yield from (Path(*alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = file.parents[node.level - 1] if node.level else Path()
            module = start.joinpath(*(node.module or "").split("."))
            yield module
            yield from (module / alias.name for alias in node.names)


def compiled_for(source: Path, release: str, architecture: str) -> Path:
    """A folder in which router/ has the libraries."""
    files = ingredients(source, COMPILED_MODULES + _SCRIPTS)
    compiler, tools = _compiler(architecture), _tools(release)
    target, headers = (
        python_of(release, architecture),
        root_of(release, architecture) / "usr/include",
    )
    ask = "import sysconfig; print(*sysconfig.get_config_vars('EXT_SUFFIX', 'CFLAGS'))"
    suffix, flags = run(target, "-c", ask).strip().split(" ", 1)
    settings = {
        "CC": compiler,
        "LDSHARED": f"{compiler} -shared",
        "CFLAGS": flags,
        "CPPFLAGS": f"-I{headers}/python{PYTHONS[release]} -idirafter {headers}",
        "LDFLAGS": "",
        "SETUPTOOLS_EXT_SUFFIX": suffix,
        "MERGEBOX_TARGET_PYTHON": str(target),
        "PYTHONPATH": str(tools),
    }

    def fill(folder: Path) -> None:
        say("Compiling takes several minutes.")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
        run(native_python(release), _SCRIPTS[0], *COMPILED_MODULES, cwd=folder, settings=settings)
        for name in ("build", ".mypy_cache"):
            shutil.rmtree(folder / name, ignore_errors=True)

    inputs = files, COMPILED_MODULES, settings, run(compiler, "--version")
    return cached(f"compiled-{release}-{architecture}", inputs, fill)


def check_fresh(install: Path, source: Path, release: str, architecture: str) -> None:
    """Refuse an install by pip unless it was compiled from this source, for this Python."""
    tag = f"cpython-{PYTHONS[release].replace('.', '')}-{PROCESSORS[architecture]}"
    if not list(install.glob(f"router/*.{tag}-linux-gnu.so")):
        raise BuildError(f"{install} has nothing that is compiled for {tag}.")
    ours, theirs = ingredients(source, COMPILED_MODULES), ingredients(install, COMPILED_MODULES)
    if changed := sorted({name for name, _ in ours.items() ^ theirs.items()}):
        raise BuildError(f"{install} is stale: {changed[0]} has changed since it was compiled.")


def _tools(release: str) -> Path:
    def fill(folder: Path) -> None:
        run(native_python(release), "-m", "pip", "install", "--target", folder, *COMPILER_NEEDS)

    return cached(f"mypyc-{release}", COMPILER_NEEDS, fill)


def _compiler(architecture: str) -> str:
    """It is installed if it is missing, since GCC does not run well from another root."""
    compiler = f"{PROCESSORS[architecture]}-linux-gnu-gcc"
    if not shutil.which(compiler):
        packages = ["gcc", "libc6-dev"]
        if architecture != own_architecture():
            packages = [
                f"gcc-{PROCESSORS[architecture].replace('_', '-')}-linux-gnu",
                f"libc6-dev-{architecture}-cross",
            ]
        say(f"Installing {' and '.join(packages)}")
        as_root = ["sudo"] if os.geteuid() else []
        run(*as_root, "apt-get", "install", "--yes", "--no-install-recommends", *packages)
    return compiler
