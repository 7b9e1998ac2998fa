"""The panel's link cannot read what is typed."""

import pytest

from router.config.files import Files
from router.service.editing.reach import load_within_reach
from router.service.editing.refusals import OutOfReachError

PAGE = "  - {keypad: Turn, key: pagedown, do: next_scene}\n"
LETTER = "  - {keypad: Desk, key: a, send: FA, to: x}\n"
TWINS = "  - {keypad: Desk, key: p, do: panic}\n", "  - {keypad: Desk, key: q, do: panic}\n"
RIG = f"""\
inputs: {{a: {{port: Keys}}}}
outputs: {{x: {{port: Piano}}, y: {{port: Organ}}}}
scenes: {{one: [], two: []}}
controls:
  - {{keypad: Desk, key: [1, 2, 3], do: scene_by_number}}
{PAGE}{LETTER}{"".join(TWINS)}"""


@pytest.fixture
def swap(config, tmp_path, input_devices):
    input_devices.plug("Pad")
    before, path = config(RIG), tmp_path / "rig.yaml"
    return lambda old, new: load_within_reach(
        Files(path, {str(path): RIG.replace(old, new)}), before
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Turn", "Pad (0001:0002)"),
        ("Turn", "Desk"),
        ("pagedown", "[left, pageup, playpause, volumeup]"),
        ("next_scene", "previous_scene"),
        ("Organ", "Strings"),
        (LETTER, ""),
        ("".join(TWINS), ""),
    ],
)
def test_keys_that_spell_nothing_may_be_bound_and_others_may_stay_or_go(swap, config, old, new):
    assert swap(old, new) != config(RIG)


@pytest.mark.parametrize("name", ["Pad", "Tur", "Pad (0001:0003)", "Gone (0001:0002)"])
def test_only_a_listed_name_may_be_added(swap, name):
    with pytest.raises(OutOfReachError, match="does not list"):
        swap("Turn", name)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("pagedown", "b"),
        ("pagedown", "[pagedown, space]"),
        ("Turn, key: pagedown", "Pad (0001:0002), key: enter"),
        ("Desk, key: a", "Pad (0001:0002), key: a"),
        ("Desk, key: a", "Turn, key: a"),
        ("send: FA", "send: FC"),
        ("to: x", "to: y"),
        ("Piano", "Midi Through"),
        ("[1, 2, 3]", "[1]"),
        ("two: []", "two: [], three: []"),
        (TWINS[0], ""),
    ],
)
def test_no_key_for_typing_may_tell_more_than_it_did(swap, old, new):
    with pytest.raises(OutOfReachError, match="only arrow, page and media keys"):
        swap(old, new)
