from pathlib import Path

import pytest

from router.doctor import pi
from router.doctor.finding import Grade
from tests.card.fake_pi import BLUETOOTH, DEBIAN, PI_OS

PI_4 = {"proc/device-tree/model": "Raspberry Pi 4 Model B\0", "dev/ttyAMA0": ""}
PI_5 = {"proc/device-tree/model": "Raspberry Pi 5 Model B\0"}
BOOT = "boot/firmware/config.txt"
HCIUART = {"etc/systemd/system/dev-serial1.device.wants/hciuart.service": ""}
HOLDOFF = "sys/module/dwc_otg/parameters/nak_holdoff"
DWC_OTG = "sys/bus/platform/drivers/dwc_otg"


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
        (PI_5 | DEBIAN, "/dev/ttyAMA0", "Use Raspberry Pi OS"),
        (PI_4 | DEBIAN | {f"{BLUETOOTH}/compatible": ""}, "/dev/ttyAMA0", "din = yes"),
        (PI_4 | DEBIAN | {f"{BLUETOOTH}/compatible": ""}, "/dev/ttyS1", "din = yes"),
        (PI_4 | DEBIAN | {f"{BLUETOOTH}/status": "disabled\0"}, "/dev/ttyAMA0", ""),
        (PI_4 | DEBIAN | {"proc/cmdline": "console=ttyAMA0"}, "/dev/ttyAMA0", "CONSOLES="),
        ({"proc/cmdline": "console=ttyS0"}, "/dev/ttyS0", "command line"),
    ],
)
def test_the_uart(root, files, path, mend):
    (finding,) = pi.uart(root(files), path)
    assert (finding.grade, mend in finding.mend) == (Grade.FAULT if mend else Grade.OK, True)


@pytest.mark.parametrize(
    ("holdoff", "grade"), [(8, Grade.ADVICE), (2, Grade.ADVICE), (1, Grade.OK), (0, Grade.OK)]
)
def test_usb_that_rests_between_polls_gets_advice(root, holdoff, grade):
    (finding,) = pi.usb(root({HOLDOFF: f"{holdoff}\n", f"{DWC_OTG}/3f980000.usb": ""}))
    assert finding.grade is grade


def test_a_usb_driver_that_serves_no_socket_is_not_mentioned(root):
    assert list(pi.usb(root({HOLDOFF: "8\n", f"{DWC_OTG}/uevent": ""}))) == []


@pytest.mark.parametrize(
    ("files", "mend"),
    [
        (HCIUART | {BOOT: "dtoverlay=disable-bt"}, "sudo systemctl disable hciuart"),
        (HCIUART | {BOOT: "#dtoverlay=disable-bt"}, None),
        ({BOOT: "dtoverlay=disable-bt"}, None),
        ({BOOT: "dtoverlay=miniuart-bt,krnbt=on\n#force_turbo=1"}, "force_turbo=1"),
        (HCIUART | {BOOT: "dtoverlay=miniuart-bt\r\nforce_turbo=1\r\n"}, None),
        ({BOOT: "core_freq=250\ndtoverlay=miniuart-bt"}, None),
    ],
)
def test_an_overlay_that_moves_bluetooth_needs_its_second_setting(root, files, mend):
    mends = [finding.mend.split("`")[1] for finding in pi.bluetooth(root(files))]
    assert mends == ([mend] if mend else [])


@pytest.mark.parametrize(("files", "place"), [(PI_OS, "config.txt"), (DEBIAN, "firmware-custom")])
def test_a_setting_goes_where_a_new_kernel_leaves_it(root, files, place):
    assert place in pi.to_set(root(files), "force_turbo=1")
