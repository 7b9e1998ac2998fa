"""Checks of the machine. Those that read files take the root to read them under."""

import grp
import os
import pwd
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path

from router.doctor.finding import Finding, Grade
from router.doctor.system_files import BOOT_CONFIG, boot_settings, read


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
        if read(root / "proc/device-tree/model").startswith("Raspberry Pi"):
            mend = f"Add `force_turbo=1` to {BOOT_CONFIG}, and reboot."
        yield Finding(Grade.ADVICE, f"The CPU governor is {slow[0]}, which slows each wake.", mend)
    else:
        yield Finding(Grade.OK, "The CPU's speed is not scaled down.")
