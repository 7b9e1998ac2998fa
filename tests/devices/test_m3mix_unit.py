"""A unit at the end of a cable. tests/box has the M3 Mix that the daemon stands in for."""

import pytest

from router.devices.m3mix.simulator import SimulatedM3Mix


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
