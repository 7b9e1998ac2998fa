"""A route's `volume`, live levels and mutes."""

import pytest

from router.box.refusal import RefusalError
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

SET = """
sounds:
  rhodes: {to: x, program: 1, volume: 100, set: {74: 40}}
  strings: {to: x, channel: 2, program: 2, volume: 90}
  organ: {to: x, program: 3, set: {74: 10}}
routes: [{from: b, to: x}]
scenes:
  one:
    routes: [{from: a, sound: rhodes}]
    parts:
      verse: [{from: a, sound: strings}]
      bridge: [{from: a, sound: strings}]
      chorus: [{from: a, sound: strings, volume: 110}]
  softer: [{from: a, sound: rhodes, volume: 70}]
  same: [{from: a, sound: rhodes}]
  organ: [{from: a, sound: organ, volume: 50}]
  unknown: [{from: a, sound: organ}]
controls:
  - {input: b, control_change: 21, level: strings}
  - {input: b, control_change: 22, level: 1}
  - {input: b, note: 1, mute: 2}
"""


def start(boxed, text=SET, **options):
    box = boxed(ports(**options) + text)
    box.wait(1000)
    box.heard()
    return box


def level(box, sound, volume):
    box.do("level", {"sound": sound, "volume": volume})


def volumes(box):
    return [layer.volume(box.box.memory) for layer in box.box.present.layers.values()]


def test_a_song_that_differs_only_in_volume_sends_only_that_even_under_a_chord(boxed):
    box = start(boxed)
    box.scene("same")
    box.a("90 3C 64")
    box.heard()
    box.scene("softer")
    assert box.heard() == {"x": "B0 07 46"}


def test_but_it_mends_a_patch_that_someone_has_changed(boxed):
    box = start(boxed)
    box.b("C0 09")
    box.scene("softer")
    assert box.heard() == {"x": "C0 09 C0 01 B0 07 46 B0 4A 28"}


def test_a_volume_that_the_sound_lacks_follows_its_program(boxed):
    box = start(boxed)
    box.scene("organ")
    assert box.heard() == {"x": "C0 03 B0 07 32 B0 4A 0A"}


def test_a_live_level_is_sent_at_once_and_is_remembered_for_the_song(boxed):
    box = start(boxed)
    box.a("90 3C 64")
    level(box, "strings", 20)
    box.a("80 3C 00")
    assert box.heard() == {"x": "90 3C 64 91 3C 64 B1 07 14 80 3C 00 81 3C 00"}
    box.scene("organ")
    box.heard()
    box.scene("one")
    assert box.heard()["x"].endswith("C1 02 B1 07 14")
    level(box, "strings", None)
    assert box.heard() == {"x": "B1 07 5A"}


def test_it_is_remembered_for_a_part_that_has_a_volume_of_its_own(boxed):
    box = start(boxed)
    level(box, "strings", 20)
    assert [box.do("next_part") or volumes(box) for _ in range(2)] == [[100, 20], [100, 110]]
    level(box, 2, 120)
    level(box, 1, 60)
    assert [box.do("part", p) or volumes(box) for p in ("verse", "chorus")] == [[60, 20], [60, 120]]


def test_the_level_of_a_sound_that_waits_for_a_chord_waits_with_it(boxed):
    box = start(boxed)
    box.scene("same")
    box.a("90 3C 64")
    box.scene("organ")
    box.heard()
    level(box, "organ", 20)
    assert box.heard() == {}
    box.a("80 3C 00")
    assert box.heard() == {"x": "80 3C 00 C0 03 B0 4A 0A B0 07 14"}


def test_a_replugged_synth_and_a_resend_get_the_live_level(boxed):
    box = start(boxed)
    box.engine.outputs["x"].close(box.now)
    level(box, "strings", 20)
    box.engine.outputs["x"].open(box.now, hardware=False)
    box.wait(1000)
    assert box.synth_at("x").controllers[1, 7] == 20
    box.heard()
    box.do("resend")
    assert box.heard()["x"].endswith("C1 02 B1 07 14")


@pytest.mark.parametrize("elsewhere", [False, True])
def test_it_lasts_until_the_configs_value_changes(boxed, elsewhere):
    box = start(boxed)
    level(box, "rhodes", 30)
    level(box, "strings", 20)
    box.scene("organ" if elsewhere else "one")
    lost = box.reload(ports() + SET.replace("volume: 90", "volume: 91"))
    assert lost == ["the live level of strings"] * (not elsewhere)
    box.wait(100)
    box.reload(ports() + SET)
    box.scene("one")
    assert volumes(box) == [30, 90]


