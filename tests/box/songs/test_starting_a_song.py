"""A control first changes the song, then sends, and then works the clock."""

import pytest

from tests.support.merge import MS

RIG = """
inputs: {click: {tempo: 120}, a: {device: a}, b: {device: b}}
outputs: {x: {device: x, %s}}
sounds:
  beat: {to: x, channel: 10, bank: 1, program: 5, send: F0 01 F7 F0 02 F7}
  lead: {to: x, program: 7}
  pad: {to: x, program: 8}
scenes:
  one: [{from: a, sound: lead}, %s]
  two: {routes: [{from: a, sound: pad}, {from: click, to: x}], sounds: beat}
"""
CLOCKED = "{from: click, to: x}"
SONG_TWO = "B9 00 01 C9 05 F0 01 F7 F0 02 F7 C0 08"
GO = "controls: {input: b, note: 1, scene: two, do: start}\n"
OUTPUTS = ["", "rate: din", "rate: 300, sysex_gap: 30ms", "delay: 20ms, steady: 4ms"]


@pytest.fixture
def start(boxed):
    def start(more, x="", in_song_one=CLOCKED):
        box = boxed(RIG % (x, in_song_one) + more)
        box.wait(110)
        box.take()
        return box

    return start


def heard(box):
    """Without the ticks."""
    box.wait(300)
    return " ".join(byte for byte in box.sent.split() if byte != "F8")


@pytest.mark.parametrize("x", OUTPUTS)
@pytest.mark.parametrize("in_song_one", [CLOCKED, ""])
def test_the_pattern_comes_before_its_start(start, x, in_song_one):
    box = start(GO, x, in_song_one)
    box.b("90 01 7F")
    assert heard(box) == f"{SONG_TWO} FA"


@pytest.mark.parametrize("x", OUTPUTS)
@pytest.mark.parametrize("ending", ["do: start, send: F0 03 F7", "send: F0 03 F7 FA"])
def test_so_does_what_the_control_sends(start, x, ending):
    box = start(f"controls: {{input: b, note: 1, scene: two, to: x, {ending}}}", x)
    box.b("90 01 7F")
    assert sorted((sent := heard(box)).split()) == sorted(f"{SONG_TWO} F0 03 F7 FA".split())
    assert sent.endswith("FA")


def test_a_start_that_had_to_wait_loses_no_tick_and_is_a_millisecond_ahead_of_them(start):
    box = start(GO + "routes: {from: a, to: x, only: sysex}")
    box.a("F0 09")
    box.b("90 01 7F")
    box.wait(100)
    box.a("F7")
    assert heard(box) == f"F0 09 F7 {SONG_TWO} FA"
    (started,) = [at for at, data in box.writes["x"] if 0xFA in data]
    assert min(at for at, data in box.writes["x"] if 0xF8 in data) == started + MS
    assert box.drops == {}


def test_it_does_not_wait_for_a_recall_that_waits_for_a_chord(start):
    box = start(GO)
    box.a("90 3C 64")
    box.b("90 01 7F")
    assert heard(box) == f"90 3C 64 {SONG_TWO.removesuffix(' C0 08')} FA"


def test_a_sequencer_that_picks_the_song_starts_after_its_sounds(start):
    picks = "controls: {input: b, program_change: all, do: scene_by_number}\n"
    box = start(picks + "routes: {from: b, to: x}", "rate: din")
    box.b("C0 01 FA")
    assert heard(box) == f"{SONG_TWO} FA"


def test_conversions_change_the_song_before_they_start_the_clock(start):
    made = "[{when: {note: 1}, do: start}, {when: {note: 1}, scene: two}]"
    box = start(f"routes: {{from: b, to: x, convert: {made}}}", in_song_one="")
    box.b("90 01 7F")
    assert heard(box) == f"{SONG_TWO} FA"
