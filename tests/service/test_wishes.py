"""Each row of the table of actions can be asked for, in every way that a client has."""

import pytest

from router.box.actions import ACTIONS
from router.box.refusal import RefusalError
from router.service.wishes import from_argument, from_body


@pytest.mark.parametrize("name", ACTIONS)
def test_an_actions_own_example_finds_it_and_no_other(name):
    action = ACTIONS[name]
    body = action.argument.body
    wish = (action, action.argument.example)
    assert from_body(action.command, body) == from_argument(action.command, body) == wish


@pytest.mark.parametrize(
    ("command", "argument", "name"),
    [
        ("panic", None, "panic"),
        ("panic", True, "super_panic"),
        ("scene", "next", "scene"),
        ("scene", 3, "scene_by_number"),
        ("setlist", None, "setlist"),
        ("tempo", 120, "tempo"),
        ("tempo", "tap", "tap"),
    ],
)
def test_a_bare_value_goes_to_the_first_action_that_it_fits(command, argument, name):
    assert from_argument(command, argument)[0].name == name


@pytest.mark.parametrize(
    ("command", "body", "told"),
    [
        ("scene", {}, 'Send JSON like {"scene": "verse"} or {"do": "next"} or {"position": 3} '),
        ("scene", {"position": True}, "Send JSON like"),
        ("scene", {"do": "skip"}, "The box can do one of: next, "),
        ("scene", {"request": True}, "Give a scene, and whether"),
        ("transpose", {"semitones": 25}, "Give semitones from -24 to 24"),
        ("level", {"sound": "pad"}, "Give a sound, with its volume"),
        ("level", {"volume": 80}, 'Send JSON like {"sound": "strings", "volume": 80}.'),
        ("tempo", {"bpm": 1000}, "Give a tempo from"),
        ("tempo", {"bpm": float("nan")}, "Give a tempo from"),
        ("panic", {"super": 1}, "Send JSON like"),
        ("panic", [], "Send JSON like"),
    ],
)
def test_a_refusal_says_what_would_do(command, body, told):
    with pytest.raises(RefusalError) as refusal:
        from_body(command, body)
    assert str(refusal.value).startswith(told)
