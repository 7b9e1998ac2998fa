"""Compiles the given modules of the source in this folder with mypyc, each beside its source.

A process that wakes from idle pays for each page of code that it touches. So GCC builds twice: the
first build counts which lines a rehearsal takes, and the second lays those out together.

A Pi Zero 2 has 512 MB. So mypy has ended before the C compiler starts, and that gets one module at
a time.
"""

import multiprocessing
import os
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from pathlib import Path
from typing import Any

_LIBRARY = "router.compiled"
_ALWAYS = ["-Wno-error", "-fvisibility=hidden", "-fno-plt"]  # calls between modules are direct
_COUNTING = ["-fprofile-generate", "-fno-profile-values"]  # values would take half as long again
_GUIDED = ["-fprofile-use", "-fno-profile-values", "-fno-vpt", "-Wno-missing-profile", "-flto"]


def translate(files: list[str]) -> Any:
    from mypyc.build import mypycify

    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    return mypycify(
        [*options, *files], opt_level="2", debug_level="0", multi_file=True, group_name=_LIBRARY
    )


def build(extensions: list[Any], flags: list[str]) -> None:
    from setuptools import setup

    extensions = deepcopy(extensions)
    for extension in extensions:
        extension.include_dirs.append("build/router")  # mypyc misses its headers in a package
        extension.extra_compile_args = [*extension.extra_compile_args, *_ALWAYS, *flags]
        extension.extra_link_args = ["-O2", *flags]
    arguments = ["--quiet", "build_ext", "--inplace", "--force"]
    setup(ext_modules=extensions, packages=[], script_args=arguments)


def rehearse() -> None:
    path = os.pathsep.join([".", os.environ.get("PYTHONPATH", ".")])
    python = os.environ.get("MERGEBOX_TARGET_PYTHON", sys.executable)  # for another processor
    command = [python, str(Path(__file__).with_name("rehearse.py"))]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, check=True, timeout=600)


def has_gcc() -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    return b"Free Software Foundation" in subprocess.check_output([*compiler, "--version"])


def main(patterns: list[str]) -> None:
    files = sorted(f for pattern in patterns for f in Path().glob(pattern) if f.stem != "__init__")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        library, *stubs = apart.submit(translate, list(map(str, files))).result()
    build(stubs, [])
    if has_gcc():
        build([library], _COUNTING)
        rehearse()
        build([library], _GUIDED)
    else:
        build([library], [])
    rehearse()  # what cannot route must not be installed


if __name__ == "__main__":
    main(sys.argv[1:])
