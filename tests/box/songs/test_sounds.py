"""Sounds are recalled with their scene, and a held chord is never changed under the hand."""

import pytest

from tests.support.boxed import ports
from tests.support.merge import sysex

SOUNDS = """
sounds:
  piano: {to: x, program: 1}
  organ: {to: x, program: 2}
  brass: {to: x, program: 3}
  full:
    {to: x, channel: 2, bank: [81, 0], program: 4, volume: 100, set: {1: 40}, send: F0 7D 01 F7}
  blue: {to: y, send: F0 7D 02 F7}
scenes:
  piano: [{from: [a, b], sound: piano}]
  again: {from: [a, b], sound: piano}
  organ: [{from: [a, b], sound: organ}]
  brass: [{from: [a, b], sound: brass}]
  full: {routes: [{from: [a, b], sound: full}], sounds: blue}
  jam: [{from: [a, b], to: x}]
"""
FULL = "B1 00 51 B1 20 00 C1 04 B1 07 64 B1 01 28 F0 7D 01 F7"


@pytest.fixture
def start(boxed):
    def start(more="", x=""):
        box = boxed(ports(x=x) + SOUNDS + more)
        box.settle()
        assert box.heard() == {"x": "C0 01"}
        return box

    return start


@pytest.fixture
def box(start):
    return start()


def test_a_scene_recalls_its_sounds_in_order_and_once(box):
    box.scene("full")
    assert box.heard() == {"x": FULL, "y": "F0 7D 02 F7"}
    box.scene("full")
    box.reload(ports() + SOUNDS)
    assert box.heard() == {}


def test_a_route_to_a_sound_carries_playing_alone(box):
    playing = "9{0} 3C 64 A{0} 3C 01 B{0} 01 02 D{0} 03 E{0} 04 05 8{0} 3C 00"
    box.a("B5 00 01 B5 20 02 C5 03 B5 07 04 F0 01 F7 FA F8 FF " + playing.format(5))
    assert box.take() == playing.format(0)


@pytest.mark.parametrize(
    ("options", "heard"),
    [
        ("only: [control_change, program_change]", "B0 07 01 C0 09"),
        ("block: note", ""),
        ("controllers: {7: 11}", "B0 0B 01 90 3C 64"),
        ("channels: {6: []}", ""),
    ],
)
def test_the_routes_own_options_still_apply(boxed, options, heard):
    box = boxed(ports() + f"sounds: {{s: {{to: x}}}}\nroutes: {{from: a, sound: s, {options}}}")
    box.a("B5 07 01 C5 09 95 3C 64")
    assert box.sent == heard


@pytest.mark.parametrize(("hold", "lift"), [("90 3C 64", "80 3C 00"), ("B0 40 7F", "B0 40 00")])
def test_the_recall_waits_until_the_channel_is_silent(box, hold, lift):
    box.a(hold)
    box.scene("organ")
    assert box.take() == hold
    box.a(lift)
    assert box.take() == f"{lift} C0 02"


def test_or_it_goes_just_ahead_of_the_first_new_note(box):
    box.a("90 3C 64")
    box.scene("organ")
    box.scene("brass")
    box.b("B0 01 05 90 40 64 90 43 64")
    assert box.take() == "90 3C 64 B0 01 05 C0 03 90 40 64 90 43 64"


def test_a_sounding_channel_that_has_the_sound_is_left_alone(box):
    box.a("90 3C 64")
    box.scene("organ")
    box.scene("again")
    box.a("80 3C 00")
    assert box.take() == "90 3C 64 80 3C 00"
    box.scene("piano")
    assert box.take() == "C0 01"


def test_any_other_program_change_means_that_it_no_longer_has_it(box):
    box.scene("jam")
    box.a("C0 09 90 3C 64")
    box.scene("piano")
    box.a("80 3C 00")
    assert box.take() == "C0 09 90 3C 64 80 3C 00 C0 01"


def test_with_cut_nothing_waits(start):
    box = start("scene_change: cut")
    box.a("90 3C 64")
    box.scene("organ")
    assert box.take() == "90 3C 64 C0 02"


def test_resend_always_sends_at_once(start):
    box = start("controls: {input: b, control_change: 80, do: resend}")
    box.a("90 3C 64")
    box.b("B0 50 7F")
    assert box.take() == "90 3C 64 C0 01"


def test_notes_that_wait_behind_a_dump_keep_the_patch_of_their_song(box):
    box.scene("jam")
    box.b(sysex(20)[:10])
    for scene, key in (("organ", "3C"), ("brass", "3D"), ("piano", "3E")):
        box.scene(scene)
        box.a(f"90 {key} 64")
    box.b(sysex(20)[10:])
    assert box.take().endswith("F7 C0 02 90 3C 64 C0 03 90 3D 64 C0 01 90 3E 64")


