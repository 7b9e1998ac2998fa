import pytest

from router.config.describe.whole import describe
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

CARRY = "carry: [1, 4, 11, 64]"
SONGS = """
sounds:
  piano: {to: x, program: 1}
  organ: {to: x, channel: 2, program: 2}
  brass: {to: x, program: 3, set: {11: 100}}
  reset: {to: x, channel: 2, program: 4, send: F0 7D 01 F7 F0 7D 02 F7 B1 79 00}
routes: [{from: b, to: x}, {from: a, to: x, only: [sysex]}]
scenes:
  piano: {from: a, sound: piano}
  organ: {from: a, sound: organ}
  brass: {from: a, sound: brass}
  encore: {from: a, sound: brass}
  reset: {from: a, sound: reset}
  both: [{from: a, sound: piano}, {from: a, sound: organ}]
  away: {from: a, to: y}
  mapped: {from: a, sound: organ, controllers: {4: 64, 11: 74}}
  blocked: {from: a, sound: organ, only: [note]}
"""
OUTPUTS = ["", "rate: din", "delay: 50ms", "rate: 300, sysex_gap: 30ms"]


def sent(box):
    box.wait(500)
    return box.take()


@pytest.fixture(params=OUTPUTS)
def rig(request, boxed):
    def make(more="", played=""):
        box = boxed(ports(a=CARRY, x=request.param) + SONGS + more)
        box.a(played)
        sent(box)
        return box

    return make


def test_expression_that_was_moved_in_another_song_comes_back_with_the_first(rig):
    box = rig(played="B0 0B 00")
    box.scene("organ")
    assert sent(box) == "C1 02 B1 0B 00"
    box.a("B0 0B 70")
    assert sent(box) == "B1 0B 70"
    box.scene("piano")
    assert sent(box) == "C0 01 B0 0B 70"


def test_held_sustain_reaches_the_new_sound_and_is_lifted_at_both(rig):
    box = rig(played="B0 40 7F")
    box.scene("organ")
    box.a("90 3C 64 80 3C 00")
    assert sent(box) == "C1 02 B1 40 7F 91 3C 64 81 3C 00"
    box.a("B0 40 50 B0 40 00")
    assert sent(box) == "B1 40 50 B0 40 50 B1 40 00 B0 40 00"
    box.a("B0 40 7F")
    assert sent(box) == "B1 40 7F"


def test_nothing_is_carried_unless_it_is_listed_and_known_and_down(rig):
    box = rig(played="B0 4A 10 B0 42 7F B0 40 7F B0 40 00")
    box.scene("organ")
    assert sent(box) == "C1 02"


def test_a_channel_that_keeps_its_route_and_has_no_recall_gets_nothing(boxed):
    songs = "routes: {from: a, to: x}\nscenes: {one: [], two: {from: a, to: y}}"
    box = boxed(ports(a=CARRY) + songs)
    box.a("B0 0B 20")
    box.heard()
    box.scene("two")
    assert box.heard() == {"y": "B0 0B 20"}


def test_the_value_follows_the_sounds_own_setting_each_time(rig):
    box = rig(played="B0 0B 20")
    for song in ("brass", "encore"):
        box.scene(song)
        assert sent(box) == "C0 03 B0 0B 64 B0 0B 20"
        assert box.output.state.last(b"\xb0\x0b") == b"\xb0\x0b\x20"


def test_sustain_follows_the_whole_of_a_sound_that_resets_controllers(rig):
    box = rig(played="B0 40 7F")
    box.scene("reset")
    box.a("90 3C 64")
    assert sent(box) == "C1 04 F0 7D 01 F7 F0 7D 02 F7 B1 79 00 B1 40 7F 91 3C 64"


def test_a_new_sound_under_the_pedal_gets_it_again_ahead_of_the_first_note(rig):
    box = rig(played="B0 40 7F 90 3C 64 80 3C 00")
    box.scene("brass")
    assert sent(box) == ""
    box.a("90 3E 64")
    assert sent(box) == "C0 03 B0 0B 64 B0 40 7F 90 3E 64"


@pytest.fixture
def late(rig):
    """The organ's recall waits for a second player's chord."""
    box = rig(played="B0 0B 20 B0 40 7F")
    box.b("91 30 64")
    box.scene("organ")
    assert sent(box) == "91 30 64"
    return box


def test_values_wait_with_a_late_recall_and_do_not_hold_it_back(late):
    late.b("81 30 00")
    assert sent(late) == "81 30 00 C1 02 B1 0B 20 B1 40 7F"


@pytest.mark.parametrize(("who", "note"), [("a", "90 3C 64"), ("b", "91 3C 64")])
def test_values_go_between_a_late_recall_and_anyones_first_note(late, who, note):
    late.play(who, note)
    assert sent(late) == "C1 02 B1 0B 20 B1 40 7F 91 3C 64"


