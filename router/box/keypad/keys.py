"""The keys that a control may name, with their codes from Linux's input-event-codes.h.

A code is a place on the keyboard, so the names are those of the US layout.
"""


def _row(first: int, names: str) -> dict[str, int]:
    return {name: code for code, name in enumerate(names.split(), first)}


_ARROWS_AND_PAGES = {"up": 103, "down": 108, "left": 105, "right": 106}
_ARROWS_AND_PAGES |= {"pageup": 104, "pagedown": 109}
_MEDIA = {
    **_row(113, "mute volumedown volumeup"),
    **_row(163, "nextsong playpause previoussong stop record rewind"),
    **_row(207, "play fastforward"),
}

CODES = {
    **_ARROWS_AND_PAGES,
    **_MEDIA,
    **_row(1, "esc 1 2 3 4 5 6 7 8 9 0 minus equal backspace"),
    **_row(15, "tab q w e r t y u i o p leftbrace rightbrace enter"),
    **_row(29, "leftctrl a s d f g h j k l semicolon apostrophe grave"),
    **_row(42, "leftshift backslash z x c v b n m comma dot slash rightshift"),
    **_row(55, "kpasterisk leftalt space capslock f1 f2 f3 f4 f5 f6 f7 f8 f9 f10"),
    **_row(69, "numlock scrolllock kp7 kp8 kp9 kpminus kp4 kp5 kp6 kpplus kp1 kp2 kp3 kp0 kpdot"),
    **_row(87, "f11 f12"),
    **_row(96, "kpenter rightctrl kpslash sysrq rightalt"),
    **_row(125, "leftmeta rightmeta"),
    **_row(183, "f13 f14 f15 f16 f17 f18 f19 f20 f21 f22 f23 f24"),
    "home": 102,
    "end": 107,
    "insert": 110,
    "delete": 111,
    "pause": 119,
}
NAMES = {code: name for name, code in CODES.items()}

SPELL_NOTHING = frozenset((_ARROWS_AND_PAGES | _MEDIA).values())
"""Whoever watches these keys learns nothing of what is typed."""
