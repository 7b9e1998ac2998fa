"""What `mergebox check` says of parts, keys, levels and chords."""

import pytest

from router.config.describe.whole import describe

RIG = """\
inputs: {keys: {port: x}}
outputs: {synth: {port: y}}
sounds: {piano: {to: synth, volume: 100}, pad: {to: synth, channel: 2}}
"""
PIANO, PAD = "{from: keys, sound: piano}", "{from: keys, sound: pad}"
SOFT_PAD = "{from: keys, sound: pad, volume: 60}"


def notes(config, text):
    return describe(config(RIG + text)).split("\nNote: ")[1:]


def test_a_song_with_parts_and_its_keys(config):
    gig = f"""\
scenes:
  s:
    transpose: -2
    routes: {PIANO}
    parts: {{verse: {{sounds: pad}}, chorus: {{text: Loud, tempo: 90, routes: {SOFT_PAD}}}}}
    order: [verse, chorus, verse]
setlists: {{l: [s, {{song: s, transpose: -1}}, {{song: s, transpose: 2}}]}}
"""
    with_clock = RIG.replace("x}", "x}, click: {tempo: 120}")
    assert """\
Scene s (at the start), a tone down
  keys plays piano on synth
  Part verse
    pad is recalled on synth
  Part chorus, at 90 BPM: Loud
    keys plays pad on synth, at volume 60
  Order: verse, chorus, verse
Set list l
  1. s
  2. s, a semitone down (3 semitones down with the song's own key)
  3. s, a tone up (as played with the song's own key)
""" in describe(config(with_clock + gig))


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("volume: 0", "at volume 0"),
        ("chord: [7, 3, 0]", "each key plays a minor chord (0, +3, +7)"),
        ("chord: [-12, 0]", "each key plays the intervals -12, 0"),
        ("chord: {C2: [G3, C3]}", "the key C2 (36) plays C3, G3\n"),
        ("latch: true", "latches: its notes sound on"),
        ("fixed_pitch: true", "keeps its pitch when the song's key changes"),
        ("fixed_pitch: false", "follows the song's key, even on channel 10"),
        ("pick_up: [71, 74]", "picks up the synth's value of controllers 71, 74"),
        ("controllers: {1: [], 64: []}", "blocks controllers 1, 64"),
    ],
)
def test_a_routes_options(config, option, said):
    assert said in describe(config(f"{RIG}routes: {{from: keys, sound: piano, {option}}}"))


@pytest.mark.parametrize(
    ("action", "said"),
    [
        ("do: next_part", "next part"),
        ("do: transpose_down", "a semitone down"),
        ("part: verse", "part verse, if the song has it"),
        ("level: 1", "the fader of sound 1 of those that are played"),
        ("mute: piano", "mute or unmute piano"),
    ],
)
def test_a_controls_actions(config, action, said):
    control = f"controls: {{input: keys, control_change: 9, {action}}}"
    gig = f"{RIG}scenes: {{s: {{parts: {{verse: {PIANO}}}}}}}\n{control}"
    assert f"channels 1-16: {said}\n" in describe(config(gig))


def test_ports_and_sounds_that_only_parts_use_are_used(config):
    assert notes(config, f"scenes: {{s: {{parts: {{a: {PIANO}, b: {{sounds: pad}}}}}}}}") == []


def test_a_part_that_the_order_leaves_out(config):
    assert notes(config, f"scenes: {{s: {{parts: {{a: {PIANO}, b: {PAD}}}, order: a}}}}") == [
        "`order` leaves out the part b of s, so no step leads there."
    ]


def test_two_sounds_on_one_channel_are_named_once_where_they_meet(config):
    scenes = f"""scenes:
  apart: {{parts: {{a: {PIANO}, b: {PAD}}}}}
  part: {{routes: {PIANO}, parts: {{a: [], b: {PAD}}}}}
  song: {{routes: [{PIANO}, {PAD}], parts: {{a: [], b: []}}}}"""
    said = describe(config(RIG.replace("channel: 2", "channel: 1") + scenes))
    assert [note.partition(" on the same")[0] for note in said.split("\nNote: ")[1:]] == [
        "the part b of part has piano and pad",
        "the scene song has piano and pad",
    ]


@pytest.mark.parametrize(
    ("action", "why"),
    [
        ("level: 1", None),
        ("mute: piano", None),
        ("level: pad", "no route plays that sound"),
        ("mute: 2", "no song or part plays more than 1 sound"),
    ],
)
def test_a_level_or_a_mute_that_no_song_can_reach(config, action, why):
    gig = f"scenes: {{s: {{sounds: pad, parts: {{a: [], b: [{PIANO}, {PIANO}]}}}}}}\n"
    said = notes(config, f"{gig}controls: {{input: keys, control_change: 9, {action}}}")
    assert said == ([f"`{action}` does nothing, because {why}."] if why else [])


def test_the_sounds_of_the_routes_count_without_any_song(config):
    control = "controls: {input: keys, control_change: 9, level: 2}"
    assert notes(config, f"routes: [{PIANO}, {PAD}]\n{control}") == []


def test_intervals_where_a_keys_own_notes_belong(config):
    routes = f"routes: [{PAD}, {{from: keys, sound: piano, chord: %s}}]"
    (note,) = notes(config, routes % "{C2: [0, 4, 7]}")
    assert note.startswith("the chord of C2 plays C-1.")
    assert notes(config, routes % "[-12, 0]") == []


def test_a_volume_that_nothing_undoes(config):
    soft_piano = SOFT_PAD.replace("pad", "piano")
    gig = f"scenes: {{s: {{parts: {{a: [{SOFT_PAD}, {soft_piano}]}}}}, t: [{PIANO}, {PAD}]}}"
    assert notes(config, gig) == [
        "the part a of s sets the volume of pad, and the scene t keeps that. "
        "Give the sound a `volume` to return to."
    ]
    assert notes(config, gig.replace(PAD, SOFT_PAD)) == []