def test_a_fader_picks_up(boxed):
    box = start(boxed)
    box.b("B0 15 10 B0 15 50 B0 15 60 B0 15 30")
    assert box.heard() == {"x": "B1 07 60 B1 07 30"}
    box.do("part", "chorus")
    box.b("B0 15 31 B0 15 6E")
    assert box.heard() == {"x": "B1 07 6E B1 07 6E"}


def test_it_picks_up_the_volume_that_anyone_has_sent(boxed):
    box = start(boxed)
    box.b("B1 07 10 B0 15 60 B0 15 5A B0 15 05")
    assert box.heard() == {"x": "B1 07 10 B1 07 05"}


def test_it_goes_at_once_where_no_volume_is_known(boxed):
    box = start(boxed, SET.replace("volume: 100, ", ""))
    box.b("B0 16 10")
    assert box.heard() == {"x": "B0 07 10"}


def test_a_fader_whose_sound_is_not_played_does_nothing(boxed):
    box = start(boxed)
    box.scene("same")
    box.heard()
    box.b("B0 15 00 B0 15 7F 90 01 64")
    assert box.heard() == {}
    with pytest.raises(RefusalError, match=r"'strings' is not played now\. Use one of: rhodes"):
        level(box, "strings", 20)


@pytest.mark.parametrize("output", ["", "raw: true"])
def test_levels_that_wait_for_a_dump_are_thinned_but_not_across_a_note(boxed, output):
    box = start(boxed, x=output)
    box.scene("same")
    box.heard()
    box.b("F0 7D")
    for volume in range(100, 10, -1):
        level(box, 1, volume)
        if volume == 48:
            box.a("90 3C 64")
    box.b("F7")
    assert box.heard() == {"x": "F0 7D F7 B0 07 30 90 3C 64 B0 07 0B"}


def test_a_level_keeps_its_place_among_delayed_notes(boxed):
    box = start(boxed, x="delay: 100ms")
    box.scene("same")
    box.wait(200)
    box.heard()
    box.a("90 3C 64")
    box.b("B0 16 64 B0 16 60")
    box.a("90 3E 64")
    box.wait(200)
    assert box.heard() == {"x": "90 3C 64 B0 07 64 B0 07 60 90 3E 64"}


def test_a_muted_sound_takes_no_new_notes_and_its_held_ones_end(boxed):
    box = start(boxed)
    box.a("90 3C 64")
    box.b("90 01 64 80 01 00")
    box.heard()
    box.a("90 3E 64 B0 40 7F 80 3C 00")
    box.b("90 01 64")
    box.a("80 3E 00")
    assert box.heard() == {"x": "90 3E 64 B0 40 7F B1 40 7F 80 3C 00 81 3C 00 80 3E 00"}


def test_a_mute_outlasts_a_part_and_ends_with_the_song(boxed):
    box = start(boxed)
    box.do("level", {"sound": "rhodes", "muted": True})
    box.do("next_part")
    box.a("90 3C 64 80 3C 00")
    assert box.heard() == {"x": "91 3C 64 81 3C 00"}
    box.scene("same")
    box.a("90 3C 64")
    assert box.synth_at("x").sounding == {(0, 60)}


@pytest.mark.parametrize(
    ("route", "played"),
    [("latch: true", "90 3C 64 80 3C 00"), ("convert: {when: {note: 60}, note: 5}", "90 3C 64")],
)
def test_a_mute_stops_latched_and_converted_notes_too(boxed, route, played):
    box = start(boxed, f"sounds: {{s: {{to: x}}}}\nroutes: {{from: a, sound: s, {route}}}")
    box.a(played)
    box.do("level", {"sound": "s", "muted": True})
    assert box.synth_at("x").sounding
    box.a("90 3E 64 80 3C 00 80 3E 00" + played)
    assert not box.synth_at("x").sounding


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("routes: {from: a, to: x, volume: 9}", "`volume` needs a sound"),
        ("controls: {input: a, note: 1, level: s}", "`note` does not go with level"),
        ("controls: {input: a, control_change: 1, level: s, mute: s}", "`mute` does not go with"),
        ("controls: {input: a, control_change: 1, level: 0}", "the number of a sound"),
        ("controls: {input: a, note: 1, do: mute}", "as in `mute: strings`"),
        ("controls: {input: a, note: 1, part: next}", "Write `do: next_part`"),
        ("controls: {input: a, note: 1, transpose: 2}", "Write `do: transpose_up`"),
        ("routes: {from: a, sound: s, volume: 200}", "is not a volume"),
        ("controls: {input: a, control_change: 1, mute: t}", "no sound called 't'"),
    ],
)
def test_a_slip_is_refused_with_its_mend(config, text, cause):
    with pytest.raises(ConfigError, match=cause):
        config(ports() + f"sounds: {{s: {{to: x}}}}\n{text}")
