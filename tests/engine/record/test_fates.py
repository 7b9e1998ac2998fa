import pytest

from router.service.recorder.lines import Lines
from tests.support.merge import Merge
from tests.support.recording import Recording


def watching(merge):
    return Recording(merge.engine.tape)


def lines_of(watch):
    lines = Lines(0)
    for event in watch.take():
        lines.add(event)
    return lines.take()


def seen(watch):
    def fates(line):
        return [(what, *fate.values()) for what in ("held", "dropped") for fate in line[what]]

    messages = [line for line in lines_of(watch) if line["event"] == "message"]
    return [(line["port"], line["hex"].replace(" ", ""), *fates(line)) for line in messages]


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
        ("b", "F8", ("dropped", "out", "clock")),
        ("b", "903C64", ("held", "out", "sysex")),
        ("a", "F001F7"),
        ("out", "F001F7"),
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
    merge.b("F7")
    assert seen(watch)[-1] == ("b", "F001F7", ("held", "out", reason))


def test_each_drop_is_told_once(merge):
    watch = watching(merge)
    merge.a("01 02 FA F0 01")
    merge.b("F8" + "E0 00 01" * 30)
    merge.unplug("a")
    drops = {line["reason"]: line["count"] for line in lines_of(watch) if "count" in line}
    assert drops == {"stray": 2, "sysex_cut": 1, "thinned": merge.drops["thinned"]}


def test_a_tick_in_a_dump_has_a_fate_of_its_own(merge):
    merge.b("F8 F0 02")
    watch = watching(merge)
    merge.a("F0 01 F8 F7")
    assert seen(watch) == [
        ("a", "F8", ("dropped", "out", "clock")),
        ("a", "F001F7", ("held", "out", "sysex")),
    ]


def test_a_tape_that_is_off_stays_blank(merge):
    watch = watching(merge)
    merge.engine.tape.is_on = False
    merge.a("90 3C 64 F0 01 F7 05")
    merge.panic()
    assert watch.take() == []
