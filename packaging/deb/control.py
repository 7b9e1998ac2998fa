"""What dpkg reads: the control file, the checksums and the scripts that it runs."""

import hashlib
import re
from pathlib import Path

from deb.debian import PYTHONS
from deb.steps import CHECKOUT
from deb.tree import units, write

_TEMPLATES = CHECKOUT / "packaging/debian"
_SHARED_STEPS = ". systemd/steps.sh\n"


def python_depends(releases: list[str]) -> str:
    """Only the Pythons that the package has a site-packages for."""
    minors = sorted(int(PYTHONS[release].removeprefix("3.")) for release in releases)
    gaps = [minor for minor in range(minors[0], minors[-1]) if minor not in minors]
    return ", ".join(
        [
            f"python3 (>= 3.{minors[0]}~)",
            f"python3 (<< 3.{minors[-1] + 1}~)",
            *(f"python3 (<< 3.{gap}~) | python3 (>= 3.{gap + 1}~)" for gap in gaps),
        ]
    )


def add_control(tree: Path, version: str, architecture: str, releases: list[str]) -> None:
    sums, kilobytes, glibc = [], 0, 17
    for file in sorted(path for path in tree.rglob("*") if path.is_file()):
        if not file.is_symlink():
            data = file.read_bytes()
            sums.append(f"{hashlib.md5(data).hexdigest()}  {file.relative_to(tree)}\n")
            kilobytes += len(data) // 1024 + 1
            if data.startswith(b"\x7fELF"):
                glibc = max([glibc, *map(int, re.findall(rb"\0GLIBC_2\.(\d+)", data))])
    control = (_TEMPLATES / "control").read_text()
    fields = {"python": python_depends(releases), "glibc": f"2.{glibc}", "size": kilobytes}
    write(
        tree / "DEBIAN/control",
        control.format(version=version, architecture=architecture, **fields),
    )
    write(tree / "DEBIAN/md5sums", "".join(sums))
    for name in ("postinst", "prerm", "postrm"):
        write(tree / "DEBIAN" / name, _script(name), 0o755)


def _script(name: str) -> str:
    """The steps are pasted in, since postrm runs when the package's files are gone."""
    enabled = [unit for unit in units() if "\n[Install]\n" in unit.read_text()]
    text = (_TEMPLATES / name).read_text()
    text = text.replace(_SHARED_STEPS, (CHECKOUT / "systemd/steps.sh").read_text())
    text = text.replace("@ENABLED@", " ".join(unit.name for unit in enabled))
    return text.replace("@UNITS@", " ".join(unit.name for unit in units()))
