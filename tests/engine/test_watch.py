import pytest

from router.engine.units import SECOND
from router.engine.watch import Watch
from tests.support.merge import Merge, sysex


def watching(merge):
    watch = Watch(merge.engine)
    watch.take(merge.now)
    return watch


def seen(watch):
    return [(port, data.hex().upper(), *fates) for _, _, port, data, fates in watch.take(0).events]


def test_what_is_held_and_dropped_is_told_with_its_reason(merge):
    watch = watching(merge)
    merge.a("FA")
    merge.b("F8")
    merge.a("F8 F0 01")
    merge.b("F8 90 3C 64")
    merge.a("F7")
    assert seen(watch) == [
        ("a", "FA"),
        ("out", "FA"),
        ("b", "F8", ("held", "out", "starter")),
        ("a", "F8"),
        ("out", "F8"),
        ("a", "F001"),
        ("out", "F001"),
        ("b", "F8", ("dropped", "out", "clock")),
        ("b", "903C64", ("held", "out", "sysex")),
        ("a", "F7"),
        ("out", "F7"),
        ("out", "903C64"),
    ]


@pytest.mark.parametrize(
    ("options", "first", "reason"),
    [({"rate": 3125}, "C0 01 " * 5, "rate"), ({"sysex_gap": 1}, "F0 F7", "sysex_gap")],
)
def test_a_wait_for_the_wire_is_told(options, first, reason):
    watch = watching(merge := Merge(**options))
    merge.a(first)
    merge.b("F0 01")
    assert seen(watch)[-1] == ("b", "F001", ("held", "out", reason))


def test_each_drop_is_told_once(merge):
    watch = watching(merge)
    merge.a("01 02 FA F0 01")
    merge.b("F8" + "E0 00 01" * 30)
    merge.unplug("a")
    drops = {reason: count for _, _, reason, count in watch.take(0).drops}
    assert drops == {"stray": 2, "sysex_cut": 1, "thinned": merge.drops["thinned"]}
    assert not watch.take(0).drops


@pytest.mark.parametrize("data", [b"\xc0\x01" * 3000, sysex(1000) * 200])
def test_a_full_record_loses_events_and_no_midi(merge, data):
    watch = watching(merge)
    merge.a(data)
    assert (watch.take(0).missed > 0, merge.data) == (True, data)


def test_it_leaves_nothing_behind_once_nobody_asks(merge):
    watch = watching(merge)
    assert merge.output.wire.listeners
    watch.expire(3 * SECOND)
    merge.a("90 3C 64")
    assert not merge.output.wire.listeners
    assert seen(watch) == []
