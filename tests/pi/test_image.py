"""`make image` adds the package and mergebox.txt to a base, and nothing else."""

import filecmp
import os
import re
import socket
import stat
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.pi.disk import Disk, run

ROOT = Path(__file__).parents[2]
SCRIPTS = ROOT / "packaging/image"
TELLTALE = "telltale-of-the-builder"

# What the package's scripts and dpkg may write, beside the package's own files.
INSTALLED = re.compile(
    r"""etc/(passwd|group|shadow|gshadow)-?
    | etc/\.pwd\.lock
    | etc/mergebox(/rig\.yaml)?
    | etc/systemd/system/[\w.-]+\.wants(/mergebox\.service)?
    | var/lib/dpkg/.*
    | var/lib/mergebox
    | var/lib/systemd/deb-systemd-helper-enabled/.*""",
    re.VERBOSE,
)


def build(*paths):
    """On a machine that has a name and settings which cannot be there by chance."""
    named = ["unshare", "--uts", "sh", "-ec", f'hostname {TELLTALE}; exec "$@"', "build"]
    return subprocess.run(
        [SCRIPTS / "emulated.py", *named, SCRIPTS / "build.py", *paths],
        env=os.environ | {"PIP_INDEX_URL": TELLTALE, "DEBEMAIL": TELLTALE, "USER": TELLTALE},
        capture_output=True,
        text=True,
        check=False,
    )


def refusal(*paths):
    done = build(*paths)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


def files(root):
    found = {}
    for path in root.rglob("*"):
        about = path.lstat()
        is_file = stat.S_ISREG(about.st_mode)
        content = (about.st_size, about.st_mtime) if is_file else None
        target = path.readlink() if stat.S_ISLNK(about.st_mode) else None
        owner = (about.st_uid, about.st_gid)
        found[str(path.relative_to(root))] = (about.st_mode, owner, content, target)
    return found


def marks_of_this_machine():
    """A short name, or the host of Debian's own archive, would be in any image."""
    marks = {TELLTALE, str(ROOT), str(Path.home() / ".cache"), socket.gethostname()}
    for name in ("machine-id", "resolv.conf", "apt/sources.list"):
        path = Path("/etc", name)
        marks |= set(path.read_text().splitlines()) if path.exists() else set()
    sources = run("apt-get", "indextargets", "--format", "$(REPO_URI)").decode().split()
    marks |= {f"{source.rstrip('/')}{slash} trixie" for source in sources for slash in ("", "/")}
    settings = run("apt-config", "dump") + run(sys.executable, "-m", "pip", "config", "list")
    for address in [*sources, *re.findall(r"https?://[^\s'\"]+", settings.decode())]:
        host = urlsplit(address).hostname or ""
        if not host.endswith((".org", ".com", "localhost", "127.0.0.1")):
            marks.add(host)
    return {mark for mark in marks if len(mark) > 11 and not mark.startswith("#")}


