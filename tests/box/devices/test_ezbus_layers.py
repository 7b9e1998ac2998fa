"""The EZbus mixes the sounds that are played now. Input a is the desk, and b the keyboard."""

import pytest

from router.config.syntax.problems import ConfigError
from router.devices.ezbus import display
from router.devices.ezbus.simulator import Chain
from tests.support.boxed import ports
from tests.support.ezbus import rig, shown, table

SET = """
sounds:
  rhodes: {to: x, volume: 100}
  strings: {to: x, channel: 2, volume: 90}
  a very long organ name: {to: x, channel: 3}
scenes:
  africa:
    transpose: -2
    routes: [{from: b, sound: rhodes}]
    parts:
      verse: [{from: b, sound: strings}]
      chorus: [{from: b, sound: strings, volume: 40}]
  jam: [{from: b, sound: a very long organ name}]
"""
REWIND, FORWARD, STOP, PLAY = (f"B0 {number} 7F {number} 00" for number in range(30, 34))
SHIFT, UNSHIFT, NEXT_BANK = "B0 20 7F", "B0 20 00", "B0 23 7F 23 00"


def config(profile="layers", songs=SET):
    return ports() + f"ezbus: {{input: a, output: y, profile: {profile}}}\n" + songs


def sent(box, played):
    """What x has had since it was last asked. The display keeps its own."""
    box.a(played)
    drawn = box.writes.pop("y", [])
    heard = box.heard().get("x", "")
    box.writes["y"] = drawn
    return heard


@pytest.fixture
def desk(boxed):
    def start(*arguments):
        box, chain = boxed(config(*arguments)), Chain()

        def rows():
            text = shown(box, chain).text
            return text[:20].rstrip(), text[20:].rstrip()

        box.rows = rows
        rows()
        box.heard()
        return box

    return start


def test_a_fader_shows_the_way_until_it_has_the_level(desk):
    box = desk()
    assert sent(box, "B0 41 10") == ""
    assert box.rows() == ("africa verse      B1", "strings up to 90")
    assert sent(box, "B0 40 70") == ""
    assert box.rows()[1] == "rhodes down to 100"
    assert sent(box, "B0 41 60 41 20") == "B1 07 60 B1 07 20"
    assert box.rows()[1] == "strings 32"


def test_a_button_mutes_its_strip_or_the_selected_one(desk):
    box = desk()
    box.a("B0 11 7F 11 00")
    assert box.rows()[1] == "strings 90 muted"
    box.b("90 3E 64")
    assert box.heard()["x"] == "90 3C 64"
    box.a("B0 41 10")
    assert box.rows()[1] == "strin up to 90 muted"
    box.a("B0 00 7F 00 00")
    assert box.rows()[1] == "rhodes 100 on"
    box.a("B0 01 7F 01 00 21 7F 21 00")
    assert box.rows()[1] == "strings 90 on"


def test_another_part_or_song_takes_the_fader_away_and_clears_its_row(desk):
    box = desk()
    assert sent(box, "B0 41 5A 41 50").endswith("B1 07 50")
    box.do("part", "chorus")
    assert box.rows() == ("africa chorus     B1", "")
    box.heard()
    assert sent(box, "B0 41 51") == ""
    assert box.rows()[1] == "strings down to 40"
    box.a(f"{FORWARD} 41 52")
    assert box.rows() == ("jam           Bank 1", "No sound 2")
    assert sent(box, "B0 40 05") == "B2 07 05"  # no level is known
    assert box.rows()[1] == "a very long organ  5"


def test_a_fader_is_followed_through_banks_and_shift(desk):
    controls = "fader_1: {level: [rhodes, strings]}, master_select: {do: shift}"
    box = desk(f"{{banks: 2, controls: {{{controls}}}, shifted: {{fader_1: {{level: 9}}}}}}")
    assert sent(box, "B0 40 60 40 70") == "B0 07 70"
    assert sent(box, f"{SHIFT} 40 10 {UNSHIFT} 40 11") == ""
    assert sent(box, f"{NEXT_BANK} 40 12 40 5B") == "B1 07 5B"
    assert box.rows() == ("africa verse      B2", "strings 91")


