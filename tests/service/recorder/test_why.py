"""What held each note. The daemon's tests stage the usual causes, and these have the corners."""

import pytest

from router.engine.record.words import News
from tests.support.boxed import ports
from tests.support.recorded_box import Recorder

pytestmark = pytest.mark.also_compiled

BOTH = "routes: {from: [a, b], to: x%s}"


@pytest.fixture
def recorded(boxed):
    def start(route="", more="", **options):
        box = boxed(f"{ports(**options)}{BOTH % route}\n{more}")
        return box, Recorder(box)

    return start


def held(incident, *fields):
    fields = fields or ("key", "input", "held_by", "finding")
    return [tuple(note[field] for field in fields) for note in incident["sounding"]]


def test_a_note_is_named_as_it_left_with_its_input_and_its_age(recorded):
    box, recorder = recorded(", transpose: 12, channels: {1: 3}")
    box.b("90 3C 64")
    box.wait(4999)
    fields = "output", "channel", "key", "input", "seconds", "held_by"
    assert held(recorder.why(), *fields) == [("x", 3, 72, "b", 5.0, "key")]


def test_a_release_that_was_damaged_on_the_cable(recorded):
    box, recorder = recorded()
    box.a("90 3C 64 80 3C B0 07 40")
    assert held(recorder.why()) == [(60, "a", "key", "damaged")]


@pytest.mark.parametrize(
    "ending", ["80 3C 00", "90 3C 00", "B0 7B 00", "B0 78 00", "B0 7F 00", "FF"]
)
def test_whatever_ends_a_note_on_a_synth_ends_it_here(recorded, ending):
    box, recorder = recorded()
    box.a(f"90 3C 64 {ending}")
    assert held(recorder.why()) == []


@pytest.mark.parametrize(
    ("played", "keys"),
    [
        ("B0 40 7F 90 3C 64 80 3C 00", [60]),
        ("B0 40 7F 90 3C 64 B0 7B 00", [60]),
        ("B0 40 7F 90 3C 64 80 3C 00 B0 40 3F B0 40 7F", []),
        ("B0 40 7F 90 3C 64 80 3C 00 B0 79 00", []),
        ("B1 40 7F 90 3C 64 80 3C 00", []),
        ("90 3C 64 B0 42 7F 90 3E 64 80 3C 00 80 3E 00", [60]),
        ("90 3C 64 B0 42 7F B0 40 7F 90 3E 64 80 3C 00 80 3E 00 B0 40 00", [60]),
    ],
)
def test_a_pedal_keeps_what_it_would_on_a_piano(recorded, played, keys):
    box, recorder = recorded()
    box.a(played)
    assert held(recorder.why()) == [(key, "a", "pedal", "pedal") for key in keys]


def test_a_controller_that_is_no_pedal_there_keeps_nothing(recorded):
    box, recorder = recorded(x="pedals: []")
    box.a("B0 40 7F 90 3C 64 80 3C 00")
    assert held(recorder.why()) == []


@pytest.mark.parametrize(("first", "second"), [("7F", "7F"), ("50", "7F"), ("7F", "50")])
def test_of_two_feet_the_one_that_is_still_down_is_named(recorded, first, second):
    box, recorder = recorded()
    box.a(f"B0 40 {first} 90 3C 64 80 3C 00")
    box.b(f"B0 40 {second}")
    box.a("B0 40 00")
    assert held(recorder.why(), "input", "other") == [("a", "b")]


@pytest.mark.parametrize(
    ("pause", "press", "finding"),
    [(500, "7F", "pedal_reversed"), (60_000, "7F", "pedal"), (500, "10 B0 40 7F", "pedal")],
)
def test_a_pedal_is_called_reversed_only_if_its_first_tread_was(recorded, pause, press, finding):
    box, recorder = recorded()
    box.a("B0 40 00")
    box.wait(pause)
    box.a(f"B0 40 {press} B0 40 00 B0 40 7F 90 3C 64 80 3C 00")
    assert held(recorder.why(), "finding") == [(finding,)]


def test_the_conversion_that_it_names_mends_a_reversed_pedal(recorded):
    played = "B0 40 00 B0 40 7F 90 3C 64 80 3C 00"
    box, recorder = recorded()
    box.a(played)
    option = recorder.why()["text"][0].split("`")[1]
    box, recorder = recorded(f", {option}")
    box.a(played)
    assert held(recorder.why()) == []


def test_two_who_hold_one_key_are_both_named(recorded):
    box, recorder = recorded()
    box.a("90 3C 64")
    box.wait(1000)
    box.b("90 3C 64")
    assert held(recorder.why(), "input", "other", "seconds") == [
        ("a", "b", 1.001),
        ("b", "a", 0.001),
    ]


def test_a_player_whose_route_has_gone_is_not_blamed(boxed):
    songs = "scenes: {one: {from: [a, b], to: x}, two: {from: b, to: x}}\nscene_change: cut"
    recorder = Recorder(box := boxed(ports() + songs))
    box.a("90 3C 64")
    box.b("90 3C 64")
    box.scene("two")
    incident = recorder.why()
    assert (held(incident, "input"), incident["song"]) == ([("b",)], "two")


