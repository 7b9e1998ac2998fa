"""The Fixed Profile: the controller that each of the desk's controls sends, on any channel."""

STRIPS = 8
MODE = 0x38  # 7F begins control-surface mode, and 00 ends it

GROUPS = {"select": 0x00, "v_button": 0x10, "fader": 0x40}
NUMBERS = {
    **{f"{name}_{n + 1}": first + n for name, first in GROUPS.items() for n in range(STRIPS)},
    "master_select": 0x20,
    "mute": 0x21,
    "solo": 0x22,
    "next": 0x23,
    "previous": 0x24,
    "footswitch": 0x28,
    "rewind": 0x30,
    "forward": 0x31,
    "stop": 0x32,
    "play": 0x33,
    "record": 0x34,
    "master_fader": 0x50,
    "wheel": 0x60,
}
NAMES = {number: name for name, number in NUMBERS.items()}


def sort_of(control: str) -> str:
    return "fader" if "fader" in control else "wheel" if control == "wheel" else "button"


def strip_of(control: str) -> int | None:
    """From 0, for a control that belongs to one of the eight strips."""
    return int(control[-1]) - 1 if control[-1].isdigit() else None


def steps(value: int) -> int:
    """The wheel sends two's complement."""
    return value - 128 if value >= 64 else value
