import pytest

from router.box import setlist
from router.box.actions import ACTIONS
from tests.support.boxed import ports

GIG = (
    ports()
    + """
scenes: {one: [{from: a, to: x}], two: [], three: [], extra: []}
setlists: {friday: [two, one, two, three], short: [three]}
setlist: friday
controls:
  - {input: b, note: 0, do: previous_scene}
  - {input: b, note: 1, do: next_scene}
  - {input: a, program_change: all, do: scene_by_number}
"""
)
BACK, ON = "90 00 7F 80 00 00", "90 01 7F 80 01 00"


@pytest.fixture
def box(boxed):
    return boxed(GIG)


def place(box):
    memory = box.box.memory
    return memory.scene, memory.position, setlist.next_scene(memory, box.box.setup)


def test_it_steps_by_position_and_stops_at_the_ends(box):
    places = []
    for step in (BACK, ON, ON, ON, ON, BACK):
        box.b(step)
        places.append(place(box)[:2])
    assert places == [("two", 1), ("one", 2), ("two", 3), ("three", 4), ("three", 4), ("two", 3)]


def test_a_number_is_a_position_and_one_past_the_end_is_routed(box):
    box.a("C0 03")
    assert place(box) == ("three", 4, None)
    box.a("C0 01 C0 04")
    assert (place(box), box.sent) == (("one", 2, "two"), "C0 04")


def test_a_name_moves_to_its_next_place_and_an_unlisted_one_leaves_the_position(box):
    places = []
    for name in ("two", "one", "two", "extra", "two", "one"):
        box.scene(name)
        places.append(place(box)[1])
    assert places == [1, 2, 3, 3, 3, 2]


def test_a_list_that_is_picked_begins_at_its_first_song_and_none_goes_round(box):
    ACTIONS["setlist"].do(box.box, "short", 0)
    assert place(box) == ("three", 1, None)
    ACTIONS["setlist"].do(box.box, None, 0)
    box.b(f"{ON} {ON}")
    assert place(box) == ("one", 0, "two")


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("extra: []", "more: []", ("two", 3, "three")),
        ("[two, one, two, three]", "[extra, two, one, two, one]", ("two", 2, "one")),
        ("[two, one, two, three]", "[one, three]", ("two", 2, None)),
        ("two", "deux", ("deux", 3, "three")),
        ("setlist: friday", "setlist: short", ("three", 1, None)),
        ("setlist: friday", "setlist: friday\nscene: one", ("one", 2, "two")),
        ("setlist: friday", "", ("two", 0, "three")),
    ],
)
def test_a_reload_keeps_the_song_unless_the_yaml_says_otherwise(box, before, after, expected):
    box.a("C0 02")
    box.reload(GIG.replace(before, after))
    assert place(box) == expected


def test_a_start_in_an_unlisted_scene_comes_before_the_first_song(boxed):
    assert place(boxed(GIG + "scene: extra")) == ("extra", 0, "two")
