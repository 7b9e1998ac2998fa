"""The table of actions: all that a player can ask of the box.

The config's `do`, the control socket, HTTP, the commands and the panel's lists follow from it.
"""

from typing import Any, TypeGuard

from router.box import setlist
from router.box.action import Action, Argument, Need, Order, Playable, word
from router.box.refusal import RefusalError, must_be_one_of
from router.engine.rig import FASTEST, SLOWEST
from router.midi.kinds import TIMING_KINDS


def _is_name(value: object) -> TypeGuard[str]:
    return isinstance(value, str)


def _is_name_or_none(value: object) -> TypeGuard[str | None]:
    return isinstance(value, str | None)


def _is_whole(value: object) -> TypeGuard[int]:
    return type(value) is int


def _is_tempo(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and SLOWEST <= value <= FASTEST


def _panic(box: Playable, sweep: bool, now: int) -> None:
    box.engine.panic(now, sweep=sweep)


def _go_to_scene(box: Playable, name: str, now: int) -> None:
    must_be_one_of(box.setup.rig.scenes, name, "scene")
    box.recall(name, now)


def _step(box: Playable, way: str, now: int) -> None:
    box.enter(setlist.by_step(box.memory, box.setup, 1 if way == "next" else -1), now)


def _go_to_number(box: Playable, number: int, now: int) -> None:
    count = len(setlist.running_order(box.memory, box.setup))
    if not 1 <= number <= count:
        raise RefusalError(f"There is no song {number}. The list has {count}.")
    box.enter(setlist.by_number(box.memory, box.setup, number), now)


def _resend(box: Playable, _: str, now: int) -> None:
    box.engine.resend_sounds(now)


def _pick_setlist(box: Playable, name: str | None, now: int) -> None:
    if name is not None and name.casefold() != "none":
        must_be_one_of(box.setup.setlists, name, "set list")
        box.enter(setlist.picked(box.memory, box.setup, name), now)
    elif not box.setup.is_blank:
        box.enter(setlist.picked(box.memory, box.setup, None), now)


def _set_tempo(box: Playable, tempo: float, now: int) -> None:
    assert box.engine.own_clock
    box.engine.own_clock.generator.set_tempo(float(tempo), now)


def _work_the_clock(box: Playable, how: str, now: int) -> None:
    assert box.engine.own_clock
    if how == "tap":
        box.engine.own_clock.tap(now)
    else:
        (status,) = TIMING_KINDS[how]
        box.engine.own_clock.command(status, now)


_SONG = Argument("scene", "verse", _is_name, "the name of a scene")
_NUMBER = Argument("position", 3, _is_whole, "the number of a song")
_SETLIST = Argument[str | None]("setlist", "friday", _is_name_or_none, "the name of a set list")
_TEMPO = Argument("bpm", 126.5, _is_tempo, f"a tempo from {SLOWEST} to {FASTEST} BPM")

_ROWS: tuple[Action[Any], ...] = (
    Action("panic", "Panic", "panic", word("super", False), _panic),
    Action("super_panic", "Super-panic", "panic", word("super", True), _panic),
    Action("scene", "Go to a song", "scene", _SONG, _go_to_scene),
    Action("next_scene", "Next song", "scene", word("do", "next"), _step, Need.SCENES),
    Action("previous_scene", "Previous song", "scene", word("do", "previous"), _step, Need.SCENES),
    Action(
        "scene_by_number",
        "Song by its number",
        "scene",
        _NUMBER,
        _go_to_number,
        Need.SCENES,
        counts=True,
    ),
    Action(
        "resend",
        "Send the sounds again",
        "scene",
        word("do", "resend"),
        _resend,
        order=Order.SOUNDS,
    ),
    Action("setlist", "Pick a set list", "setlist", _SETLIST, _pick_setlist),
    Action("tempo", "Set the tempo", "tempo", _TEMPO, _set_tempo, Need.CLOCK),
    *(
        Action(how, label, "tempo", word("do", how), _work_the_clock, Need.CLOCK, Order.CLOCK)
        for how, label in {
            "tap": "Tap the tempo",
            "start": "Start",
            "stop": "Stop",
            "continue": "Continue",
        }.items()
    ),
)

ACTIONS = {action.name: action for action in _ROWS}
FOR_BUTTONS = tuple(action.name for action in _ROWS if action.is_for_buttons)
FOR_CONTROLS = tuple(action.name for action in _ROWS if action.is_for_buttons or action.counts)
BY_COMMAND = {
    command: [action for action in _ROWS if action.command == command]
    for command in dict.fromkeys(action.command for action in _ROWS)
}