def test_a_toggle_is_a_latch(recorded):
    control = (
        "controls: {input: b, note: 1, to: y, send: 90 30 64, release: 80 30 00, toggle: true}"
    )
    box, recorder = recorded(more=control)
    box.b("90 01 7F 80 01 00")
    assert held(recorder.why()) == [(48, "the box (controls)", "latch", "latch")]


@pytest.mark.parametrize(
    ("output", "between", "reason"),
    [
        ("delay: 100ms", "", "delay"),
        ("rate: din", "C1 01 " * 20, "rate"),
        ("busy_after: {program_change: 300ms}", "C0 01", "busy"),
    ],
)
def test_a_release_that_waits_is_told_with_its_reason(recorded, output, between, reason):
    box, recorder = recorded(", transpose: 2", x=output)
    box.a("90 3C 64")
    box.wait(200)
    box.a(f"{between} 80 3C 00")
    assert held(recorder.why(), "key", "finding", "reason") == [(62, "waiting", reason)]


def test_a_short_note_whose_release_is_still_in_the_delay(recorded):
    box, recorder = recorded(x="delay: 100ms")
    for played in ("90 3C 64", "80 3C 00"):
        box.a(played)
        box.wait(60)
    assert held(recorder.why(), "finding", "reason") == [("waiting", "delay")]


def test_a_lift_that_waits(recorded):
    box, recorder = recorded()
    box.a("B0 40 7F 90 3C 64 80 3C 00")
    box.b("F0 01")
    box.a("B0 40 00")
    assert "The lift of the sustain pedal had come, and was waiting" in recorder.why()["text"][0]


def test_a_release_that_a_stuck_port_has_not_taken(recorded):
    box, recorder = recorded()
    box.a("90 3C 64")
    box.jam()
    box.a("80 3C 00")
    assert "x took nothing" in " ".join(recorder.why()["text"])


def test_the_lamps_of_a_raw_output_are_no_notes(recorded):
    box, recorder = recorded(x="raw: true")
    box.a("90 3C 7F")
    assert held(recorder.why()) == []


def test_an_input_that_is_lost_with_nothing_held_is_no_incident(recorded):
    box, recorder = recorded()
    box.a("90 3C 64")
    box.unplug("b")
    assert recorder.catch_up() == []
    box.unplug("a")
    assert [(each.cause, each.port) for each in recorder.catch_up()] == [("input_lost", "a")]


def test_a_peer_that_goes_with_a_key_down_is_one(recorded):
    box, recorder = recorded()
    box.peer(1, "90 3C 64")
    box.peer(2, "90 3E 64 80 3E 00")
    box.leave(2)
    assert recorder.catch_up() == []
    box.leave(1)
    assert [note.key for note in recorder.catch_up()[0].sounding] == [60]


def test_a_panic_in_silence_hides_no_incident_of_the_last_minute(recorded):
    box, recorder = recorded()
    box.a("90 3C 64")
    for pause, keys in [(0, [60]), (59_000, [60]), (1000, [])]:
        box.wait(pause)
        assert [key for (key,) in held(recorder.why(), "key")] == keys
    assert len(recorder.incidents) == 2


def test_two_incidents_of_one_moment_each_have_a_time_of_their_own(recorded):
    box, recorder = recorded()
    box.a("FE 90 3C 64")
    box.b("FE 90 3E 64")
    box.wait(2000)
    first, second = recorder.catch_up()
    assert first.at < second.at


@pytest.mark.parametrize(("how", "what"), [("a", "B0 7B 00"), ("unplug", "a"), ("scene", "two")])
def test_a_release_that_no_key_has_sent_waits_too(boxed, how, what):
    songs = "scenes: {one: {from: a, to: x}, two: []}\nscene_change: cut"
    recorder = Recorder(box := boxed(f"{ports()}routes: {{from: b, to: x}}\n{songs}"))
    box.a("90 3C 64")
    box.b("90 3E 64 F0 01")
    getattr(box, how)(what)
    found = held(recorder.why(), "key", "finding", "reason")
    assert found == [(60, "waiting", "sysex"), (62, "no_release", None)]


def test_a_latched_strike_that_never_left_is_not_laid_to_a_later_one(boxed):
    songs = "scenes: {one: {from: a, to: x, latch: true}, two: {from: a, to: x}}"
    recorder = Recorder(box := boxed(ports() + songs))
    box.unplug_output("x")
    box.a("90 3C 64 80 3C 00")
    box.scene("two")
    box.plug_output("x")
    box.wait(3000)
    box.a("90 3C 64")
    assert held(recorder.why()) == [(60, "a", "key", "no_release")]


@pytest.mark.parametrize("news", [News.CONFIG, News.UP])
def test_a_pedal_that_may_be_mended_is_no_longer_called_reversed(recorded, news):
    box, recorder = recorded()
    box.a("B0 40 00 B0 40 7F B0 40 00")
    box.engine.sources["a"].track.tell(news, box.now)
    box.a("B0 40 7F 90 3C 64 80 3C 00")
    assert held(recorder.why(), "finding") == [("pedal",)]


def test_a_note_of_the_box_itself_blames_no_keyboard(recorded):
    box, recorder = recorded(more="controls: {input: b, note: 1, to: y, send: 90 30 64}")
    box.b("90 01 7F 80 01 00")
    (told,) = recorder.why()["text"]
    assert ("`release`" in told, "keyboard" in told) == (True, False)
