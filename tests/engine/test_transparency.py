import pytest

from tests.support.merge import Merge


@pytest.mark.parametrize(
    "data",
    [
        "90 3C 64 90 3C 00",
        "90 3C 64 80 3C 2A",
        "80 3C 40 80 3C 40",
        "90 3C 64 90 3C 50 80 3C 40 80 3C 40",
        "B0 40 7F B0 40 7F B0 40 20 B0 40 00 B0 40 00",
        "90 3C 64 B0 7B 00 B0 78 00 B0 79 00",
        "B0 06 01 B0 63 01 B0 06 02 B0 79 00 B0 06 03 C0 01 B0 00 01 C0 02",
        "F1 10 F2 01 02 F3 04 F4 F5 F6 F9 FD FF FC FA F8 FB",
        "F0 01 F8 02 F7 F0 F7",
    ],
)
def test_one_input_comes_out_as_it_went_in(merge, data):
    merge.a(data)
    assert merge.sent == data


def test_each_input_has_its_own_running_status(merge):
    merge.a("90 3C 64")
    merge.b("B1 07 40")
    merge.a("3E 64")
    assert merge.sent == "90 3C 64 B1 07 40 90 3E 64"


def test_half_a_message_keeps_nobody_waiting(merge):
    merge.a("90 F8 3C")
    merge.b("B1 07 40")
    merge.a("64")
    assert merge.sent == "F8 B1 07 40 90 3C 64"


def test_running_status_on_an_output_is_renewed_after_system_messages():
    merge = Merge(running_status=True)
    merge.a("90 3C 64 F8 3E 64 F6 90 40 64 F0 F7 90 41 64 FF 43 64")
    merge.b("90 45 64 91 45 64")
    assert merge.sent == ("90 3C 64 F8 3E 64 F6 90 40 64 F0 F7 90 41 64 FF 90 43 64 45 64 91 45 64")


def test_each_forwarded_message_is_timed_once_with_its_wait(merge):
    merge.a("F0 01")
    merge.b("90 3C 64")
    merge.wait(7)
    merge.a("F8 F7")
    merge.panic()
    assert sum(merge.output.wire.latency.counts) == 3
    assert merge.output.wire.latency.total == 7_000_000


@pytest.mark.parametrize(
    ("form", "heard"),
    [
        ("as_played", "91 01 64 81 01 20 91 02 00 90 03 64 80 03 40"),
        ("zero_velocity", "91 01 64 91 01 00 91 02 00 90 03 64 90 03 00"),
        ("note_off", "91 01 64 81 01 20 81 02 40 90 03 64 80 03 40"),
    ],
)
def test_releases_leave_in_the_outputs_form_and_so_do_our_own(form, heard):
    merge = Merge(note_off=form)
    merge.a("91 01 64 81 01 20 91 02 00 90 03 64")
    merge.unplug("a")
    assert merge.sent == heard
