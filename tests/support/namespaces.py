"""Namespaces for a test: two machines on a cable that can lose packets, and a small disk."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.live import eventually
from tests.support.needs import missing, need_programs

_PATH = {**os.environ, "PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}


class Machine:
    def __init__(self, pid, address):
        self.address = address
        self.wrapper = ["nsenter", "--target", str(pid), "--net"]

    def run(self, *command, **options):
        options |= {"env": _PATH, "text": True, "capture_output": True}
        return subprocess.run([*self.wrapper, *command], check=True, **options).stdout

    def plug_in(self):
        self.run("ip", "address", "add", f"{self.address}/24", "dev", "cable")
        self.run("ip", "link", "set", "cable", "up")

    def lose(self, percent):
        """Of the packets that come to it."""
        chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
        rule = f'iifname "cable" meta l4proto udp {chance} drop' if percent else ""
        chain = f"chain in {{ type filter hook input priority 0; {rule}\n}}"
        self.run("nft", "-f", "-", input=f"flush ruleset\ntable inet loss {{\n{chain}\n}}\n")


@contextmanager
def two_machines():
    need_programs("iproute2 nftables", "ip", "nft")
    if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode:
        missing("this user may not make a network namespace")
    holders = [subprocess.Popen(["unshare", "--net", "sleep", "600"]) for _ in range(2)]
    try:
        for holder in holders:
            name = Path(f"/proc/{holder.pid}/comm")
            eventually(lambda name=name: name.read_text() == "sleep\n", "a namespace")
        machines = [Machine(holder.pid, f"10.77.0.{n}") for n, holder in enumerate(holders, 1)]
        far_end = "peer", "name", "cable", "netns", str(holders[1].pid)
        machines[0].run("ip", "link", "add", "cable", "type", "veth", *far_end)
        for machine in machines:
            machine.run("ip", "link", "set", "lo", "up")
        yield machines
    finally:
        for holder in holders:
            holder.kill()
            holder.wait()


def on_a_small_disk(folder, room, first):
    """A wrapper, for whose command alone this folder is a tmpfs. `first` is run there before it."""
    if subprocess.run(["unshare", "-rm", "true"], capture_output=True).returncode:
        missing("this user may not make a mount namespace")
    script = f'mount -t tmpfs -o {room} disk {folder} && {first} && exec "$@"'
    return ["unshare", "-rm", "sh", "-c", script, "sh"]
