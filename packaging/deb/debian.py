"""Debian's packages of any release and architecture, from the mirror that this machine uses.

They are unpacked and never installed, so this needs no root, and leaves the machine's own lists,
architectures and binfmt handlers as they are.
"""

import shutil
from pathlib import Path

from deb.steps import BuildError, cached, run

PYTHONS = {"bookworm": "3.11", "trixie": "3.13"}
PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64"}

# The machine's hooks are dropped, since they act on the machine.
_APT_CONFIG = """\
#clear APT::Architectures;
#clear APT::Update;
#clear DPkg;
APT::Architecture "{architecture}";
APT::Architectures {{ "{architecture}"; }};
APT::Sandbox::User "root";
Dir::Etc::sourcelist "{state}/sources.list";
Dir::Etc::sourceparts "-";
Dir::State "{state}";
Dir::State::status "{state}/status";
Dir::Cache "{state}";
Dir::Log "{state}";
"""
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


def own_architecture() -> str:
    return run("dpkg", "--print-architecture").strip()


def mirror() -> str:
    found = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    if not found:
        raise BuildError("apt knows no mirror of Debian. On Debian, run: sudo apt-get update")
    return found[0]


def unpacked(release: str, architecture: str, *packages: str, alone: bool = False) -> Path:
    """A root with these packages and, unless they are to be alone, all that they depend on."""

    def fill(root: Path) -> None:
        state = root / "apt"
        apt = _fresh_apt(state, release, architecture)
        wanted = ["download"] if alone else ["install", "-d", "--no-install-recommends"]
        run(*apt, *wanted, *packages, cwd=state / "archives")
        for name in ("bin", "lib"):
            (root / "usr" / name).mkdir(parents=True)
            (root / name).symlink_to(f"usr/{name}")
        for package in state.glob("archives/*.deb"):
            unpack = 'dpkg-deb --fsys-tarfile "$0" | tar -x --keep-directory-symlink'
            run("bash", "-o", "pipefail", "-c", unpack, package, cwd=root)
        shutil.rmtree(state)

    return cached(f"root-{release}-{architecture}", (packages, alone), fill)


def _fresh_apt(state: Path, release: str, architecture: str) -> list[str]:
    for name in ("lists", "archives"):
        (state / name / "partial").mkdir(parents=True)
    (state / "status").touch()
    (state / "sources.list").write_text(f"deb [signed-by={_KEYRING}] {mirror()} {release} main\n")
    (state / "config").write_text(_APT_CONFIG.format(state=state, architecture=architecture))
    apt = ["apt-get", "--config-file", str(state / "config"), "-qq"]
    run(*apt, "--error-on=any", "update")
    return apt
