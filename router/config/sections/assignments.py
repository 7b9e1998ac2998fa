"""Reads what a fader, a wheel or a button sends, for a conversion or for an EZbus profile.

One entry may stand for several controls. A list of numbers or channels then has one for each.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from router.config.keys.controls import ProfileControlKeys
from router.config.keys.routes import SendKeys
from router.config.sections.filters import read_channels
from router.config.sections.names import MAX_LAYERS, Names
from router.config.sections.section import Section
from router.config.syntax import values
from router.config.syntax.hex import read_bytes, read_template, with_number
from router.config.syntax.problems import refuse
from router.config.syntax.tree import List, Node, Text
from router.devices.ezbus import profile
from router.engine.assignment import NUMBER, VALUE, Assignment, LayerName, Setting, Template, fill

T = TypeVar("T")

SENDS = {
    "control_change": ("channel", "bits"),
    "note": ("channel",),
    "rpn": ("channel", "bits"),
    "nrpn": ("channel", "bits"),
    "pitch_bend": ("channel",),
    "channel_pressure": ("channel",),
    "program_change": ("channel",),
    "send": ("release",),
    "mmc": (),
    "do": (),
    "scene": (),
}
OF_A_LAYER = {"level": "fader", "mute": "button"}
"""The keys that only a profile has, each with the sort of control that it is for."""

_TOGGLE = ("toggle", "latching")
_OPTIONS = {
    "button": ("range", *_TOGGLE),
    "fader": ("range",),
    "wheel": ("range", "relative", "start", "step"),
}
_EVERY_OPTION = ("channel", "bits", "release", *_TOGGLE, *_OPTIONS["wheel"])


def read_assignments(
    entry: Section,
    sort: str,
    count: int,
    names: Names,
    commands: Sequence[str],
    numbers: Sequence[int] = (),
) -> list[Assignment]:
    """`sort` is fader, wheel or button. `commands` are what `do` may say.

    `numbers` are what nn stands for, one for each control.
    """
    kind = entry.one_of(SENDS, "message to send")
    what = entry.nodes[kind]
    entry.forbid(
        set(_EVERY_OPTION) - {*SENDS[kind], *_OPTIONS[sort]}, f"does not go with this {sort}"
    )
    if kind in ("mmc", "do", "scene", "note") and sort != "button":
        refuse(what.line, f"a {sort} cannot send `{kind}`", "That is for a button.")
    if kind == "mmc":
        return [Assignment(on_press=profile.mmc(SendKeys.mmc.read(what)))] * count
    if kind == "do":
        return [Assignment(do=names.command(what, commands))] * count
    if kind == "scene":
        scenes = [names.scene(item) for item in values.items(what)]
        return [Assignment(scene=scene) for scene in _spread(scenes, count, what, "scenes")]
    if kind == "send":
        template = read_template(what)
        if not (numbers and has_number(entry)):
            return [_raw(entry, template, sort, None)] * count
        found = len(entry.problems)
        made: list[Assignment] = []
        for number in numbers:  # a problem is told once
            is_sound = len(entry.problems) == found
            made.append(_raw(entry, template, sort, number) if is_sound else made[0])
        return made
    return _channel_messages(entry, kind, sort, count, names)


def read_layers(entry: Section, sort: str, count: int, names: Names) -> list[Assignment]:
    """Of an entry that has `level` or `mute`."""
    kind = entry.one_of((*SENDS, *OF_A_LAYER), "message to send")
    node = entry.nodes[kind]
    entry.forbid(_EVERY_OPTION, f"does not go with {kind}")
    if sort != OF_A_LAYER[kind]:
        refuse(node.line, f"a {sort} cannot be a `{kind}`", f"That is for a {OF_A_LAYER[kind]}.")
    given = [layer for item in values.items(node) for layer in _layers(item, names)]
    layers = _spread(given, count, node, "sounds")
    return [Assignment(level=n) if kind == "level" else Assignment(mute=n) for n in layers]


def _layers(node: Node, names: Names) -> Sequence[LayerName]:
    text = values.text(node)
    if text not in names.sounds and re.fullmatch(r"\d+ *- *\d+", text):
        return values.number_range(node, 1, MAX_LAYERS, "a range of sounds")
    return [names.layer(node)]


def read_toggle(entry: Section) -> bool:
    if "toggle" in entry.nodes:
        entry.forbid(["latching"], "means the same as `toggle` here")
    return entry.read(SendKeys.toggle) or entry.read(SendKeys.latching)


def has_number(entry: Section) -> bool:
    """Whether its bytes have nn in them."""
    nodes = [entry.nodes[key] for key in ("send", "release") if key in entry.nodes]
    return "send" in entry.nodes and any(NUMBER in read_template(node) for node in nodes)


def _raw(entry: Section, template: Template, sort: str, number: int | None) -> Assignment:
    node = entry.nodes["send"]
    template = with_number(template, number, node)
    if VALUE in template:
        entry.forbid(["release"], "does not go with vv")
        return _valued(entry, Setting("send", template=template), sort)
    if sort != "button":
        refuse(node.line, f"a {sort}'s bytes have no place for its value", "Write vv there.")
    return Assignment(
        toggle=read_toggle(entry),
        on_press=fill(template),
        on_release=entry.get("release", lambda n: read_bytes(n, number), b""),
    )


def _channel_messages(
    entry: Section, kind: str, sort: str, count: int, names: Names
) -> list[Assignment]:
    node = entry.nodes[kind]
    bits = entry.read(SendKeys.bits) or (14 if kind in ("rpn", "nrpn", "pitch_bend") else 7)
    given = entry.get("channel", lambda n: read_channels(entry.problems, n, "Name it."), ())
    channels = _spread(given or (0,), count, entry.nodes.get("channel", node), "channels")
    picks_program = kind == "program_change" and sort == "button"
    if kind in ("pitch_bend", "channel_pressure", "program_change") and not picks_program:
        values.word(node, ["value"], f"what a {sort} sends as {kind}")
        numbers = [0]
    elif kind == "note":
        numbers = [key for item in values.comma_items(node) for key in values.note_range(item)]
    else:
        top = 16383 if kind in ("rpn", "nrpn") else 31 if bits == 14 else 127
        first = names.first_program(node.line) if picks_program else 0
        ranges = (
            values.number_range(n, first, first + top, "a usable number")
            for n in values.comma_items(node)
        )
        numbers = [number - first for found in ranges for number in found[:128]]
    places = list(zip(channels, _spread(numbers, count, node, "numbers"), strict=True))
    if picks_program:
        return [Assignment(on_press=Setting(kind, c).messages(number)) for c, number in places]
    first = (
        names.first_program(node.line) if kind == "program_change" and "range" in entry.nodes else 0
    )
    model = _valued(entry, Setting(kind, bits=bits), sort, first)
    return [replace(model, setting=Setting(kind, c, number, bits)) for c, number in places]


def _valued(entry: Section, setting: Setting, sort: str, first: int = 0) -> Assignment:
    """`first` is what the config calls the value 0."""
    top = (1 << setting.bits) - 1

    def value(node: Node) -> int:
        return values.whole_number(node, first, first + top, "a value that fits") - first

    def ends(node: Node) -> tuple[int, int]:
        start, end = two_ends(node, top)
        return value(start), value(end)

    rests_at = 0x2000 if setting.kind == "pitch_bend" and sort != "fader" else 0
    low, high = entry.get("range", ends, (rests_at if sort == "button" else 0, top))
    form = entry.read(ProfileControlKeys.relative)
    if form and (setting.bits != 7 or setting.kind not in ("control_change", "send")):
        refuse(entry.lines["relative"], "only a 7-bit controller is relative", "Remove this.")
    return Assignment(
        setting,
        0 if setting.kind == "note" else low,
        high,
        read_toggle(entry),
        form,
        entry.get("start", value, rests_at or low),
        entry.get("step", lambda n: values.whole_number(n, 1, top, "a step"), 1),
    )


def two_ends(node: Node, top: int) -> tuple[Node, Node]:
    parts = node.items if isinstance(node, List) else []
    parts = parts or [Text(node.line, part) for part in values.text(node).split("-")]
    if len(parts) != 2:
        refuse(node.line, "a range has two ends", f"Write it like 0-{top}, or {top}-0.")
    return parts[0], parts[1]


def _spread(given: Sequence[T], count: int, node: Node, what: str) -> Sequence[T]:
    if len(given) not in (1, count):
        mend = f"Give one, or {count}: one for each control that this is about."
        refuse(node.line, f"there are {len(given)} {what}", mend)
    return given if len(given) == count else [given[0]] * count