def test_a_late_recall_is_followed_by_what_stands_then(late):
    late.a("B0 0B 30 B0 40 00")
    sent(late)
    late.b("81 30 00")
    assert sent(late) == "81 30 00 C1 02 B1 0B 30"


def test_what_is_first_played_while_a_recall_waits_follows_it_too(rig):
    box = rig()
    box.b("91 30 64")
    box.scene("organ")
    sent(box)
    box.a("B0 0B 20 B0 40 7F 90 3C 64")
    assert sent(box) == "B1 0B 20 B1 40 7F C1 02 B1 0B 20 B1 40 7F 91 3C 64"


@pytest.mark.parametrize("lift", ["B0 40 00", "B0 79 00"])
def test_a_lift_that_sets_the_recall_off_is_not_followed_by_a_press(rig, lift):
    box = rig(played="B0 40 7F")
    box.scene("brass")
    box.a(lift)
    assert sent(box) == f"{lift} C0 03 B0 0B 64"


def test_a_second_players_newer_value_stands(late):
    late.b("B1 0B 55 81 30 00")
    assert sent(late) == "B1 0B 55 81 30 00 C1 02 B1 40 7F"


@pytest.mark.parametrize(
    "end", [lambda box: box.unplug("a"), lambda box: box.scene("away"), lambda box: box.panic()]
)
def test_a_pedal_that_has_gone_does_not_follow_a_late_recall(late, end):
    end(late)
    late.b("81 30 00")
    assert "B1 40 7F" not in sent(late)


def test_values_arrive_where_the_recall_turns_out_to_be_needless(rig):
    box = rig(played="90 3C 64")
    box.scene("organ")
    box.a("B0 0B 20")
    sent(box)
    box.scene("piano")
    assert sent(box) == "B0 0B 20"


def test_a_second_players_pedal_outlasts_the_carried_one(rig):
    box = rig(played="B0 40 7F")
    box.scene("organ")
    sent(box)
    box.b("B1 40 7F")
    box.a("B0 40 00")
    assert sent(box) == "B1 40 7F B0 40 00"


@pytest.mark.parametrize("who", "ab")
def test_values_wait_for_a_dump(rig, who):
    box = rig(played="B0 40 7F")
    box.play(who, "F0 01")
    box.scene("organ")
    box.play(who, "02 F7")
    box.a("90 3C 64")
    assert sent(box) == "F0 01 02 F7 C1 02 B1 40 7F 91 3C 64"


def test_a_wheel_that_is_put_to_rest_behind_a_dump_comes_back(rig):
    box = rig(played="B0 01 30")
    box.b("F0 01")
    box.scene("away")
    box.scene("piano")
    box.b("F7")
    assert sent(box) == "F0 01 F7 B0 01 00 C0 01 B0 01 30"


def test_a_cut_lifts_the_pedal_at_the_old_sound_only(rig):
    box = rig("scene_change: cut", "B0 40 7F")
    box.scene("organ")
    assert sent(box) == "B0 40 00 C1 02 B1 40 7F"
    box.scene("both")
    assert sent(box) == "C0 01 B0 40 7F B1 40 7F"
    box.scene("away")
    assert sorted(sent(box).split()) == sorted(["B0", "40", "00", "B1", "40", "00"])
    box.a("B0 40 00")
    assert box.heard() == {"y": "B0 40 7F B0 40 00"}


def test_values_meet_the_routes_filters_and_maps(rig):
    box = rig(played="B0 0B 20 B0 04 7F")
    box.scene("blocked")
    assert sent(box) == "C1 02"
    box.scene("mapped")
    assert sent(box) == "C1 02 B1 4A 20 B1 40 7F"
    box.scene("away")
    box.a("B0 04 00")
    assert sent(box) == "B1 40 00"


def test_reset_all_controllers_lifts_the_pedal_everywhere_and_is_remembered(rig):
    box = rig(played="B0 0B 20 B0 40 7F")
    box.scene("organ")
    sent(box)
    box.a("B0 79 00")
    assert sent(box) == "B1 40 00 B0 40 00 B1 79 00"
    box.scene("piano")
    assert sent(box) == "C0 01 B0 0B 7F"


@pytest.mark.parametrize("end", [lambda box: box.a("B0 79 00"), lambda box: box.panic()])
def test_a_pedal_pressed_anew_after_a_reset_or_a_panic_goes_to_the_new_song(rig, end):
    box = rig(played="B0 40 7F")
    end(box)
    box.scene("organ")
    box.settle()
    sent(box)
    box.a("B0 40 7F B0 40 00")
    assert sent(box) == "B0 40 00 B1 40 7F B1 40 00"


