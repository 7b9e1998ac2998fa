"""A unit at the end of a cable. tests/box has the M3 Mix that the daemon stands in for."""

import random

import pytest

from router.config.syntax.problems import ConfigError
from router.devices.dialogue import DeviceError
from router.devices.m3mix import jobs, protocol
from router.devices.m3mix.simulator import SimulatedM3Mix
from router.librarian import m3mix as backups
from tests.support.loopback import Loopback

REQUESTS = ["F0 63 20 14 01 05 00 00 7F F7", "F0 63 20 14 01 05 01 00 7F F7"]


def connected(**options):
    line = Loopback(SimulatedM3Mix(), **options)
    return line, line.dialogue((protocol.HEADER,))


def heard(*messages):
    unit = SimulatedM3Mix()
    answers = [answer for message in messages for answer in unit.receive(bytes.fromhex(message))]
    return [answer.hex(" ").upper() for answer in answers]


def test_the_simulator_answers_in_the_form_that_is_asked_for():
    asking = "F0 63 20 14 01 05 00 20 00 F7", "F0 63 20 14 01 45 00 20 00 F7"
    assert heard("F0 63 20 13 01 05 00 20 00 0A 05 F7", *asking) == [
        "F0 63 20 79 01 05 00 20 00 0A 05 F7",
        "F0 63 20 13 01 05 00 20 00 0A 05 F7",
    ]


def test_the_simulator_answers_and_passes_on_a_request_to_all():
    request = "F0 63 20 14 7F 05 00 00 00 F7"
    assert heard(request) == ["F0 63 20 79 01 05 00 00 00 00 00 F7", request]


@pytest.mark.parametrize(
    ("writes", "passed"),
    [
        ([], ["90 3C 64", "F8"]),
        (["00 41 00 01 00"], ["90 3C 64"]),
        (["00 41 01 01 00"], ["90 3C 64", "F8"]),
        (["00 50 00 00 06"], ["90 3C 64", "F8"]),
        (["00 50 00 00 06", "00 00 00 00 02"], ["91 3C 64", "92 3C 64", "F8"]),
    ],
)
def test_the_simulator_passes_music_through_the_filter_of_in_1(writes, passed):
    assert heard(*(f"F0 63 20 13 01 05 {w} F7" for w in writes), "90 3C 64", "F8") == passed


def test_the_requests_and_writes_are_the_manuals():
    line, talk = connected()
    jobs.write(talk, b"\xa5" + bytes(254) + b"\x1f")
    assert line.told == [
        REQUESTS[0],
        f"F0 63 20 13 01 05 00 00 7F 0A 05 {'00 ' * 254}F7",
        f"F0 63 20 13 01 05 01 00 7F {'00 ' * 254}01 0F F7",
        *REQUESTS,
    ]


@pytest.mark.parametrize("seed", range(10))
def test_any_registers_outlast_a_dump_a_unit_and_a_backup(tmp_path, seed):
    memory, (_, talk) = random.Random(seed).randbytes(256), connected()
    assert protocol.from_dump(protocol.to_dump(memory)) == (memory, 0)
    jobs.write(talk, memory)
    (tmp_path / "b").write_bytes(backups.render(jobs.read(talk)))
    assert backups.read(tmp_path / "b") == memory


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (lambda answer: b"", "No reply with addresses 0 to 127"),
        (lambda answer: answer[:6] + b"\1" + answer[7:], "No reply with addresses 0 to 127"),
        (lambda answer: answer[:3] + b"\x13" + answer[4:], "No reply with addresses 0 to 127"),
        (lambda answer: answer[:30], "cut short after 30 bytes"),
        (lambda answer: answer[:20] + answer[21:], "255 bytes of data, not 256"),
    ],
)
def test_nothing_is_written_to_a_unit_that_does_not_answer_well(damage, told):
    line, talk = connected(damage=damage)
    with pytest.raises(DeviceError, match=told):
        jobs.write(talk, bytes(256))
    assert line.told == REQUESTS[:1]


def test_a_write_that_did_not_hold_is_named():
    _, talk = connected(damage=lambda answer: answer[:-2] + bytes((answer[6], 0xF7)))
    with pytest.raises(DeviceError, match="differs at address 255"):
        jobs.write(talk, bytes(256))


def test_a_unit_that_falls_silent_may_be_half_written():
    line, talk = connected(damage=lambda answer: b"" if line.sent[1:] else answer)
    with pytest.raises(DeviceError, match="half written"):
        jobs.write(talk, bytes(256))


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('00"', '"', "registers is not 256 bytes"),
        ('00"', '0G"', "registers is not hex"),
        ("registers:", "#", "has no `registers`"),
        ("device: m3mix", "device: midx20", "a backup of 'midx20'"),
        ("format: 1", "format: 2", "format '2' is unknown"),
    ],
)
def test_a_damaged_backup_is_refused(tmp_path, old, new, told):
    (tmp_path / "b").write_text(backups.render(bytes(256)).decode().replace(old, new))
    with pytest.raises(ConfigError, match=told):
        backups.read(tmp_path / "b")
