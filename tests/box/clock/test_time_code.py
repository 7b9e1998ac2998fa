"""MTC's Full Frame is both time code and SysEx."""

import pytest

from tests.support.boxed import ports

FRAME = "F0 7F 7F 01 01 21 02 03 04 F7"
OTHERS = ["F0 7F 7F 06 02 F7", "F0 7F 10 01 02 01 F7", "F0 43 01 F7", "F0 7F F7", "F0 F7"]
M3MIX = "m3mix: {in1: a, in2: b, out_a: y, out_b: x}"


def play(box, name, text, *, bytewise):
    for piece in text.split() if bytewise else [text]:
        box.play(name, piece)


@pytest.mark.parametrize("bytewise", [False, True])
@pytest.mark.parametrize("place", ["input", "route", "output", "m3mix"])
@pytest.mark.parametrize(
    ("option", "frame_passes", "others_pass"),
    [
        ("only: [mtc]", True, False),
        ("only: [sysex]", True, True),
        ("only: [sysex, mtc]", True, True),
        ("only: [note]", False, False),
        ("block: [mtc]", False, True),
        ("block: [sysex]", False, False),
        ("only: [mtc], block: [sysex]", False, False),
    ],
)
def test_either_kind_passes_it_and_either_blocks_it(
    boxed, place, option, frame_passes, others_pass, bytewise
):
    head = ports(a=option * (place in ("input", "m3mix")), x=option * (place == "output"))
    route = f"routes: {{from: a, to: x, {option * (place == 'route')}}}"
    box = boxed(head + (M3MIX if place == "m3mix" else route))
    play(box, "a", " ".join([*OTHERS, FRAME, *OTHERS]), bytewise=bytewise)
    assert box.sent == " ".join(
        [*OTHERS * others_pass, *[FRAME] * frame_passes, *OTHERS * others_pass]
    )
    assert box.engine.sources["a"].drops["filtered"] == 11 - len(box.synth.sysex)


@pytest.fixture(params=["", "delay: 10ms"])
def both(request, boxed):
    return boxed(ports(x=request.param) + "routes: {from: [a, b], to: x}")


@pytest.mark.parametrize("bytewise", [False, True])
@pytest.mark.parametrize("first", ["F1 00", FRAME])
def test_it_comes_from_one_input_at_a_time_with_the_quarter_frames(both, first, bytewise):
    play(both, "a", first, bytewise=bytewise)
    play(both, "b", f"{FRAME} F1 01 {OTHERS[0]}", bytewise=bytewise)
    both.wait(600)
    assert (both.take(), both.drops) == (f"{first} {OTHERS[0]}", {"clock": 2})
    play(both, "b", FRAME, bytewise=bytewise)
    both.a("F1 02")
    both.wait(20)
    assert both.take() == FRAME


def test_one_that_is_cut_short_holds_up_nothing(both):
    both.a("F1 00")
    both.b("F0 7F 7F 90 3C 64")
    both.wait(20)
    assert both.sent == "F1 00 F0 7F 7F 90 3C 64"
