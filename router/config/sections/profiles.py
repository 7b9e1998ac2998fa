"""Reads an EZbus profile. A list of numbers or channels has one entry for each strip."""

import re
from functools import partial

from router.config import keys
from router.config.keys.controls import ProfileKeys
from router.config.sections.assignments import OF_A_LAYER, read_assignments, read_layers
from router.config.sections.names import Names
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import Hint, quoted, refuse
from router.config.syntax.tree import Node, Text
from router.devices.ezbus import fixed
from router.devices.ezbus.fixed import STRIPS
from router.devices.ezbus.profile import Profile
from router.engine.assignment import Assignment

_AN_ENTRY = "fader_1-8: {control_change: 7, channel: 1-8}"


def read_profile(problems: Problems, node: Node, names: Names) -> Profile:
    top = Section(problems, node, keys.PROFILE, "a profile", f"controls: {{{_AN_ENTRY}}}")
    banks = top.read(ProfileKeys.banks)
    is_mackie = top.read(ProfileKeys.protocol)
    read = partial(_layer, top, banks=banks, names=names)
    controls = top.need("controls", read, f"Add `{_AN_ENTRY}`.") or {}
    shifted = top.get("shifted", read, {})
    gate = top.get("gate", lambda n: _entry(problems, n, "fader", banks * STRIPS, names), [])
    if any(each.level is not None for each in gate):
        with problems.noted():
            mend = "For a button that mutes a sound, write `{mute: 1-8}`, with no gate."
            refuse(top.lines["gate"], "a gate cannot be a `level`", mend)
    has_shift = any(each.do == "shift" for strips in controls.values() for each in strips)
    if shifted and not has_shift:
        with problems.noted():
            mend = "Add one like `master_select: {do: shift}` to `controls`."
            refuse(top.lines["shifted"], "no button leads to `shifted`", mend)
    return Profile(controls, banks, tuple(gate), bool(is_mackie), shifted)


def _layer(top: Section, node: Node, banks: int, names: Names) -> dict[str, tuple[Assignment, ...]]:
    problems = top.problems
    controls: dict[str, tuple[Assignment, ...]] = {}
    for key, value in values.pairs(node, _AN_ENTRY):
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
            if entries[0].do == "shift" and "shifted" not in top.nodes:
                mend = "Add one like `shifted: {stop: {do: panic}}`."
                refuse(key.line, "shift needs a `shifted` table", mend)
    return controls


def _controls(key: Text) -> list[str]:
    text = values.text(key).casefold()
    match = re.fullmatch(r"(select|v[ _-]button|fader)[ _]([1-8])(?:-([1-8]))?", text)
    if match and match[2] <= (match[3] or "8"):
        numbers = range(int(match[2]), int(match[3] or match[2]) + 1)
        return [f"{re.sub('[ -]', '_', match[1])}_{number}" for number in numbers]
    if (name := text.replace(" ", "_")) not in fixed.NUMBERS:
        mend = Hint(text, fixed.NUMBERS)
        refuse(key.line, f"{quoted(key.text)} is not a control of the EZbus", mend)
    return [name]


def _entry(problems: Problems, node: Node, sort: str, count: int, names: Names) -> list[Assignment]:
    entry = Section(problems, node, keys.PROFILE_CONTROL, f"a {sort}", _AN_ENTRY)
    if not entry.is_sound:
        return [Assignment()] * count
    if entry.nodes.keys() & OF_A_LAYER:
        return read_layers(entry, sort, count, names)
    return read_assignments(entry, sort, count, names, keys.PROFILE_COMMANDS)