def test_a_sounds_sysex_holds_up_no_tick_and_no_panic_cuts_it(boxed):
    long = sysex(100)
    box = boxed(
        ports(x="rate: din")
        + f"""
sounds: {{s: {{to: x, send: {long.hex(" ")}}}}}
routes: [{{from: a, sound: s}}, {{from: b, to: x}}]"""
    )
    box.wait(5)
    box.b("F8")
    box.a("90 3C 64")
    box.panic(sweep=True)
    box.settle()
    assert box.synth.sysex == [long]
    assert box.wire_times("F8")[0] < 7


def test_only_its_own_notes_wait_for_the_gap_between_a_sounds_sysex(boxed):
    box = boxed(
        ports(x="sysex_gap: 50ms")
        + """
sounds: {s: {to: x, send: F0 01 F7 F0 02 F7}}
routes: [{from: a, sound: s}, {from: b, to: x}]"""
    )
    box.wait(1)
    box.a("90 3C 64")
    box.b("91 3C 64")
    box.settle()
    assert box.sent == "F0 01 F7 91 3C 64 F0 02 F7 90 3C 64"


def test_an_output_that_returns_gets_its_sounds_and_its_panic_undoes_nothing(box):
    box.scene("full")
    box.a("90 3C 64")
    box.output.close(box.now)
    box.take()
    box.output.open(box.now, hardware=False)
    box.settle()
    assert box.sent.startswith("81 3C 40 " + FULL)
    box.a("B0 01 7F")
    box.panic()
    box.settle()
    assert (box.synth.controllers[1, 1], box.synth.programs[1]) == (40, (81, 0, 4))


def test_a_reload_sends_only_the_sounds_that_changed(box):
    box.scene("full")
    box.heard()
    box.reload(ports() + SOUNDS.replace("7D 02", "7D 03"))
    assert box.heard() == {"y": "F0 7D 03 F7"}


def test_a_sound_outside_the_scenes_is_recalled_only_when_its_channel_lacks_it(boxed):
    box = boxed(ports() + SOUNDS + "routes: {from: b, sound: brass}\nscene: jam")
    for scene in ("full", "organ", "jam"):
        box.scene(scene)
    assert box.sent == f"C0 03 {FULL} C0 02 C0 03"


def test_an_outputs_channel_map_moves_the_sound_with_its_notes(boxed):
    box = boxed(ports(x="channels: {1: 5}, block: program_change") + SOUNDS)
    box.a("90 3C 64")
    assert box.sent == "C4 01 94 3C 64"


def test_first_program_counts_for_sounds_controls_and_conversions(boxed):
    box = boxed(
        ports(x="first_program: 1")
        + """
sounds: {s: {to: x, program: 128}}
routes: [{from: a, sound: s}, {from: b, to: [x, y], convert: {when: {note: 0}, program_change: 5}}]
controls: [{input: a, note: 1, program: 1, to: x}, {input: a, note: 2, program: next, to: x}]"""
    )
    box.a("90 02 7F 90 01 7F")
    box.b("90 00 7F")
    assert box.heard() == {"x": "C0 7F C0 00 C0 00 C0 04", "y": "C0 05"}


def test_changes_that_wait_for_a_stuck_port_are_bounded(box):
    box.jam()
    for _ in range(200):
        box.scene("organ")
        box.scene("brass")
    box.unjam()
    box.settle()
    assert (box.synth.programs[0][2], len(box.synth.messages) < 70) == (3, True)
    assert box.drops["thinned"] + len(box.synth.messages) == 400


def test_a_cue_displaces_no_patch_and_waits_for_no_chord(boxed):
    box = boxed(
        ports()
        + """
sounds: {p: {to: x, program: 1}, hall: {to: x, send: F0 01 F7}, room: {to: x, send: F0 02 F7}}
routes: {from: a, sound: p}
scenes: {one: {sounds: hall}, two: {sounds: room}}"""
    )
    box.a("90 3C 64")
    box.scene("two")
    assert box.sent == "F0 01 F7 C0 01 90 3C 64 F0 02 F7"


def test_a_note_behind_its_inputs_sysex_keeps_its_patch_when_another_input_plays(boxed):
    box = boxed(
        ports(x="rate: din")
        + """
sounds: {p: {to: x, program: 1}, q: {to: x, program: 2}}
routes: {from: a, to: x, only: sysex}
scenes: {one: {from: [a, b], sound: p}, two: {from: [a, b], sound: q}}"""
    )
    box.a(sysex(20) * 2 + b"\x90\x3c\x64")
    box.scene("two")
    box.b("90 30 64")
    box.settle()
    assert box.sent.endswith("F7 90 3C 64 C0 02 90 30 64")