def test_the_second_bank_counts_on(desk):
    box = desk()
    assert sent(box, f"{NEXT_BANK} 40 00 40 7F 11 7F") == ""
    assert box.rows()[1] == "No sound 10"


def test_a_named_sound_may_not_be_played(desk):
    box = desk(table("fader_1: {level: strings}"))
    box.do("scene", "jam")
    box.a("B0 40 10")
    assert box.rows()[1] == "strings not played"


@pytest.mark.parametrize("profile", ["layers", table("fader_1: {level: 1}")])
def test_a_fader_keeps_its_level_over_a_reload(desk, profile):
    box = desk()
    box.a("B0 40 64 40 50")
    box.reload(config(profile))
    box.heard()
    assert sent(box, "B0 40 4F") == "B0 07 4F"


def test_a_fader_may_have_moved_while_the_desk_was_away(desk):
    box = desk()
    box.a("B0 40 64 40 50")
    box.unplug("a")
    box.heard()
    assert sent(box, "B0 40 10") == ""
    assert sent(box, "B0 40 51") == "B0 07 51"


def test_a_fader_keeps_its_level_while_a_dump_holds_the_output(desk):
    box = desk("layers", SET + "routes: {from: b, to: x}")
    box.b("F0 01")
    box.a("B0 40 64 40 60 40 50 40 40")
    box.b("F7")
    assert box.heard()["x"].endswith("B0 07 40")


def test_the_transport_steps_parts_songs_and_the_key(desk):
    box = desk()
    for played, top in ((FORWARD, "africa chorus"), (REWIND, "africa verse"), (PLAY, "jam")):
        box.a(played)
        assert box.rows()[0].startswith(top)
    box.a(f"{STOP} {SHIFT}")
    for played, key in ((FORWARD, "Key -1"), (STOP, "Key -2"), (REWIND, "Key -3")):
        box.a(played)
        assert box.rows() == ("africa verse      B1", key)


def test_it_needs_no_songs_and_no_clock(desk):
    box = desk("layers", "")
    everything = "B0" + "".join(f" {n} 7F {n} 00" for n in (10, 21, 28, 30, 31, 32, 33, 34, 40))
    box.a(f"{everything} {SHIFT} {everything}")
    assert box.rows() == ("mergebox      Bank 1", "No sound 1")


def test_a_file_of_the_users_own_that_is_called_layers_still_counts(boxed, tmp_path):
    (tmp_path / "layers").write_text("controls: {play: {do: panic}}")
    assert list(boxed(config()).box.setup.ezbus[0].profile.controls) == ["play"]


def test_a_long_song_and_a_long_part_share_the_row():
    assert display.heading("Superstition", "second chorus", 1) == "Supersti second c B1"
    assert display.heading("Jam", "second chorus", 1) == "Jam second chorus B1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rig(table("play: {level: 1}")), "a button cannot be a `level`"),
        (rig(table("wheel: {level: 1}")), "a wheel cannot be a `level`"),
        (rig(table("fader_1: {mute: 1}")), "a fader cannot be a `mute`"),
        (rig(table("fader_1-8: {level: 1-3}")), "there are 3 sounds"),
        (rig(table("fader_1-8: {level: 0-7}")), "not a range of sounds"),
        (rig(table("fader_1: {level: brass}")), "no sound called 'brass'"),
        (rig(table("fader_1: {level: 1, range: 0-9}")), "`range` does not go with level"),
        (rig(table("play: {mute: 1, do: panic}")), "has do and mute"),
        (rig("{controls: {mute: {do: mute}}, gate: {level: 1-8}}"), "a gate cannot be"),
        (config("mmc", ""), "has no `to`"),
        (ports() + "routes: {from: a, to: x, convert: {when: velocity, level: 1}}", "'level'"),
    ],
)
def test_what_is_refused(boxed, text, cause):
    with pytest.raises(ConfigError, match=cause):
        boxed(text)
