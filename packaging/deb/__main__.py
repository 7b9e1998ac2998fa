"""Builds mergebox's Debian package, and prints its path."""

import argparse
import runpy
import shutil
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from deb.compiled import check_fresh, compiled_for
from deb.control import add_control
from deb.debian import PROCESSORS, PYTHONS, own_architecture
from deb.dependencies import installed, renew_lock
from deb.licences import copyright_of
from deb.pythons import native_python
from deb.steps import CHECKOUT, BuildError, run
from deb.tree import (
    DOCS,
    add_program,
    add_system_files,
    drop_debug_information,
    settle_modes,
    site_of,
    write,
)

_FROM_THE_PARSER = {
    "man": "usr/share/man/man1/mergebox.1.gz",
    "bash": "usr/share/bash-completion/completions/mergebox",
}


def build(architecture: str, releases: list[str], install: Path | None, out: Path) -> Path:
    with TemporaryDirectory(prefix="mergebox-deb-") as work:
        # A copy, so that an edit during the build cannot part the source from what is compiled.
        source, tree = Path(work, "source"), Path(work, "tree")
        for name in ("router", "compiling"):
            leftovers = shutil.ignore_patterns("__pycache__", "*.so")
            shutil.copytree(CHECKOUT / name, source / name, ignore=leftovers)
        for release in releases:
            if install:
                check_fresh(install, source, release, architecture)
            python = Path(sys.executable) if install else native_python(release)
            libraries = installed(python, release, architecture)
            compiled = install or compiled_for(source, release, architecture)
            add_program(tree, release, python, source, libraries, compiled)
        drop_debug_information(tree, architecture)
        add_system_files(tree)
        _add_manual(tree, source, python, release)
        write(tree / DOCS / "copyright", copyright_of([tree / site_of(r) for r in releases]))
        settle_modes(tree)
        version = runpy.run_path(str(source / "router/__init__.py"))["__version__"]
        add_control(tree, version, architecture, releases)
        (tree / "DEBIAN").chmod(0o755)
        out.mkdir(parents=True, exist_ok=True)
        package = out / f"mergebox_{version}_{architecture}.deb"
        # A Pi unpacks gzip several times as fast as xz, and lintian refuses zstd.
        run("dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", tree, f"{package}.part")
        return Path(f"{package}.part").replace(package)


def _add_manual(tree: Path, source: Path, python: Path, release: str) -> None:
    path = [source, installed(python, release, own_architecture())]
    script, settings = (
        Path(__file__).with_name("manual.py"),
        {"PYTHONPATH": ":".join(map(str, path))},
    )
    for kind, place in _FROM_THE_PARSER.items():
        write(tree / place, run(python, "-P", script, kind, settings=settings))


def _own_release() -> str:
    for release, version in PYTHONS.items():
        if version == sysconfig.get_python_version():
            return release
    raise BuildError(f"--compiled needs Python {' or '.join(PYTHONS.values())}, as Debian has.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="deb", description=__doc__)
    parser.add_argument("--arch", choices=PROCESSORS, help="default: this machine's")
    parser.add_argument("--out", type=Path, default=CHECKOUT / "dist", help="default: dist")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--release", choices=PYTHONS, help="serve this release of Debian alone")
    only.add_argument(
        "--compiled",
        type=Path,
        metavar="FOLDER",
        help="serve this Python alone, with the modules that pip has compiled into FOLDER",
    )
    only.add_argument("--lock", action="store_true", help="renew the lock, and build nothing")
    arguments = parser.parse_args()
    try:
        if arguments.lock:
            return renew_lock()
        architecture = arguments.arch or own_architecture()
        if architecture not in PROCESSORS:
            raise BuildError(f"There is no package for {architecture}. Use systemd/install.sh.")
        release = _own_release() if arguments.compiled else arguments.release
        releases = [release] if release else list(PYTHONS)
        print(build(architecture, releases, arguments.compiled, arguments.out))
    except BuildError as error:
        sys.exit(str(error))


main()
