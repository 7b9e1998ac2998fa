"""The parts of a song."""

import pytest

from router.box.refusal import RefusalError
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

SET = """
sounds:
  sub: {to: y, program: 1}
  rhodes: {to: x, program: 2, volume: 100}
  dark: {to: x, program: 2, volume: 100, set: {74: 10}}
  brass: {to: x, channel: 2, program: 3}
  drums: {to: y, send: F3 02 FA}
  light: {to: y, send: F0 7D 01 F7}
scenes:
  africa:
    text: Two bars in
    sounds: [drums]
    routes: [{from: a, sound: sub, notes: 0-59}]
    parts:
      verse: {from: a, sound: rhodes, notes: 60-127}
      chorus:
        text: Brass on the two
        sounds: [light]
        routes: [{from: a, sound: rhodes, notes: 60-127, volume: 80}, {from: b, sound: brass}]
      solo: {from: a, sound: dark, transpose: 12}
    order: [verse, chorus, verse, chorus]
  jam: [{from: a, to: x}]
  ballad:
    parts: {intro: [], outro: []}
setlists: {friday: [africa, jam, ballad, ballad]}
setlist: friday
"""


def start(boxed, more="", text=SET, **options):
    box = boxed(ports(**options) + text + more)
    box.wait(100)
    box.heard()
    return box


def place(box):
    return box.box.scene, box.box.present.part_name


def walk(box, action, steps):
    return [box.do(action) or place(box) for _ in range(steps)]


def test_a_song_begins_in_its_first_part_with_its_own_routes_too(boxed):
    box = boxed(ports() + SET)
    box.a("90 30 64 90 40 64")
    assert box.heard() == {"x": "C0 02 B0 07 64 90 40 64", "y": "F3 02 C0 01 FA 90 30 64"}


def test_a_change_of_part_sends_only_what_is_new(boxed):
    box = start(boxed)
    box.do("next_part")
    assert box.heard() == {"x": "B0 07 50 C1 03", "y": "F0 7D 01 F7"}
    box.do("next_part")
    assert box.heard() == {"x": "B0 07 64"}


def test_the_songs_start_follows_the_sounds_of_its_first_part(boxed):
    box = boxed(ports() + SET.replace("order: [verse, ", "order: ["))
    box.wait(0)
    assert box.heard()["y"] == "F0 7D 01 F7 F3 02 C0 01 FA"


def test_one_switch_walks_through_the_night_and_back(boxed):
    box = start(boxed)
    night = [
        *[("africa", "verse"), ("africa", "chorus")] * 2,
        ("jam", None),
        *[("ballad", "intro"), ("ballad", "outro")] * 2,
    ]
    assert walk(box, "next_part", 9) == night[1:] + night[-1:]
    assert walk(box, "previous_part", 9) == night[-2::-1] + night[:1]


def test_with_no_set_list_the_first_part_follows_the_last(boxed):
    box = start(boxed, text="scenes: {one: {parts: {a: {from: a, to: x}, b: []}}}")
    assert walk(box, "next_part", 2) == [("one", "b"), ("one", "a")]


def test_the_next_song_passes_the_parts_by_and_begins_in_its_first(boxed):
    box = start(boxed)
    box.do("next_part")
    assert walk(box, "next_scene", 1) + walk(box, "previous_scene", 1) == [
        ("jam", None),
        ("africa", "verse"),
    ]


def test_a_part_by_name_is_at_its_next_place_in_the_order(boxed):
    box = start(boxed)
    for part in ("chorus", "verse", "solo"):
        box.do("part", part)
    assert walk(box, "next_part", 2) == [("africa", "chorus"), ("jam", None)]


def test_a_control_goes_to_a_part_only_if_the_song_has_it(boxed):
    box = start(boxed, "controls: [{input: b, note: 1, part: outro}]")
    box.b("90 01 64")
    assert place(box) == ("africa", "verse")
    with pytest.raises(RefusalError, match=r"no part called 'outro'\. Use one of: verse, chorus"):
        box.do("part", "outro")
    box.scene("ballad")
    box.b("90 01 64")
    assert place(box) == ("ballad", "outro")


def test_a_control_goes_to_its_song_and_then_to_its_part(boxed):
    box = start(boxed, "controls: [{input: b, note: 1, part: outro, scene: ballad}]")
    box.b("90 01 64")
    assert place(box) == ("ballad", "outro")


def test_a_part_replaces_the_text(boxed):
    box = start(boxed)
    texts = [box.do("next_part") or box.box.present.text for _ in range(2)]
    assert texts == ["Brass on the two", "Two bars in"]


def test_a_held_chord_keeps_its_patch_and_its_keys(boxed):
    box = start(boxed)
    box.a("90 40 64")
    box.do("part", "solo")
    assert box.heard() == {"x": "90 40 64"}
    box.a("80 40 00 90 40 64")
    assert box.heard() == {"x": "80 40 00 C0 02 B0 07 64 B0 4A 0A 90 4C 64"}


def test_a_cut_ends_only_the_notes_whose_route_goes(boxed):
    box = start(boxed, "scene_change: cut")
    box.a("90 30 64 90 40 64")
    box.do("part", "solo")
    assert (box.synth_at("x").sounding, box.synth_at("y").sounding) == (set(), {(0, 0x30)})


def test_a_tapped_tempo_outlasts_a_part_unless_that_has_its_own(boxed):
    box = boxed("""
inputs: {click: {tempo: 120}}
outputs: {x: {device: x}}
routes: {from: click, to: x}
scenes: {one: {tempo: 100, parts: {a: [], b: [], fast: {tempo: 140}, too: {tempo: 140}, c: []}}}
""")
    tempos = []
    for _ in range(4):
        box.do("tempo", 90)
        box.do("next_part")
        tempos.append(box.engine.own_clock.generator.tempo)
    assert tempos == [90, 140, 140, 100]


def test_a_reload_keeps_the_part_at_the_nearest_of_its_places(boxed):
    box = start(boxed)
    walk(box, "next_part", 3)
    box.heard()
    assert box.reload(ports() + SET.replace("order: [", "order: [solo, ")) == []
    assert (place(box), box.box.memory.in_song.step, box.heard()) == (("africa", "chorus"), 2, {})
    assert box.reload(ports() + SET.replace("chorus", "refrain")) == ["the part chorus"]
    assert place(box) == ("africa", "verse")


def test_a_request_leaves_the_place_in_the_set_list_even_across_a_reload(boxed):
    box = start(boxed)
    box.do("request", {"scene": "ballad", "request": True})
    box.reload(ports() + SET)
    assert walk(box, "next_part", 2) == [("ballad", "outro"), ("jam", None)]


@pytest.mark.parametrize(
    ("song", "cause"),
    [
        ("{parts: {verse: []}, order: [vers]}", "no part called 'vers'"),
        ("{parts: {verse: []}, order: []}", "this order has 0 parts"),
        ("{order: [verse]}", "no parts to put in order"),
        ("{parts: {verse: {parts: {}}}}", "'parts' is not a key of a part"),
        ("{parts: {verse: {transpose: 2}}}", "'transpose' is not a key of a part"),
        (f"{{parts: { ({f'p{n}': [] for n in range(65)}) }}}", "there are 65 parts"),
    ],
    ids=range(6),
)
def test_parts_that_cannot_be_played_are_refused(config, song, cause):
    with pytest.raises(ConfigError, match=cause):
        config(ports() + f"routes: {{from: a, to: x}}\nscenes: {{one: {song}}}")
