"""Checks of the machine. Those that read files take the root to read them under."""

import grp
import os
import pwd
import re
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path

from router.card.board import boot_settings, is_pi
from router.card.system import read
from router.doctor.finding import Finding, Grade
from router.doctor.pi import to_set


def sequencer(root: Path) -> Iterator[Finding]:
    device = root / "dev/snd/seq"
    if not device.exists():
        mend = "Run `sudo modprobe snd-seq`. Only `serial`, `device` and JACK work without it."
        yield Finding(Grade.FAULT, "There is no ALSA sequencer.", mend)
    else:
        yield Finding(Grade.OK, "The ALSA sequencer is there.")


def groups(paths: Sequence[Path]) -> Iterator[Finding]:
    for path in filter(Path.exists, paths):
        if os.access(path, os.R_OK | os.W_OK):
            yield Finding(Grade.OK, f"This user may open {path}.")
            continue
        try:
            group, user = (
                grp.getgrgid(path.stat().st_gid).gr_name,
                pwd.getpwuid(os.getuid()).pw_name,
            )
        except KeyError:
            group, user = "audio", "$USER"
        mend = f"Run `sudo usermod -aG {group} {user}`, and log in again."
        yield Finding(Grade.FAULT, f"This user may not open {path}.", mend)


def real_time(granted: tuple[bool, bool] | None) -> Iterator[Finding]:
    """`granted` is whether the running daemon has priority and locked memory."""
    is_root = os.geteuid() == 0
    has_priority, has_lock = granted or (
        is_root or resource.getrlimit(resource.RLIMIT_RTPRIO)[0] != 0,
        is_root or resource.getrlimit(resource.RLIMIT_MEMLOCK)[0] == resource.RLIM_INFINITY,
    )
    for what, limit, has in (
        ("real-time priority", "rtprio 40", has_priority),
        ("locked memory", "memlock unlimited", has_lock),
    ):
        who = "The daemon has" if granted else "This user may have"
        mend = (
            f"Use the systemd unit, or add `@audio - {limit}` to /etc/security/limits.d/audio.conf "
            "and log in again."
        )
        yield (
            Finding(Grade.OK, f"{who} {what}.")
            if has
            else Finding(Grade.ADVICE, f"{who} no {what}, so a busy machine adds jitter.", mend)
        )


def governor(root: Path) -> Iterator[Finding]:
    files = (root / "sys/devices/system/cpu/cpufreq").glob("policy*/scaling_governor")
    governors = {read(file) for file in files}
    is_fixed = "force_turbo=1" in boot_settings(root)
    if not is_fixed and (slow := sorted(governors - {"performance"})):
        mend = "Add `cpufreq.default_governor=performance` to the kernel's command line."
        if is_pi(root):
            mend = to_set(root, "force_turbo=1")
        yield Finding(Grade.ADVICE, f"The CPU governor is {slow[0]}, which slows each wake.", mend)
    else:
        yield Finding(Grade.OK, "The CPU's speed is not scaled down.")


def jack(root: Path, daemon_pid: int | None) -> Iterator[Finding]:
    """A JACK client looks only for the socket that has its own user's number in its name."""
    server = os.environ.get("JACK_DEFAULT_SERVER", "default")
    names = "\n".join(path.name for path in (root / "dev/shm").glob("jack_*"))
    owners = {int(uid) for uid in re.findall(rf"(?m)^jack_{re.escape(server)}_(\d+)_0$", names)}
    process = read(root / f"proc/{daemon_pid or 'self'}/status")
    user = re.search(r"(?m)^Uid:\s+(\d+)", process)
    if user and owners and int(user[1]) not in owners:
        theirs, ours = _user_name(min(owners)), _user_name(int(user[1]))
        text = f"The JACK server belongs to {theirs}, so mergebox cannot reach it as {ours}."
        mend = (
            "Run both as one user. For the service, run `sudo systemctl edit mergebox`, add the\n"
            f"lines `[Service]` and `User={theirs}`, and run `sudo systemctl restart mergebox`."
        )
        yield Finding(Grade.ADVICE, text, mend)


def _user_name(uid: int) -> str:
    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return str(uid)
