"""A card's image, as another computer reads it."""

import json
import subprocess
from contextlib import contextmanager

from tests.support.live import eventually


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Disk:
    def __init__(self, path):
        self.path = path
        self.table = json.loads(run("sfdisk", "--json", path))["partitiontable"]
        self.boot_start, self.root_start = (512 * p["start"] for p in self.table["partitions"])
        self.boot_drive = f"{path}@@{self.boot_start}"
        self.root = f"{path}?offset={self.root_start}"

    def copy(self, path):
        run("cp", "--sparse=always", self.path, path)
        return Disk(path)

    def names(self):
        """Of the files on the boot drive."""
        listed = run("mdir", "-/", "-b", "-i", self.boot_drive, "::").decode().splitlines()
        return {line.removeprefix("::/") for line in listed if not line.endswith("/")}

    def read(self, name):
        return run("mcopy", "-i", self.boot_drive, f"::{name}", "-")

    def write(self, name, content):
        run("mcopy", "-o", "-i", self.boot_drive, "-", f"::{name}", input=content)

    def found(self, texts):
        """Those that stand anywhere in its bytes, in free blocks too."""
        search = ["grep", "-aoF", "-f", "-", self.path]
        wanted = "\n".join(texts).encode()
        done = subprocess.run(search, input=wanted, capture_output=True, env={"LC_ALL": "C"})
        assert done.returncode in (0, 1), done.stderr
        return set(done.stdout.decode().splitlines())

    @contextmanager
    def mounted(self, folder):
        """The root, to be read only."""
        folder.mkdir()
        options = f"ro,fakeroot,offset={self.root_start}"
        with subprocess.Popen(["fuse2fs", "-f", "-o", options, self.path, folder]):
            eventually(folder.is_mount, "the mount")
            try:
                yield folder
            finally:
                run("umount", "--lazy", folder)
