from pathlib import Path

import pytest

from router.doctor import pi
from router.doctor.finding import Grade

PI_4 = {"proc/device-tree/model": "Raspberry Pi 4 Model B\0", "dev/ttyAMA0": ""}
PI_5 = {"proc/device-tree/model": "Raspberry Pi 5 Model B\0"}


@pytest.mark.parametrize(
    ("files", "path", "mend"),
    [
        (PI_4 | {"proc/cmdline": "console=tty1 quiet"}, "/dev/ttyAMA0", ""),
        (PI_4 | {"proc/cmdline": "console=ttyAMA0,115200"}, "/dev/ttyAMA0", "raspi-config"),
        (
            PI_4 | {"proc/cmdline": "console=serial0,115200", "dev/serial0": Path("ttyAMA0")},
            "/dev/ttyAMA0",
            "raspi-config",
        ),
        (
            PI_4 | {"run/systemd/units/invocation:serial-getty@ttyAMA0.service": Path("1")},
            "/dev/ttyAMA0",
            "raspi-config",
        ),
        (
            PI_4 | {"proc/device-tree/aliases/serial1": "/soc/serial@7e201000\0"},
            "/dev/ttyAMA0",
            "disable-bt",
        ),
        (PI_4 | {"proc/device-tree/aliases/serial1": "/soc/serial@7e201000"}, "/dev/ttyUSB0", ""),
        (PI_5 | {"dev/serial0": Path("ttyAMA10")}, "/dev/serial0", "uart0-pi5"),
        (PI_5, "/dev/ttyAMA0", "uart0-pi5"),
        (PI_5 | {"dev/ttyAMA0": ""}, "/dev/ttyAMA0", ""),
    ],
)
def test_the_uart(root, files, path, mend):
    (finding,) = pi.uart(root(files), path)
    assert (finding.grade, mend in finding.mend) == (Grade.FAULT if mend else Grade.OK, True)