def test_after_a_panic_only_expression_is_carried(rig):
    box = rig(played="B0 01 30 B0 0B 20 B0 40 7F")
    box.panic()
    box.settle()
    sent(box)
    box.scene("organ")
    assert sent(box) == "C1 02 B1 0B 20"


ENDS = {
    "lift": lambda box: box.peer("ann", "B0 40 00"),
    "unplug": lambda box: box.unplug("a"),
    "going": lambda box: box.leave("ann"),
    "panic": lambda box: box.panic(),
    "stop": lambda box: box.stop(),
}
TOUR = "scenes: {one: [], two: {from: a, to: x}, three: {from: a, to: y}}"


@pytest.mark.parametrize("end", ENDS)
@pytest.mark.parametrize("change", ["hold", "cut"])
@pytest.mark.parametrize("output", [*OUTPUTS, "raw: true", "raw: true, delay: 50ms"])
def test_a_carried_pedal_is_lifted_everywhere_that_it_went(boxed, output, change, end):
    box = boxed(ports(a=CARRY, x=output) + f"scene_change: {change}\n" + TOUR)
    box.peer("ann", "B0 40 7F")
    box.scene("two")
    assert sent(box) == "B0 40 7F"
    box.scene("three")
    ENDS[end](box)
    box.wait(1000)
    heard = box.heard()
    assert "B0 40 00" in heard["x"]
    assert "B0 40 00" in heard["y"]


def test_a_stop_keeps_a_lift_that_waits_for_a_raw_output(boxed):
    box = boxed(ports(a=CARRY, x="raw: true") + "routes: {from: b, to: x}\n" + TOUR)
    box.a("B0 40 7F")
    box.scene("two")
    box.b("F0 01")
    box.a("B0 40 00")
    box.stop()
    assert sent(box) == "B0 40 7F F0 01 B0 40 00"


def test_each_peer_carries_its_own(rig):
    box = rig()
    box.peer("ann", "B0 40 7F")
    box.peer("bob", "B0 40 40")
    box.scene("organ")
    sent(box)
    box.leave("ann")
    assert sent(box) == "B0 40 40 B1 40 40"


def test_a_reload_that_adjusts_a_sound_carries_nothing(boxed):
    text = ports(a=CARRY) + "sounds: {s: {to: x, volume: %d}}\nroutes: {from: a, sound: s}"
    box = boxed(text % 90)
    box.a("B0 0B 20")
    box.take()
    box.reload(text % 80)
    assert sent(box) == "B0 07 50"


def test_a_reload_that_ends_carrying_still_lifts_the_pedal(boxed):
    box = boxed(ports(a=CARRY) + SONGS)
    box.a("B0 40 7F")
    box.scene("organ")
    box.reload(ports() + SONGS)
    box.take()
    box.a("B0 40 00")
    assert sent(box) == "B1 40 00 B0 40 00"


def test_an_endless_knobs_step_is_not_carried(boxed):
    box = boxed(ports(a="carry: 20, relative: 20") + TOUR)
    box.a("B0 14 01")
    box.scene("two")
    assert sent(box) == ""


def test_check_says_what_is_carried(config):
    told = describe(config(ports(a="carry: [11, 64]") + TOUR))
    assert "each new song's sounds get the value of controllers 11, 64" in told


def test_a_number_that_is_no_controller_gets_its_mend(config):
    with pytest.raises(ConfigError, match="0 to 119"):
        config(ports(a="carry: [121]") + TOUR)
    with pytest.raises(ConfigError, match="only a part of a bank"):
        config(ports(a="carry: [0]") + TOUR)


def test_values_follow_a_reset_on_a_channel_that_has_no_sound(boxed):
    songs = """
sounds: {gm: {to: x, channel: 2, program: 2, before: F0 7E 7F 09 01 F7}}
routes: {from: a, to: x}
scenes: {one: [], two: {from: b, sound: gm}}
"""
    box = boxed(ports(a=CARRY, x="busy_after: {sysex: 50ms}") + songs)
    box.a("B0 0B 20 90 3C 64")
    box.scene("two")
    assert sent(box) == "B0 0B 20 90 3C 64"
    box.a("80 3C 00")
    assert sent(box) == "80 3C 00 F0 7E 7F 09 01 F7 C1 02 B0 0B 20"


def test_a_pedal_that_is_pressed_after_a_reset_goes_to_the_present_song(boxed):
    box = boxed(ports() + "scenes: {one: [{from: a, to: x}], two: [{from: a, to: y}]}")
    box.a("B0 40 7F B0 79 00")
    box.scene("two")
    box.heard()
    box.a("B0 40 7F")
    assert box.heard()["y"] == "B0 40 7F"