def test_a_stalled_dump_holds_a_recall_up_no_longer_than_it_would_a_note(box):
    box.scene("jam")
    box.b("F0 01")
    box.scene("organ")
    box.wait(501)
    assert box.sent == "F0 01 C0 02"


def test_a_panic_returns_a_converted_value_to_what_the_sound_sets(boxed):
    box = boxed(
        ports()
        + """
sounds: {s: {to: x, set: {74: 90, 67: 100}}}
routes: {from: a, sound: s, convert: {when: channel_pressure, control_change: 74}}"""
    )
    box.a("D0 7F B0 43 7F 43 00")
    assert box.synth.controllers[0, 67] == 0
    box.panic()
    box.settle()
    assert box.synth.controllers[0, 74] == 90


LISTED = """
sounds:
  mode: {to: x, send: F0 01 F7}
  pad: {to: x, channel: 3, program: 3}
  hall: {to: x, send: F0 02 F7}
  go: {to: x, send: F3 05 FA}
  lead: {to: x, program: 1}
scenes: {none: [], song: {routes: {from: a, sound: lead}, sounds: [%s]}}
"""


@pytest.mark.parametrize(
    ("listed", "heard"),
    [
        ("mode", "F0 01 F7 C0 01"),
        ("mode, pad, hall", "F0 01 F7 C2 03 F0 02 F7 C0 01"),
        ("hall, lead, mode", "F0 02 F7 C0 01 F0 01 F7"),
        ("mode, go", "F0 01 F7 F3 05 C0 01 FA"),
    ],
)
def test_a_scenes_sounds_go_first_as_listed_but_a_start_at_their_end_goes_last(
    boxed, listed, heard
):
    box = boxed(ports() + LISTED % listed)
    box.scene("song")
    assert box.sent == heard


def test_a_reload_that_adds_a_cue_sends_no_other(boxed):
    box = boxed(ports() + LISTED % "hall, go")
    box.scene("song")
    box.take()
    box.reload(ports() + LISTED % "mode, hall, go")
    assert box.sent == "F0 01 F7"


ONE_SOUND = "sounds: {s: {to: x, %s}}\nroutes: {from: a, sound: s}"


@pytest.mark.parametrize(
    ("new", "at_once", "later"),
    [
        ("program: 1, volume: 80, set: {74: 40, 99: 1, 6: 2}", "B0 07 50", ""),
        ("program: 1, volume: 100, set: {74: 41, 71: 1, 99: 1, 6: 2}", "B0 4A 29 B0 47 01", ""),
        ("program: 1, volume: 100, set: {74: 40, 99: 1, 6: 3}", "B0 63 01 B0 06 03", ""),
        ("program: 1, volume: 100", "", ""),
        ("program: 2, volume: 80", "", " C0 02 B0 07 50"),
        ("bank: 1, program: 1", "", " B0 00 01 C0 01"),
    ],
)
def test_a_reload_that_changes_only_controllers_sends_those_at_once(boxed, new, at_once, later):
    box = boxed(ports() + ONE_SOUND % "program: 1, volume: 100, set: {74: 40, 99: 1, 6: 2}")
    box.a("90 3C 64")
    box.take()
    box.reload(ports() + ONE_SOUND % new)
    assert box.take() == at_once
    box.a("90 3E 64" if not later else "80 3C 00")
    assert box.take() == ("80 3C 00" + later if later else "90 3E 64")


def test_a_new_volume_joins_a_recall_that_still_waits(boxed):
    box = boxed(ports() + ONE_SOUND % "program: 1")
    box.a("90 3C 64")
    box.reload(ports() + ONE_SOUND % "program: 2, volume: 100")
    box.reload(ports() + ONE_SOUND % "program: 2, volume: 80")
    box.a("80 3C 00")
    assert box.sent == "C0 01 90 3C 64 80 3C 00 C0 02 B0 07 50"


@pytest.mark.parametrize("is_alone", [True, False])
def test_a_new_listener_gets_the_sounds_though_a_chord_is_held(box, is_alone):
    box.a("90 3C 64")
    box.take()
    box.output.meet_listener(box.now, is_alone=is_alone)
    box.wait(0)
    assert box.sent == ("C0 01" if is_alone else "")
    box.a("90 3E 64")
    assert box.sent == "C0 01 90 3E 64"
