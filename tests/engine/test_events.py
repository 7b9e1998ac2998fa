"""Thinning gives up only what nobody hears. In each test, b's dump is in a's way."""

from dataclasses import replace

import pytest

from router.engine.outbound.backlog import QUEUE_LIMIT, RESERVE
from tests.support.merge import Merge, rig_of, sysex

NOISE = "".join(f"B1 07 {value:02X}" for value in range(1, 60))  # it overflows the buffer


def heard(played, rate, relative=frozenset()):
    rig = rig_of(rate=rate, settings={"sysex_timeout": 60})
    merge = Merge(replace(rig, inputs=(replace(rig.inputs[0], relative=relative), *rig.inputs[1:])))
    merge.b(sysex(300)[:-1])
    merge.a(played)
    merge.wait(30)
    merge.b("F7")
    merge.settle()
    return [m.hex(" ").upper() for m in merge.synth.messages[1:] if m[0] != 0xB1], merge


def messages(text):
    return [message.strip() for message in text.split(",")]


@pytest.mark.parametrize("rate", [None, 3125])
@pytest.mark.parametrize("noise", ["", NOISE], ids=["alone", "in an overflow"])
@pytest.mark.parametrize(
    "played",
    [
        "A9 31 7F, A9 31 00",
        "A9 31 20, A9 31 00, A9 31 20, A9 31 00",
        "B0 50 7F, B0 50 00, B0 50 7F, B0 50 00",
        "B0 10 41, B0 10 41, B0 10 41, B0 10 41, B0 10 41",
        "B0 10 01, B0 10 01, B0 10 03, B0 10 7F, B0 10 02",
        "B0 60 00, B0 60 00, B0 61 00",
        "B0 58 11, 90 3C 40, B0 58 22, 90 3E 40",
        "E2 00 50, 92 3C 40, E2 00 51",
    ],
)
def test_events_and_a_notes_values_all_arrive(rate, noise, played):
    assert heard(noise.join([*messages(played), ""]), rate)[0] == messages(played)


def test_the_hi_hats_pedal_stays_ahead_of_its_note():
    later = "".join(f"B9 04 {value:02X}" for value in range(1, 25))
    sent, merge = heard(f"B9 04 00 99 2E 40 {later}", None)
    assert (sent[:2], sent[-1]) == (["B9 04 00", "99 2E 40"], "B9 04 18")
    assert merge.drops["thinned"]


def test_within_the_buffer_nothing_is_thinned_on_a_slow_wire():
    sweep = [f"B0 07 {value:02X}" for value in range(1, 22)]
    assert heard("".join(sweep), 3125)[0] == sweep


def test_a_knob_that_is_named_relative_need_not_repeat_itself():
    steps = [f"B0 10 {1 + n % 30:02X}" for n in range(90)]
    assert heard("".join(steps), 3125, frozenset({16}))[0] == steps
    assert len(heard("".join(steps), 3125)[0]) < 22


@pytest.mark.parametrize("events", ["B0 10 41", "A9 31 7F A9 31 00", "B0 50 7F B0 50 00"])
def test_events_take_no_room_from_notes(events):
    assert heard(events * 100 + "90 3C 40", None)[0][-1] == "90 3C 40"


@pytest.mark.parametrize(
    "played",
    [
        "".join(f"B0 01 {n // 8:02X} B0 21 {1 + n % 8 * 16:02X}" for n in range(200)),
        "B0 07 01" + "".join(f"B0 07 {n:02X}" for n in range(1, 128)),
        "".join(f"B0 07 {n:02X}" * 2 for n in range(20, 128)),
        "B2 4A 40 B2 4A 40 B2 4A 41" * 100,
    ],
    ids=["a 14-bit fader", "one that stuttered once", "one that always does", "an MPE timbre"],
)
def test_a_fader_is_no_endless_knob(played):
    sent, _ = heard(played, None)
    assert len(sent) < 40
    assert played.endswith(sent[-1])


@pytest.mark.parametrize("pair", ["B0 10 41 B0 10 41", "A9 31 7F A9 31 00", "B0 40 7F B0 40 00"])
def test_past_the_hard_limit_they_are_counted_and_the_last_arrives(pair):
    sent, merge = heard(pair * 4000, None)
    assert QUEUE_LIMIT <= 3 * len(sent) <= QUEUE_LIMIT + RESERVE + 6
    assert (len(sent) + merge.drops["thinned"], sent[-1]) == (8000, pair[-8:])


def test_values_between_stray_releases_are_bounded_too():
    played = "".join(f"B0 07 {1 + n % 100:02X} 80 3C 00" for n in range(20_000))
    assert 3 * len(heard(played, None)[0]) <= QUEUE_LIMIT + 2 * RESERVE


def test_a_knob_that_was_spun_hard_is_soon_endless_again():
    sent, _ = heard("B0 10 14 B0 10 19" + "B0 10 01" * 100, None)
    assert sent.count("B0 10 01") >= 97