@pytest.fixture(scope="module")
def from_xz(base, package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("xz")
    packed = folder / "base.img.xz"
    packed.write_bytes(run("xz", "-0", "--threads=0", "--stdout", base.path))
    done = build(packed, package, folder / "made.img")
    assert done.returncode == 0, done.stderr
    return Disk(folder / "made.img")


@pytest.fixture(params=["image", "from_xz"])
def made(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def spoilt(base, tmp_path):
    disk = base.copy(tmp_path / "base.img")
    yield disk
    disk.path.unlink()


def rewrite(disk, path, old, new):
    content = run("debugfs", "-R", f"cat {path}", disk.root)
    assert old in content
    changed = disk.path.with_name("changed")
    changed.write_bytes(content.replace(old, new))
    folder, name = os.path.split(path)
    script = f"cd {folder}\nrm {name}\nwrite {changed} {name}\n"
    run("debugfs", "-w", "-f", "-", disk.root, input=script.encode())


def test_the_root_gains_the_package_and_nothing_else(base, made, package, tmp_path):
    with base.mounted(tmp_path / "base") as old, made.mounted(tmp_path / "made") as new:
        before, after = files(old), files(new)
        run("dpkg-deb", "--extract", package, tmp_path / "package")
        packaged = files(tmp_path / "package")
        for name in packaged:
            if (tmp_path / "package" / name).is_file() and not (new / name).is_symlink():
                assert filecmp.cmp(tmp_path / "package" / name, new / name, shallow=False)
        status = run("dpkg-query", f"--root={new}", "--status", "mergebox")
    assert b"Status: install ok installed" in status
    assert "etc/systemd/system/multi-user.target.wants/mergebox.service" in after
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    assert not {name for name in changed - set(packaged) if not INSTALLED.fullmatch(name)}


def test_the_boot_drive_gains_the_commented_file(base, made):
    assert made.names() == base.names() | {"mergebox.txt"}
    assert made.read("mergebox.txt") == (ROOT / "config/mergebox.txt").read_bytes()
    for name in ("cmdline.txt", "config.txt"):
        assert made.read(name) == base.read(name)


def test_it_has_no_identity_and_no_way_in(image, tmp_path):
    with image.mounted(tmp_path / "root") as root:
        assert (root / "etc/machine-id").read_text() == ""
        assert (root / "etc/hostname").read_text() == "debian\n"
        for pattern in (
            *("etc/resolv.conf", "etc/pip.conf", "etc/ssh/*key*", "root/.ssh/*", "home/*"),
            *("etc/apt/sources.list", "etc/apt/sources.list.d/*", "etc/apt/apt.conf.d/*strap"),
            *("var/lib/apt/lists/*_*", "var/lib/dbus/machine-id", "var/lib/mergebox/*"),
            *("var/lib/systemd/random-seed", "var/lib/NetworkManager/*", "tmp/*"),
            "etc/systemd/system/**/*shell*",
        ):
            assert not list(root.glob(pattern))
        users = (root / "etc/shadow").read_text().splitlines()
    assert all(user.split(":")[1].startswith(("*", "!")) for user in users)
    assert b"shell" not in image.read("cmdline.txt")


def test_no_byte_tells_of_the_machine_that_built_it(made):
    sure = "Package: mergebox"
    assert made.found({sure, *marks_of_this_machine()}) == {sure}


def test_the_partitions_keep_their_identity_and_the_root_gains_room(base, made):
    assert made.table["id"] == base.table["id"]
    assert (made.boot_start, made.root_start) == (base.boot_start, base.root_start)
    assert made.root_start + 512 * made.table["partitions"][1]["size"] == made.path.stat().st_size
    old, new = (
        dict(re.findall(r"(?m)^(.+?): +(.*)", run("dumpe2fs", "-h", disk.root).decode()))
        for disk in (base, made)
    )
    assert new["Filesystem UUID"] == old["Filesystem UUID"]
    assert int(new["Free blocks"]) > int(old["Free blocks"])
    run("e2fsck", "-fn", made.root)


def test_the_base_is_never_written(base, spoilt, package):
    assert "also the image to write" in refusal(spoilt.path, package, spoilt.path)
    assert build(spoilt.path, package, spoilt.path.with_name("made.img")).returncode == 0
    assert filecmp.cmp(base.path, spoilt.path, shallow=False)


def test_cloud_init_is_told_to_leave_the_name(spoilt, package, tmp_path):
    script = b"mkdir /etc/cloud\nmkdir /etc/cloud/cloud.cfg.d\n"
    run("debugfs", "-w", "-f", "-", spoilt.root, input=script)
    assert build(spoilt.path, package, tmp_path / "made.img").returncode == 0
    read = "cat /etc/cloud/cloud.cfg.d/99_mergebox.cfg"
    told = run("debugfs", "-R", read, Disk(tmp_path / "made.img").root)
    assert told == b"preserve_hostname: true\n"


@pytest.mark.parametrize(
    ("path", "old", "new", "cause"),
    [
        ("/var/lib/dpkg/status", b": arm64", b": armhf", "is for armhf, not for 64-bit ARM"),
        ("/var/lib/dpkg/status", b"Package: ", b"P:", "is not based on Debian"),
        ("/etc/fstab", b"/boot/firmware", b"/boot", "does not mount its boot drive"),
        ("/var/lib/dpkg/status", b"Package: python3\n", b"Package: gone\n", "depends on python3"),
    ],
)
def test_another_system_is_refused(spoilt, package, tmp_path, path, old, new, cause):
    rewrite(spoilt, path, old, new)
    assert cause in refusal(spoilt.path, package, tmp_path / "dist/made.img")
    assert not list((tmp_path / "dist").iterdir())


def test_an_image_for_another_board_is_refused(spoilt):
    run("mdel", "-i", spoilt.boot_drive, "::config.txt")
    assert "is not for a Pi" in refusal(spoilt.path)
    run("sfdisk", "--delete", spoilt.path, "1")
    assert "does not have a Pi's two partitions" in refusal(spoilt.path)


def test_half_a_download_is_refused(spoilt, tmp_path):
    os.truncate(spoilt.path, 1 << 20)
    (tmp_path / "base.img.xz").write_bytes(run("xz", "--stdout", spoilt.path)[:-40])
    assert "cut short" in refusal(spoilt.path)
    assert "cut short" in refusal(tmp_path / "base.img.xz")


def test_the_wrong_file_is_refused(base, image, package, tmp_path):
    assert "is not a disk image" in refusal(package)
    assert "No such file" in refusal(tmp_path / "absent.img")
    assert "has mergebox already" in refusal(image.path)
    assert "not mergebox's arm64 package" in refusal(base.path, base.path, tmp_path / "made.img")
