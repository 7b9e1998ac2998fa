"""A sound's `before`: a mode or a reset, ahead of all the recalls on its output."""

import pytest

from tests.support.boxed import ports

RESET, MODE = "F0 7E 7F 09 01 F7", "F0 42 4E 02 F7"
GIG = f"""
sounds:
  bass: {{to: x, channel: 3, program: 3}}
  piano: {{to: x, channel: 1, program: 1, before: {RESET}}}
  pad: {{to: x, channel: 2, program: 2, before: {RESET}}}
  organ: {{to: x, channel: 1, program: 4, before: {MODE}}}
  plain: {{to: x, channel: 1, program: 5}}
  other: {{to: y, program: 6}}
  reverb: {{to: x, send: F0 7D 01 F7}}
  go: {{to: x, send: FA}}
routes: {{from: b, sound: bass}}
scenes:
  plain: [{{from: a, sound: plain}}]
  layer: [{{from: a, sound: piano}}, {{from: a, sound: pad}}, {{from: a, sound: other}}]
  piano: [{{from: a, sound: piano}}]
  organ: [{{from: a, sound: organ}}]
  both: [{{from: a, sound: organ}}, {{from: a, sound: pad}}]
  cued: {{routes: [{{from: a, sound: organ}}], sounds: [reverb, go]}}
"""


@pytest.fixture
def box(boxed):
    box = boxed(ports() + GIG)
    box.wait(0)
    box.heard()
    return box


def test_it_goes_once_and_then_every_sound_of_its_output_is_recalled(box):
    box.scene("layer")
    assert box.heard() == {"x": f"{RESET} C2 03 C0 01 C1 02", "y": "C0 06"}


def test_each_distinct_one_goes(box):
    box.scene("both")
    assert box.sent == f"{MODE} {RESET} C2 03 C0 04 C1 02"


def test_it_waits_for_a_note_on_any_channel_of_its_output(box):
    box.b("90 30 64")
    box.scene("layer")
    assert box.heard() == {"x": "92 30 64", "y": "C0 06"}
    box.b("80 30 00")
    assert box.sent == f"82 30 00 {RESET} C2 03 C0 01 C1 02"


def test_it_goes_just_ahead_of_the_first_new_note(box):
    box.a("90 3C 64")
    box.scene("organ")
    box.b("90 30 64")
    assert box.sent == f"90 3C 64 {MODE} C2 03 C0 04 92 30 64"


def test_it_does_not_wait_if_the_change_cuts(boxed):
    box = boxed(ports() + GIG + "scene_change: cut")
    box.b("90 30 64")
    box.take()
    box.scene("organ")
    assert box.sent == f"{MODE} C2 03 C0 04"


def test_a_newer_one_takes_its_place(box):
    box.b("90 30 64")
    box.scene("piano")
    box.scene("organ")
    box.b("80 30 00")
    assert box.sent == f"92 30 64 82 30 00 {MODE} C2 03 C0 04"


def test_a_newer_sound_waits_behind_it(box):
    box.b("90 30 64")
    box.scene("piano")
    box.scene("plain")
    box.b("80 30 00")
    assert box.sent == f"92 30 64 82 30 00 {RESET} C2 03 C0 05"


def test_a_sounding_synth_that_has_it_already_is_not_reset(box):
    box.scene("piano")
    box.a("90 3C 64")
    box.take()
    box.scene("layer")
    box.a("90 3E 64")
    assert box.sent == "C2 03 C1 02 90 3E 64 91 3E 64"


def test_a_cue_follows_it_but_a_start_waits_for_no_chord(box):
    box.b("90 30 64")
    box.scene("cued")
    assert box.take() == "92 30 64 FA"
    box.b("80 30 00")
    assert box.sent == f"82 30 00 {MODE} F0 7D 01 F7 C2 03 C0 04"


def test_it_waits_for_a_dump_and_the_next_note_for_both(boxed):
    box = boxed(ports() + GIG.replace("{from: b, sound: bass}", "{from: b, to: x}"))
    box.wait(0)
    box.take()
    box.b("F0 43")
    box.scene("organ")
    box.a("90 3C 64")
    box.b("01 F7")
    assert box.sent == f"F0 43 01 F7 {MODE} C0 04 90 3C 64"


def test_a_synth_that_returns_gets_it_again(box):
    box.scene("organ")
    box.unplug_output()
    box.take()
    box.plug_output()
    assert box.sent.startswith(f"{MODE} C2 03 C0 04")


def test_a_reload_of_a_volume_resets_nothing(box):
    box.scene("organ")
    box.take()
    box.reload(ports() + GIG.replace("program: 4", "program: 4, volume: 9"))
    assert box.sent == "B0 07 09"


def test_a_start_that_goes_at_once_takes_its_song_select_along(box):
    box.reload(ports() + GIG.replace("send: FA", "send: F3 02 FA"))
    box.b("90 30 64")
    box.scene("cued")
    assert box.sent == "92 30 64 F3 02 FA"


@pytest.mark.parametrize(("sets", "played"), [("program: 1", "C0 20"), ("volume: 9", "B0 07 20")])
def test_what_is_set_by_hand_while_it_waits_is_sent_again_after_it(box, sets, played):
    routes = "[{from: b, sound: bass}, {from: a, to: x, block: note}]"
    gig = GIG.replace("{from: b, sound: bass}", routes).replace("program: 1,", f"{sets},")
    box.reload(ports() + gig)
    box.b("90 30 64")
    box.scene("piano")
    box.a(played)
    box.b("80 30 00")
    assert box.sent.endswith(f"{RESET} C2 03 {played}")


def test_going_to_another_song_and_back_under_a_chord_resets_nothing(box):
    box.scene("piano")
    box.a("90 3C 64")
    box.take()
    box.scene("organ")
    box.scene("piano")
    box.a("90 3E 64")
    assert "F0" not in box.sent


def test_a_reload_that_changes_it_sends_the_cues_again_but_no_start(box):
    box.scene("cued")
    box.take()
    box.reload(ports() + GIG.replace(MODE, RESET))
    assert box.sent == f"{RESET} F0 7D 01 F7 C2 03 C0 04"
