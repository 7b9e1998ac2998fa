"""Reads an EZbus profile. A list of numbers or channels has one entry for each strip."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from router.config import values
from router.config.controls import read_command
from router.config.filters import read_channels
from router.config.problems import quoted, refuse, suggestion
from router.config.routes import Names
from router.config.section import Problems, Section
from router.config.tree import List, Node, Text
from router.devices.ezbus import fixed, profile
from router.devices.ezbus.fixed import STRIPS
from router.devices.ezbus.profile import VALUE, Assignment, Profile, Target

T = TypeVar("T")

PROFILE_KEYS = ("controls", "banks", "gate", "protocol")

_COMMANDS = ("panic", "super_panic", "next_scene", "previous_scene", *profile.SURFACE_COMMANDS)
_SENDS = {
    "control_change": ("channel", "bits"),
    "note": ("channel",),
    "rpn": ("channel", "bits"),
    "nrpn": ("channel", "bits"),
    "pitch_bend": ("channel",),
    "program_change": ("channel",),
    "send": ("release",),
    "mmc": (),
    "do": (),
    "scene": (),
}
_OPTIONS = {
    "button": ("range", "latching"),
    "fader": ("range",),
    "wheel": ("range", "relative", "start", "step"),
}
_EVERY_OPTION = ("channel", "bits", "release", "latching", *_OPTIONS["wheel"])
ASSIGNMENT_KEYS = (*_SENDS, *_EVERY_OPTION)

_AN_ENTRY = "fader_1-8: {control_change: 7, channel: 1-8}"


def read_profile(problems: Problems, node: Node, names: Names) -> Profile:
    top = Section(problems, node, PROFILE_KEYS, "a profile", f"controls: {{{_AN_ENTRY}}}")
    banks = top.get("banks", lambda n: values.whole_number(n, 1, 8, "a number of banks"), 1)
    is_mackie = top.get("protocol", lambda n: values.word(n, ["mackie"], "a protocol"), None)
    controls: dict[str, tuple[Assignment, ...]] = {}
    pairs = top.need("controls", lambda n: values.pairs(n, _AN_ENTRY), f"Add `{_AN_ENTRY}`.")
    for key, value in pairs or ():
        with problems.noted():
            named = _controls(key)
            if twice := sorted(controls.keys() & named):
                refuse(key.line, f"{twice[0]} is given twice", "Remove one of them.")
            places = [place for name in named if (place := fixed.strip_of(name)) is not None]
            strips = [b * STRIPS + p for b in range(banks) for p in places or range(STRIPS)]
            entries = _entry(problems, value, fixed.sort_of(named[0]), len(strips), names)
            by_strip = dict(zip(strips, entries, strict=True))
            table = tuple(by_strip.get(strip, Assignment()) for strip in range(banks * STRIPS))
            controls |= dict.fromkeys(named, table)
            if entries[0].do in ("mute", "solo") and "gate" not in top.nodes:
                mend = "Add one like `gate: {control_change: 11, channel: 1-8}`."
                refuse(key.line, f"{entries[0].do} needs a `gate` to turn down", mend)
    gate = top.get("gate", lambda n: _entry(problems, n, "fader", banks * STRIPS, names), [])
    return Profile(controls, banks, tuple(gate), bool(is_mackie))


def _controls(key: Text) -> list[str]:
    text = values.text(key).casefold()
    match = re.fullmatch(r"(select|v[ _-]button|fader)[ _]([1-8])(?:-([1-8]))?", text)
    if match and match[2] <= (match[3] or "8"):
        numbers = range(int(match[2]), int(match[3] or match[2]) + 1)
        return [f"{re.sub('[ -]', '_', match[1])}_{number}" for number in numbers]
    if (name := text.replace(" ", "_")) not in fixed.NUMBERS:
        mend = suggestion(text, fixed.NUMBERS)
        refuse(key.line, f"{quoted(key.text)} is not a control of the EZbus", mend)
    return [name]


def _entry(problems: Problems, node: Node, sort: str, count: int, names: Names) -> list[Assignment]:
    entry = Section(problems, node, ASSIGNMENT_KEYS, f"a {sort}", _AN_ENTRY)
    if not entry.is_sound:
        return [Assignment()] * count
    kind = entry.one_of(_SENDS, "message to send")
    what = entry.nodes[kind]
    entry.forbid(
        set(_EVERY_OPTION) - {*_SENDS[kind], *_OPTIONS[sort]}, f"does not go with this {sort}"
    )
    if kind in ("mmc", "do", "scene", "note") and sort != "button":
        refuse(what.line, f"a {sort} cannot send `{kind}`", "That is for a button.")
    if kind == "mmc":
        return [Assignment(on_press=profile.mmc(values.word(what, profile.MMC, "MMC")))] * count
    if kind == "do":
        return [Assignment(do=read_command(what, names, _COMMANDS))] * count
    if kind == "scene":
        scenes = [names.scene(item) for item in values.items(what)]
        return [Assignment(scene=scene) for scene in _spread(scenes, count, what, "scenes")]
    if kind == "send":
        return [_raw(entry, sort)] * count
    return _channel_messages(entry, kind, sort, count)


def _raw(entry: Section, sort: str) -> Assignment:
    node = entry.nodes["send"]
    parts = re.split(r"(?i)\bvv\b", " ".join(map(values.text, values.items(node))))
    lowest, highest = (values.midi_bytes(Text(node.line, v.join(parts))) for v in ("00", "7F"))
    if lowest != highest:
        entry.forbid(["release"], "does not go with vv")
        template = (
            low if low == high else VALUE for low, high in zip(lowest, highest, strict=True)
        )
        return _valued(entry, Target("send", template=tuple(template)), sort)
    if sort != "button":
        refuse(node.line, f"a {sort}'s bytes have no place for its value", "Write vv there.")
    return Assignment(
        latching=entry.get("latching", values.boolean, False),
        on_press=lowest,
        on_release=entry.get("release", values.midi_bytes, b""),
    )


def _channel_messages(entry: Section, kind: str, sort: str, count: int) -> list[Assignment]:
    node = entry.nodes[kind]
    bits = entry.get("bits", lambda n: int(values.word(n, ("7", "14"), "7 or 14")), 0)
    bits = bits or (14 if kind in ("rpn", "nrpn", "pitch_bend") else 7)
    given = entry.get("channel", lambda n: read_channels(entry.problems, n, "Name it."), ())
    channels = _spread(given or (0,), count, entry.nodes.get("channel", node), "channels")
    picks_program = kind == "program_change" and sort == "button"
    if kind in ("pitch_bend", "program_change") and not picks_program:
        values.word(node, ["value"], f"what a {sort} sends as {kind}")
        numbers = [0]
    elif kind == "note":
        numbers = [key for item in values.comma_items(node) for key in values.note_range(item)]
    else:
        top = 16383 if kind in ("rpn", "nrpn") else 31 if bits == 14 else 127
        ranges = (
            values.number_range(n, 0, top, "a usable number") for n in values.comma_items(node)
        )
        numbers = [number for found in ranges for number in found[:128]]
    places = list(zip(channels, _spread(numbers, count, node, "numbers"), strict=True))
    if picks_program:
        return [Assignment(on_press=Target(kind, c).messages(number)) for c, number in places]
    model = _valued(entry, Target(kind, bits=bits), sort)
    return [replace(model, target=Target(kind, c, number, bits)) for c, number in places]


def _valued(entry: Section, target: Target, sort: str) -> Assignment:
    top = (1 << target.bits) - 1

    def value(node: Node) -> int:
        return values.whole_number(node, 0, top, "a value that fits")

    def ends(node: Node) -> tuple[int, int]:
        parts = node.items if isinstance(node, List) else []
        parts = parts or [Text(node.line, part) for part in values.text(node).split("-")]
        if len(parts) != 2:
            refuse(node.line, "a range has two ends", f"Write it like 0-{top}, or {top}-0.")
        return value(parts[0]), value(parts[1])

    rests_at = 0x2000 if target.kind == "pitch_bend" and sort != "fader" else 0
    low, high = entry.get("range", ends, (rests_at if sort == "button" else 0, top))
    form = entry.get("relative", lambda n: values.word(n, profile.RELATIVE, "a form"), None)
    if form and (target.bits != 7 or target.kind not in ("control_change", "send")):
        refuse(entry.lines["relative"], "only a 7-bit controller is relative", "Remove this.")
    return Assignment(
        target,
        0 if target.kind == "note" else low,
        high,
        entry.get("latching", values.boolean, False),
        form,
        entry.get("start", value, rests_at or low),
        entry.get("step", lambda n: values.whole_number(n, 1, top, "a step"), 1),
    )


def _spread(given: Sequence[T], count: int, node: Node, what: str) -> Sequence[T]:
    if len(given) not in (1, count):
        mend = f"Give one, or {count}: one for each strip of each bank."
        refuse(node.line, f"there are {len(given)} {what}", mend)
    return given if len(given) == count else [given[0]] * count
