"""Compiles the given modules of the source in this folder with mypyc, each beside its source.

A Pi Zero 2 has 512 MB. So mypy has ended before the C compiler starts, and that gets one module at
a time.
"""

import importlib
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

_LIBRARY = "router.compiled"
_FLAGS = ["-flto", "-fvisibility=hidden", "-fno-plt"]  # calls between modules are then direct


def translate(files: list[str]) -> Any:
    from mypyc.build import mypycify

    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    extensions = mypycify(
        [*options, *files], opt_level="2", debug_level="0", multi_file=True, group_name=_LIBRARY
    )
    for extension in extensions:  # mypyc misses its own headers when the library is in a package
        extension.include_dirs.append("build/router")
        extension.extra_compile_args += _FLAGS
        extension.extra_link_args += [*_FLAGS, "-O2"]
    return extensions


def main(patterns: list[str]) -> None:
    files = sorted(f for pattern in patterns for f in Path().glob(pattern) if f.stem != "__init__")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        extensions = apart.submit(translate, list(map(str, files))).result()

    from setuptools import setup

    setup(ext_modules=extensions, packages=[], script_args=["--quiet", "build_ext", "--inplace"])
    sys.path.insert(0, "")
    importlib.import_module(f"{_LIBRARY}__mypyc")  # one that cannot be loaded must not be installed


if __name__ == "__main__":
    main(sys.argv[1:])
