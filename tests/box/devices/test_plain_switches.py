"""`pedals`: on a guitar processor, controller 64 may tap the tempo, and 69 pick a snapshot."""

import pytest

from router.config.syntax.problems import ConfigError
from router.daemon.alerts import Alerts
from tests.support.boxed import ports

NONE = "pedals: []"
BOTH = "routes: {from: [a, b], to: [x, y]}\n"
SONGS = """
sounds: {clean: {to: x, program: 1}, lead: {to: x, program: 2}}
scenes: {one: {sounds: clean}, two: {sounds: lead}}
"""


@pytest.fixture
def start(boxed):
    def start(options, rest=BOTH):
        box = boxed(ports(x=options) + rest)
        box.wait(0)
        box.heard()
        return box

    return start


@pytest.mark.parametrize(("options", "sent"), [(NONE, "C0 02"), ("pedals: [64]", "")])
def test_a_tap_holds_back_no_preset(start, options, sent):
    box = start(options, BOTH + SONGS)
    box.a("B0 40 7F")
    box.take()
    box.scene("two")
    assert box.sent == sent


def test_two_players_switches_are_not_merged(start):
    box = start("pedals: [64]")
    box.a("B0 45 03")
    box.b("B0 45 01")
    assert box.heard() == {"x": "B0 45 03 B0 45 01", "y": "B0 45 03"}


@pytest.mark.parametrize("options", ["", ", delay: 10ms", ", rate: 10"])
@pytest.mark.parametrize("end", ["panic", "stop", "unplug", "replug"])
def test_nothing_puts_a_switch_to_rest(start, options, end):
    box = start(NONE + options)
    box.a("B0 45 03 B0 40 7F")
    box.wait(0 if end == "panic" else 1000)
    if end == "replug":
        box.unplug_output()
        box.plug_output()
    else:
        box.unplug("a") if end == "unplug" else getattr(box, end)()
    box.settle()
    switches = [m for m in box.synth.messages if m[0] & 0xF0 == 0xB0 and 64 <= m[1] <= 69]
    assert switches == [b"\xb0\x45\x03", b"\xb0\x40\x7f"]


def test_a_crash_lifts_only_the_pedals(boxed):
    box = boxed(ports(x="pedals: [64]") + BOTH, after_a_crash=True)
    box.settle()
    assert (box.synth.count("B0 40 00"), box.synth.count("B0 42 00")) == (1, 0)


def test_none_is_thinned_behind_a_dump(start):
    box = start(NONE)
    box.b("F0 43")
    box.a("B0 45 01 B0 45 02" * 200)
    box.b("F7")
    assert box.synth.count("B0 45 01") == box.synth.count("B0 45 02") == 200


def test_a_switch_follows_the_new_songs_routes(start):
    songs = "scenes: {one: [{from: a, to: x}], two: [{from: a, to: x, channels: {1: 2}}]}"
    box = start(NONE, songs)
    box.a("B0 45 03")
    box.scene("two")
    box.a("B0 45 01")
    assert box.sent == "B0 45 03 B1 45 01"


def test_a_toggle_stays_on_through_a_panic_and_an_unplug(start):
    box = start(NONE, BOTH + "controls: {input: a, note: 1, controller: 64, to: x, toggle: true}")
    box.a("90 01 64 80 01 00")
    box.panic()
    box.unplug("a")
    box.settle()
    assert (box.synth.count("B0 40 7F"), box.synth.count("B0 40 00")) == (1, 0)
    box.take()
    box.a("90 01 64")
    assert box.sent == "B0 40 00"


def test_a_conversion_leaves_a_switch_where_it_has_put_it(start):
    convert = "{when: {control_change: 20}, control_change: 69}"
    box = start(NONE, f"routes: {{from: a, to: x, convert: {convert}}}")
    box.a("B0 14 03")
    box.unplug("a")
    assert box.sent == "B0 45 03"


def test_a_sound_may_set_a_switch_but_no_pedal(start):
    songs = BOTH + SONGS.replace("program: 2", "program: 2, set: {64: 127}")
    box = start(NONE, songs)
    box.scene("two")
    assert box.sent == "C0 02 B0 40 7F"
    with pytest.raises(ConfigError, match="give the output `pedals`"):
        start("", songs)


def test_a_long_wait_for_a_pedal_names_the_key_and_a_reload_with_it_ends_the_wait(start):
    box = start("", BOTH + SONGS)
    alerts = Alerts(box.engine)

    def after(milliseconds):
        box.wait(milliseconds)
        alerts.update(box.now, [])
        return alerts.current

    box.a("90 3C 64 B0 40 7F")
    box.scene("two")
    assert after(0) == after(20_000) == []
    box.a("80 3C 00")
    assert after(0) == after(9000) == []
    (alert,) = after(1000)
    assert "controller 64 is down on channel 1" in alert
    assert "`pedals`" in alert
    box.take()
    box.reload(ports(x=NONE) + BOTH + SONGS)
    assert (box.sent, after(0)) == ("C0 02", [])


@pytest.mark.parametrize(
    ("option", "told"),
    [
        ("pedals: [65]", "Give some of 64, 66, 67, 69, or write"),
        ("pedals: ", "for none"),
        ("busy_after: {sysex: 50}", "Give up to 2000ms, and write the unit"),
        ("busy_after: 30ms", "busy_after: {program_change: 30ms, sysex: 50ms}"),
        ("busy_after: {program: 30ms}", "program_change"),
    ],
)
def test_a_wrong_value_gets_its_mend(start, option, told):
    with pytest.raises(ConfigError) as error:
        start(option)
    assert told in str(error.value)


def test_a_carried_switch_leaves_the_old_songs_channel(boxed):
    songs = "scenes: {one: [{from: a, to: x}], two: [{from: a, to: x, channels: {1: 2}}]}"
    box = boxed(ports(a="carry: [69]", x=NONE) + songs)
    box.a("B0 45 03")
    box.scene("two")
    box.a("B0 45 01 B0 45 00")
    assert box.sent == "B0 45 03 B1 45 03 B1 45 01 B1 45 00"
