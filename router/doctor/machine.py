"""Checks of the machine. Those that read files take the root to read them under."""

import grp
import os
import pwd
import re
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path

from router.doctor.finding import Finding, Grade

_PL011 = "serial@7e201000"  # the good UART, up to the Pi 4
_BOOT = "/boot/firmware/config.txt"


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
    governors = {_read(file) for file in files}
    is_fixed = re.search(r"(?m)^force_turbo=1", _read(root / _BOOT.lstrip("/")))
    if not is_fixed and (slow := sorted(governors - {"performance"})):
        mend = "Add `cpufreq.default_governor=performance` to the kernel's command line."
        if _read(root / "proc/device-tree/model").startswith("Raspberry Pi"):
            mend = f"Add `force_turbo=1` to {_BOOT}, and reboot."
        yield Finding(Grade.ADVICE, f"The CPU governor is {slow[0]}, which slows each wake.", mend)
    else:
        yield Finding(Grade.OK, "The CPU's speed is not scaled down.")


def uart(root: Path, path: str) -> Iterator[Finding]:
    findings = list(_uart_faults(root, path))
    yield from findings or [Finding(Grade.OK, f"No console or Bluetooth is on {path}.")]


def _uart_faults(root: Path, path: str) -> Iterator[Finding]:
    name = (root / path.lstrip("/")).resolve().name
    consoles = re.findall(r"(?:^| )console=(\w+)", _read(root / "proc/cmdline"))
    has_login = (root / f"run/systemd/units/invocation:serial-getty@{name}.service").is_symlink()
    if has_login or name in ((root / "dev" / console).resolve().name for console in consoles):
        mend = "Run `sudo raspi-config nonint do_serial_cons 1`, and reboot."
        yield Finding(Grade.FAULT, f"A serial console is on {path}.", mend)
    is_built_in = name in ("ttyAMA0", "ttyAMA10", "ttyS0", "serial0")
    if is_built_in and _read(root / "proc/device-tree/model").startswith("Raspberry Pi 5"):
        if name != "ttyAMA0" or not (root / "dev/ttyAMA0").exists():
            mend = f"Add `dtoverlay=uart0-pi5` to {_BOOT}, reboot, and use /dev/ttyAMA0."
            yield Finding(Grade.FAULT, f"{path} is not the UART on a Pi 5's pins.", mend)
    elif is_built_in and _read(root / "proc/device-tree/aliases/serial1").endswith(_PL011):
        mend = f"Add `dtoverlay=disable-bt` to {_BOOT}, reboot, and use /dev/ttyAMA0."
        yield Finding(Grade.FAULT, "Bluetooth has the UART that MIDI needs.", mend)


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace").strip("\0\n")
    except OSError:
        return ""
