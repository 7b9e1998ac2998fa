"""With only mergebox.txt written, the image plays on a Pi's own drivers. These run in order."""

import re
import time

import pytest

from router.common.password import is_hash
from tests.pi.phone import NAME, PASSWORD, Phone, signed_in
from tests.pi.rig import CONFIG, LED, heard_transposition, load_as_root, rig
from tests.support.live import eventually, meanwhile


def findings(text, grade):
    return re.findall(rf"(?m)^{grade} +(.*)", text)


@pytest.fixture
def rigged(pi):
    load_as_root(pi, rig(0))
    assert heard_transposition(pi) == 0
    return pi


def test_the_first_boot_asks_for_one_more(first_boot):
    status, text = first_boot
    assert "Switch the box off and on once more" in findings(text, "FAULT")[0]
    assert status == 1


def test_the_password_is_gone_from_the_whole_card(first_boot, new_pi):
    text = new_pi.card.read("mergebox.txt").decode("utf-8-sig")
    its_hash = re.search(r"(?m)^password = (\S+)", text)[1]
    assert is_hash(its_hash)
    assert new_pi.card.found([PASSWORD, its_hash]) == {its_hash}


def test_the_compiled_daemon_runs_under_its_unit(pi):
    status = signed_in(pi).api("GET", "status")
    assert status["compiled"]
    assert status["realtime_priority"]
    assert status["memory_locked"]
    assert status["warnings"] == []
    unit = pi.shell("systemctl show -p MainPID -p NRestarts mergebox").split()
    assert set(unit) == {f"MainPID={status['pid']}", "NRestarts=0"}
    assert pi.shell(f"stat -c %U /proc/{status['pid']}/task") == "mergebox"
    assert pi.shell("systemctl --failed --no-legend") == ""
    assert pi.shell("hostname") == NAME
    assert "mergebox-problems.txt" not in pi.card.names()


def test_the_din_sockets_play_with_the_first_config(pi):
    assert "auto_connect: true" in pi.shell(f"cat {CONFIG}")
    assert heard_transposition(pi) == 0
    assert pi.baud() == 31250


def test_doctor_finds_no_fault(pi):
    text = pi.shell("mergebox doctor")
    assert {
        "The ALSA sequencer is there.",
        "The daemon has real-time priority.",
        "mergebox is compiled.",
        "No console or Bluetooth is on /dev/ttyAMA0.",
    } <= set(findings(text, "ok"))
    assert findings(text, "FAULT") == []
    assert "raspi-config" not in text  # Debian has none


def test_port_80_opens_only_to_the_password(pi):
    phone = Phone(pi)
    assert phone.ask("GET", "/api/config")[0] == 401
    assert phone.sign_in("six sharps & a flat") == 401
    assert phone.ask("GET", "/api/config")[0] == 401
    assert phone.sign_in() == 303
    assert phone.ask("GET", "/")[0] == 200


def test_a_phone_edits_the_first_config(pi):
    phone = signed_in(pi)
    text = re.sub(r"gpio:\n.*\n", "", rig(7))
    phone.edit(text, phone.api("GET", "config")["revision"])
    assert heard_transposition(pi) == 7
    assert pi.shell(f"cat {CONFIG}") == text.strip()


def test_notes_pass_whole(rigged):
    for channel in range(16):
        notes = b"".join(
            bytes([0x90 | channel, note, 100, 0x80 | channel, note, 64])
            for note in range(channel * 8, channel * 8 + 8)
        )
        rigged.play(notes)
        rigged.ear.expect(notes)


def test_a_clock_passes_whole(rigged):
    rigged.play("FA")
    for _ in range(4 * 96):
        rigged.play("F8")
        time.sleep(0.5 / 24)  # four bars at 120 BPM
    rigged.play("FC")
    rigged.ear.expect("FA" + " F8" * 4 * 96 + " FC")


def test_a_dump_passes_whole(rigged):
    """It is as long as a DX7's bank, and has every byte that a terminal would act on."""
    dump = bytes([0xF0, *(number % 128 for number in range(4102)), 0xF7])
    rigged.play(dump)
    rigged.ear.expect(dump)


def test_an_led_follows_the_traffic(rigged):
    def play():
        rigged.play("90 3C 64 80 3C 40")
        rigged.ear.expect("90 3C 64 80 3C 40")

    for _ in range(3):
        eventually(lambda: not rigged.is_high(LED), "darkness")
        with meanwhile(play):
            eventually(lambda: rigged.is_high(LED), "light")
    eventually(lambda: not rigged.is_high(LED), "darkness")


def test_doctor_finds_a_login_on_the_din_sockets(rigged):
    getty = "serial-getty@ttyAMA0"
    rigged.shell(f"systemctl start {getty}")
    try:
        status, text = rigged.attempt("mergebox doctor")
    finally:
        rigged.shell(f"systemctl stop {getty}; systemctl restart mergebox")
    assert "A serial console is on /dev/ttyAMA0." in findings(text, "FAULT")
    assert status == 1
