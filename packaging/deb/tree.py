"""Where the package's files go.

The program is one virtual environment over Debian's python3, with a site-packages for each Python.
So it goes on working when the system is upgraded from one release to the next.
"""

import gzip
import shutil
from pathlib import Path

from deb.debian import PROCESSORS, PYTHONS
from deb.steps import CHECKOUT, run

_HOME = "usr/lib/mergebox"
DOCS = "usr/share/doc/mergebox"
_COMMAND = f"""\
#!/{_HOME}/bin/python -P
import sys

from router.cli.main import main

sys.exit(main())
"""
_EDITABLE = """
# The panel may edit this file. Only this machine can open it, until the box has a password.
http: {edit: true}
"""
_COPIES = {
    "systemd/60-mergebox.rules": "usr/lib/udev/rules.d/60-mergebox.rules",
    "systemd/modules.conf": "usr/lib/modules-load.d/mergebox.conf",
    "packaging/debian/lintian-overrides": "usr/share/lintian/overrides/mergebox",
    "README.md": f"{DOCS}/README.md",
}


def site_of(release: str) -> str:
    return f"{_HOME}/lib/python{PYTHONS[release]}/site-packages"


def units() -> list[Path]:
    return sorted([*CHECKOUT.glob("systemd/*.service"), *CHECKOUT.glob("systemd/*.socket")])


def write(file: Path, content: str, mode: int = 0o644) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    data = content.encode()
    file.write_bytes(gzip.compress(data, mtime=0) if file.suffix == ".gz" else data)
    file.chmod(mode)


def write_bytecode(python: Path, folder: Path, place: str) -> None:
    """The service cannot write any. It is unchecked, so a copy that loses the dates keeps it."""
    options = ["-q", "-f", "--invalidation-mode=unchecked-hash", "-d", f"/{place}"]
    run(python, "-m", "compileall", *options, folder)


def add_program(
    tree: Path, release: str, python: Path, source: Path, libraries: Path, compiled: Path
) -> None:
    site = tree / site_of(release)
    shutil.copytree(libraries, site)
    shutil.copytree(source / "router", site / "router")
    for library in compiled.glob("router/**/*.so"):
        shutil.copy(library, site / library.relative_to(compiled))
    write_bytecode(python, site / "router", f"{site_of(release)}/router")


def drop_debug_information(tree: Path, architecture: str) -> None:
    """That of our own libraries names the folders that they were built in. Their symbols stay."""
    ours = tree.glob(f"{_HOME}/lib/*/site-packages/router/**/*.so")
    run(f"{PROCESSORS[architecture]}-linux-gnu-strip", "--strip-debug", *ours)


def add_system_files(tree: Path) -> None:
    write(tree / _HOME / "pyvenv.cfg", "home = /usr/bin\ninclude-system-site-packages = false\n")
    (tree / _HOME / "bin").mkdir()
    (tree / _HOME / "bin/python").symlink_to("/usr/bin/python3")
    write(tree / "usr/bin/mergebox", _COMMAND, 0o755)
    for unit in units():
        text = unit.read_text().replace("/opt/mergebox/current/bin/", "/usr/bin/")
        write(tree / "usr/lib/systemd/system" / unit.name, text)
    first_config = (CHECKOUT / "config/auto.yaml").read_text() + _EDITABLE
    write(tree / "usr/share/mergebox/rig.yaml", first_config)
    for name, place in _COPIES.items():
        write(tree / place, (CHECKOUT / name).read_text())
    for name in ("config", "docs"):  # as in the checkout, so that the links between them hold
        shutil.copytree(CHECKOUT / name, tree / DOCS / name)


def settle_modes(tree: Path) -> None:
    """Whatever the builder's umask was, and the modes in a wheel."""
    programs = tree / "usr/bin"
    for path in [tree, *tree.rglob("*")]:
        if not path.is_symlink():
            path.chmod(0o755 if path.is_dir() or path.parent == programs else 0o644)
