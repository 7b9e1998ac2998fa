import pytest

from router.config.describe.whole import describe
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

PICKS = "input: a, program_change: all, do: scene_by_number"


def rig(control=f"{PICKS}, bank_from: 32", more="", x=""):
    songs = ", ".join(f"s{number}: {{}}" for number in range(1, 141) if number != 130)
    songs = songs.replace("s131", "s130: {routes: {from: b, to: y}}, s131")
    return (
        f"{ports(x=x)}routes: {{from: [a, b], to: x}}\nscenes: {{{songs}}}\n"
        f"controls:\n  - {{{control}}}\n{more}"
    )


@pytest.mark.parametrize(("number", "bank"), [(0, "B0 00 01"), (32, "B0 20 01")])
def test_bank_and_program_pick_song_130(boxed, number, bank):
    box = boxed(rig(f"{PICKS}, bank_from: {number}"))
    box.a(bank)
    assert box.box.scene == "s1"
    box.a("C0 01")
    assert (box.box.scene, box.heard()) == ("s130", {})


def test_without_the_key_the_bank_is_routed(boxed):
    box = boxed(rig(PICKS))
    box.a("B0 20 01 C0 01")
    assert (box.box.scene, box.sent) == ("s2", "B0 20 01")


def test_the_bank_lasts_through_a_song_a_panic_and_a_reload(boxed):
    box = boxed(rig())
    box.a("B0 20 01 C0 01")
    box.panic()
    box.reload(rig(x="delay: 5ms"))
    box.a("C0 02")
    assert box.box.scene == "s131"
    box.a("B0 20 00 C0 02")
    assert box.box.scene == "s3"


def test_other_controllers_channels_and_players_are_routed(boxed):
    box = boxed(rig(f"{PICKS}, channel: 1, bank_from: 32"))
    box.a("B0 00 01 B1 20 01")
    box.b("B0 20 01")
    box.a("C0 01")
    assert (box.box.scene, box.sent) == ("s2", "B0 00 01 B1 20 01 B0 20 01")


def test_each_channel_has_its_own_bank(boxed):
    box = boxed(rig())
    box.a("B1 20 01 C0 01")
    assert box.box.scene == "s2"


def test_each_peer_has_its_own_bank_until_it_leaves(boxed):
    box = boxed(rig())
    box.peer("ann", "B0 20 01")
    box.peer("bob", "C0 01")
    assert box.box.scene == "s2"
    box.peer("ann", "C0 01")
    assert box.box.scene == "s130"
    box.leave("ann")
    box.peer("cy", "C0 02")
    assert box.box.scene == "s3"


def test_an_unplug_forgets_the_bank(boxed):
    box = boxed(rig())
    box.a("B0 20 01")
    box.unplug("a")
    box.a("C0 01")
    assert box.box.scene == "s2"


def test_a_program_past_the_last_song_is_routed(boxed):
    box = boxed(rig())
    box.a("B0 20 01 C0 0C")
    assert (box.box.scene, box.sent) == ("s1", "C0 0C")


def test_a_dump_goes_on_whole(boxed):
    box = boxed(rig())
    box.b("F0 7D 01")
    box.a("B0 20 01 C0 01")
    box.b("02 F7")
    assert (box.box.scene, box.heard()) == ("s130", {"x": "F0 7D 01 02 F7"})


@pytest.mark.parametrize(("change", "held"), [("hold", True), ("cut", False)])
def test_a_held_note_ends(boxed, change, held):
    box = boxed(rig(more=f"scene_change: {change}"))
    box.a("B0 20 01 C0 01")
    box.b("90 3C 64")
    box.a("C0 02")
    assert bool(box.engine.outputs["y"].voices.notes) == held
    box.b("80 3C 00")
    assert box.heard()["y"].startswith("90 3C 64 80 3C")


def test_check_says_it(config):
    assert "controller 32 picks the bank of 128 songs" in describe(config(rig()))


@pytest.mark.parametrize(
    ("control", "more", "said"),
    [
        (f"{PICKS}, bank_from: 7", "", "Give 0 or 32"),
        ("input: a, program_change: 1, do: panic, bank_from: 0", "", "do: scene_by_number"),
        ("input: a, note: all, do: scene_by_number, bank_from: 0", "", "`program_change`"),
        (f"{PICKS}, bank_from: 0", "  - {input: a, control_change: 0, do: panic}", "own `channel`"),
        (
            "input: a, program_change: 0-9, do: scene_by_number, bank_from: 0",
            "  - {input: a, program_change: 10-19, do: scene_by_number, bank_from: 0}",
            "own `channel`",
        ),
    ],
)
def test_a_mistake_gets_its_mend(config, control, more, said):
    with pytest.raises(ConfigError, match=said):
        config(rig(control, more))
