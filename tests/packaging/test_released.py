"""The package as `make deb` builds it, judged by Debian's own tools."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest
from deb.debian import PYTHONS, mirror

from tests.support.needs import need_programs

PACKAGE = Path(os.environ["MERGEBOX_DEB"])
CHECKS = """
! command -v gcc || exit 1
mergebox demo
/usr/lib/mergebox/bin/python -c 'from router.engine.build import *; print("compiled:", IS_COMPILED)'
/usr/lib/mergebox/bin/python -c 'import alsa_midi, gpiod, segno, serial, zeroconf'
mergebox check /etc/mergebox/rig.yaml
echo owner: $(stat -c %U /etc/mergebox) groups: $(id -Gn mergebox)
echo enabled: $(readlink -e /etc/systemd/system/multi-user.target.wants/mergebox.service)
dpkg --purge mergebox
echo left: $(find / -xdev -name '*mergebox*' ! -name '*.deb') $(getent passwd mergebox).
"""

pytestmark = pytest.mark.timeout(1200)


def said_by(*command):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout
    return result.stdout


@pytest.mark.parametrize("release", PYTHONS)
def test_in_a_root_with_only_its_depends_it_runs_the_demo_and_is_purged(release):
    need_programs("mmdebstrap", "mmdebstrap")
    said = said_by(
        *("mmdebstrap", "--mode=unshare", "--variant=apt", "--format=null", f"--include={PACKAGE}"),
        "--hook-dir=/usr/share/mmdebstrap/hooks/file-mirror-automount",
        f'--customize-hook=chroot "$1" env -i PATH=/usr/sbin:/usr/bin sh -ec {shlex.quote(CHECKS)}',
        *(release, "-", f"deb {mirror()} {release} main"),
    )
    assert said.partition("Verified")[2].count("\n  ok ") == 12
    assert "\ncompiled: True\n" in said
    assert "\nowner: mergebox groups: audio gpio\n" in said
    assert "\nenabled: /usr/lib/systemd/system/mergebox.service\n" in said
    assert "\nleft: .\n" in said


def test_lintian_finds_no_error_that_is_not_explained():
    need_programs("lintian", "lintian")
    assert "\nE: " not in said_by("lintian", "--allow-root", "--fail-on=error", PACKAGE)
