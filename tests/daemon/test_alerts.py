import pytest

from router.daemon.alerts import Alerts


def warnings(merge):
    alerts = Alerts(merge.engine)
    alerts.update(merge.now, [])
    return " ".join(alerts.current)


def test_notes_that_never_end_are_named_until_one_does(merge):
    merge.a("99 26 64" * 9)
    assert "Input a strikes notes and never ends them" in warnings(merge)
    merge.a("89 26 00")
    assert warnings(merge) == ""


def test_a_forearm_on_the_keys_is_no_pad(merge):
    merge.a(b"".join(bytes([0x90, key, 99]) for key in range(40)))
    assert warnings(merge) == ""


@pytest.mark.parametrize(("pause", "is_named"), [(450, True), (250, False), (100_000, False)])
def test_active_sensing_that_keeps_timing_out_is_named_for_a_while(merge, pause, is_named):
    for _ in range(3):
        merge.a("FE")
        merge.wait(pause)
    assert ("`sensing_timeout`" in warnings(merge)) == is_named
    merge.wait(60_000)
    assert warnings(merge) == ""
