import subprocess
from pathlib import Path

import pytest

from router.card.overlay import overlay
from tests.card.fake_pi import BLUETOOTH, DEBIAN, PI_OS, model
from tests.support.needs import need_programs

UART = {"dev/ttyAMA0": ""}
ON_PI_OS = {"proc/device-tree/aliases/serial1": "/soc/serial@7e201000\0"}
ON_DEBIAN = {f"{BLUETOOTH}/compatible": "brcm,bcm43438-bt\0"}
CONSOLE = {"proc/cmdline": "console=ttyAMA0,115200 quiet"}
CONFIG, CMDLINE = "boot/firmware/config.txt", "boot/firmware/cmdline.txt"


@pytest.mark.parametrize(
    ("files", "lines"),
    [
        (model("2 Model B") | UART | CONSOLE, ["enable_uart=1"]),
        (model("4 Model B") | UART | ON_PI_OS, ["enable_uart=1", "dtoverlay=disable-bt"]),
        (model("5 Model B"), ["dtoverlay=uart0-pi5"]),
        (model("Compute Module 5"), ["dtoverlay=uart0-pi5"]),
    ],
)
def test_each_model_gets_its_lines_and_asks_for_another_start(pi, files, lines):
    pi.has(PI_OS | files)
    card = pi.boot("din = yes")
    assert (card.din, "off and on once more" in card.problems[0]) == (None, True)
    settings = [line for line in pi.read(CONFIG).splitlines() if not line.startswith("#")]
    assert settings == [*PI_OS[CONFIG].splitlines(), "[all]", *lines]
    assert pi.read(CMDLINE) == "console=tty1 root=/dev/mmcblk0p2\n"


def test_a_uart_that_stays_taken_is_not_set_up_twice(pi):
    pi.has(PI_OS | model("3") | ON_PI_OS)
    pi.boot("din = yes")
    config = pi.read(CONFIG)
    assert "is not free" in pi.boot().problems[0]
    assert (pi.read(CONFIG), pi.read("calls")) == (config, "")


def test_no_takes_the_lines_out_again_even_after_notepad(pi):
    pi.has(PI_OS | model("3") | ON_PI_OS)
    pi.boot("din = yes")
    pi.has({CONFIG: pi.read(CONFIG).replace("\n", "\r\n") + "hdmi_safe=1"})
    assert pi.boot("din = no").problems == ()
    assert pi.read(CONFIG) == f"{PI_OS[CONFIG]}\nhdmi_safe=1"


def test_a_free_uart_is_handed_over_and_nothing_is_written(pi):
    tty = Path("../../devices/platform/soc/3f201000.serial/tty/ttyAMA1")
    pi.has(DEBIAN | model("3") | {"dev/ttyAMA1": "", "sys/class/tty/ttyAMA1": tty})
    pi.has({f"{BLUETOOTH}/status": "disabled\0", "boot/firmware/mergebox.txt": "din = yes"})
    before = pi.stamps()
    card = pi.boot()
    assert (card.din, card.problems, pi.stamps()) == ("/dev/ttyAMA1", (), before)


def test_a_clock_that_an_overlay_bends_is_handed_over(pi):
    pi.has(model("3") | UART | {CONFIG: "dtoverlay=midi-uart0\n"})
    assert pi.boot("din = yes").is_din_bent


def test_debian_gets_an_overlay_and_is_told_to_keep_it(pi):
    pi.has(DEBIAN | model("3") | ON_DEBIAN)
    pi.boot("din = yes")
    assert (pi.drive / "overlays/mergebox-din.dtbo").read_bytes() == overlay()
    for file in (CONFIG, "etc/default/raspi-firmware-custom"):
        assert "dtoverlay=mergebox-din\n" in pi.read(file)
    assert pi.read("etc/default/raspi-firmware").endswith('\nCONSOLES="tty0"\n')
    before = pi.stamps("etc")
    pi.boot()
    assert pi.stamps("etc") == before


@pytest.mark.parametrize(
    ("files", "said"),
    [({}, "needs a Raspberry Pi"), (DEBIAN | model("5"), "needs Raspberry Pi OS")],
)
def test_a_machine_with_no_such_uart_is_told(pi, files, said):
    pi.has(files)
    assert said in pi.boot("din = yes").problems[0]


def test_the_overlay_applies_to_a_tree_with_debians_labels(tmp_path):
    need_programs("device-tree-compiler", "dtc", "fdtoverlay", "fdtget")

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    (tmp_path / "din.dtbo").write_bytes(overlay())
    (tmp_path / "pi.dts").write_text(
        "/dts-v1/; / { uart0_gpio14: a { phandle = <14>; }; uart1_gpio32: b { phandle = <32>; };"
        "uart0: good { bt: bluetooth {}; }; uart1: mini {}; };"
    )
    run("dtc", "-@", "-o", "pi.dtb", "pi.dts")
    run("fdtoverlay", "-i", "pi.dtb", "-o", "both.dtb", "din.dtbo")
    asked = "/good", "pinctrl-0", "/mini", "pinctrl-0", "/good/bluetooth", "status"
    assert run("fdtget", "both.dtb", *asked).split() == ["14", "32", "disabled"]
