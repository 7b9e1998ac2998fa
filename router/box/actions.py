"""The table of actions: all that a player can ask of the box.

The config's `do`, the control socket, HTTP, the commands and the panel's lists follow from it.
"""

from dataclasses import replace
from typing import Any, TypeGuard

from router.box import parts, setlist
from router.box.action import Action, Argument, Need, Order, Playable, word
from router.box.refusal import RefusalError, must_be_one_of
from router.engine.rig import FASTEST, SLOWEST
from router.midi.kinds import TIMING_KINDS

MOST_SEMITONES = 24  # of the live key

Body = dict[str, Any]


def _is_name(value: object) -> TypeGuard[str]:
    return isinstance(value, str)


def _is_name_or_none(value: object) -> TypeGuard[str | None]:
    return isinstance(value, str | None)


def _is_whole(value: object) -> TypeGuard[int]:
    return type(value) is int


def _is_tempo(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and SLOWEST <= value <= FASTEST


def _is_key(value: object) -> TypeGuard[int]:
    return _is_whole(value) and abs(value) <= MOST_SEMITONES


def _is_request(body: object) -> TypeGuard[Body]:
    if not isinstance(body, dict) or body.keys() != {"scene", "request"}:
        return False
    return _is_name(body["scene"]) and isinstance(body["request"], bool)


def _is_level(body: object) -> TypeGuard[Body]:
    if not isinstance(body, dict) or not {"sound"} < body.keys() <= {"sound", "volume", "muted"}:
        return False
    sound, volume = body["sound"], body.get("volume")
    is_volume = volume is None or (_is_whole(volume) and 0 <= volume <= 127)
    is_sound = _is_name(sound) or _is_whole(sound)
    return is_sound and is_volume and isinstance(body.get("muted", False), bool)


def _panic(box: Playable, sweep: bool, now: int) -> None:
    box.engine.panic(now, sweep=sweep)


def _go_to_scene(box: Playable, name: str, now: int) -> None:
    must_be_one_of(box.setup.rig.scenes, name, "scene")
    box.recall(name, now)


def _request(box: Playable, body: Body, now: int) -> None:
    must_be_one_of(box.setup.rig.scenes, body["scene"], "scene")
    if not body["request"]:
        box.recall(body["scene"], now)
    elif body["scene"] != box.memory.scene:
        box.enter(setlist.by_request(box.memory, body["scene"]), now)


def _step(box: Playable, way: str, now: int) -> None:
    box.enter(setlist.by_step(box.memory, box.setup, 1 if way == "next" else -1), now)


def _go_to_number(box: Playable, number: int, now: int) -> None:
    count = len(setlist.running_order(box.memory, box.setup))
    if not 1 <= number <= count:
        raise RefusalError(f"There is no song {number}. The list has {count}.")
    box.enter(setlist.by_number(box.memory, box.setup, number), now)


def _go_to_part(box: Playable, name: str, now: int) -> None:
    must_be_one_of(box.present.song.parts, name, "part", "This song")
    box.enter(parts.by_name(box.memory, box.present.song, name), now)


def _step_part(box: Playable, way: str, now: int) -> None:
    step = 1 if way == "next_part" else -1
    box.enter(parts.by_step(box.memory, box.setup, box.present.song, step), now)


def _transpose(box: Playable, semitones: int, now: int) -> None:
    box.enter(box.memory.within_song(replace(box.memory.in_song, transpose=semitones)), now)


def _step_key(box: Playable, way: str, now: int) -> None:
    live = box.memory.in_song.transpose
    ACTIONS["transpose"].do(box, {"up": live + 1, "down": live - 1, "reset": 0}[way], now)


def _set_level(box: Playable, body: Body, now: int) -> None:
    if "volume" in body:
        box.levels.set(body["sound"], body["volume"], now)
    if "muted" in body:
        box.levels.mute(body["sound"], body["muted"], now)


def _resend(box: Playable, _: str, now: int) -> None:
    box.engine.resend_sounds(now)


def _pick_setlist(box: Playable, name: str | None, now: int) -> None:
    if name is not None and name.casefold() != "none":
        must_be_one_of(box.setup.setlists, name, "set list")
        box.enter(setlist.picked(box.memory, box.setup, name), now)
    else:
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
_PART = Argument("part", "chorus", _is_name, "the name of a part")
_KEY = Argument("semitones", -2, _is_key, f"semitones from -{MOST_SEMITONES} to {MOST_SEMITONES}")
_REQUEST = Argument[Body](
    "request",
    {"scene": "verse", "request": True},
    _is_request,
    "a scene, and whether it is a request",
    is_whole_body=True,
)
_LEVEL = Argument[Body](
    "sound",
    {"sound": "strings", "volume": 80},
    _is_level,
    "a sound, with its volume from 0 to 127 or null, or with muted as true or false",
    is_whole_body=True,
)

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
    Action("request", "Play a request", "scene", _REQUEST, _request),
    Action("part", "Go to a part", "scene", _PART, _go_to_part),
    *(
        Action(how, label, "scene", word("do", how), _step_part, Need.SCENES)
        for how, label in {"next_part": "Next part", "previous_part": "Previous part"}.items()
    ),
    Action("transpose", "Set the key", "transpose", _KEY, _transpose),
    *(
        Action(
            f"transpose_{way}", label, "transpose", word("do", way), _step_key, None, Order.SOUNDS
        )
        for way, label in {
            "up": "A semitone up",
            "down": "A semitone down",
            "reset": "Back to the song's key",
        }.items()
    ),
    Action("level", "Set a level", "level", _LEVEL, _set_level),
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
