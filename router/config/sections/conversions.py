"""Reads a route's `convert`."""

from typing import NamedTuple

from router.box.actions import FOR_BUTTONS
from router.config import keys
from router.config.keys.routes import ConversionKeys, WhenKeys
from router.config.sections.assignments import (
    SENDS,
    has_number,
    read_assignments,
    read_toggle,
    two_ends,
)
from router.config.sections.names import Names
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.hex import read_template
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Map, Node
from router.engine.assignment import VALUE
from router.engine.inbound.maker import top_of
from router.engine.rig import Conversion, Hears
from router.midi import kinds
from router.midi.gestures import keeps_a_note

MAX_CONVERSIONS = 128
MAX_PARAMETERS = 128  # of one conversion

STATUS_OF = {
    "note": kinds.NOTE_ON,
    "poly_pressure": kinds.POLY_PRESSURE,
    "control_change": kinds.CONTROL_CHANGE,
    "program_change": kinds.PROGRAM_CHANGE,
    "channel_pressure": kinds.CHANNEL_PRESSURE,
    "pitch_bend": kinds.PITCH_BEND,
    "velocity": kinds.NOTE_ON,
    "nrpn": kinds.CONTROL_CHANGE,
    "rpn": kinds.CONTROL_CHANGE,
}

_NUMBERED = {
    row.name: row
    for row in (
        WhenKeys.note,
        WhenKeys.control_change,
        WhenKeys.program_change,
        WhenKeys.nrpn,
        WhenKeys.rpn,
    )
}
_HEARS = {"velocity": Hears.VELOCITY, "nrpn": Hears.NRPN, "rpn": Hears.RPN}
_A_CONVERSION = "- {when: channel_pressure, control_change: 74}"


class _When(NamedTuple):
    kind: str
    numbers: tuple[int, ...]
    hears: Hears


def read_conversions(problems: Problems, node: Node, names: Names) -> tuple[Conversion, ...]:
    nodes = values.items(node)
    if len(nodes) > MAX_CONVERSIONS:
        refuse(node.line, f"there are {len(nodes)} conversions", f"The limit is {MAX_CONVERSIONS}.")
    conversions = []
    for item in nodes:
        entry = Section(problems, item, keys.CONVERSION, "a conversion", _A_CONVERSION)
        when = entry.need("when", lambda n: _when(problems, n), f"Write it like `{_A_CONVERSION}`.")
        with problems.noted():
            if when and entry.is_sound:
                conversions.append(_conversion(entry, when, names))
    return tuple(conversions)


def _when(problems: Problems, node: Node) -> _When | None:
    if not isinstance(node, Map):
        if values.says(node, *_NUMBERED):
            kind = values.text(node).casefold()
            mend = f"Write `when: {{{kind}: {'C1' if kind == 'note' else 1}}}`, with its number."
            refuse(node.line, f"`when` does not say which {kind}", mend)
        kind = values.word(node, keys.WHEN_WORDS, "something to convert")
        return _When(kind, (0,), _HEARS.get(kind, Hears.MESSAGE))
    when = Section(problems, node, keys.WHEN, "`when`", "when: {control_change: 1}")
    if not when.is_sound:
        return None
    kind = when.one_of(_NUMBERED, "message")
    given = when.nodes[kind]
    numbers = _NUMBERED[kind].read(given)
    if not numbers:
        refuse(given.line, "a value is missing", "Give its number, or all.")
    if len(numbers) > MAX_PARAMETERS:
        mend = f"Give up to {MAX_PARAMETERS} in one conversion."
        refuse(given.line, f"there are {len(numbers)} parameters", mend)
    if kind != "control_change":
        when.forbid(["bits"], "is only for a control_change here")
    elif when.read(WhenKeys.bits) == 14:
        if max(numbers) > 31:
            mend = "Give the number of its high half, from 0 to 31. The low half is 32 above it."
            refuse(given.line, f"controller {max(numbers)} cannot have 14 bits", mend)
        return _When(kind, numbers, Hears.PAIR)
    return _When(kind, numbers, _HEARS.get(kind, Hears.MESSAGE))


def _conversion(entry: Section, when: _When, names: Names) -> Conversion:
    kind, numbers, hears = when
    sends = entry.one_of(SENDS, "message to make")
    is_fixed = _is_fixed(sends, entry.nodes[sends])
    if is_fixed and kind in keys.WHEN_WORDS:
        mend = "Make something with a value: a controller, or bytes with vv in them."
        refuse(entry.lines[sends], f"{kind} is no button, so it cannot make this", mend)
    is_button = is_fixed or kind in ("note", "program_change")
    is_button |= STATUS_OF[kind] == kinds.CONTROL_CHANGE and read_toggle(entry)
    if is_button and sends == "program_change" and not is_fixed:
        refuse(
            entry.lines[sends],
            "a button has no value to choose a program by",
            "Give the program's number.",
        )
    sort = "button" if is_button else "fader"
    if kind in ("velocity", "poly_pressure") and has_number(entry):
        numbers, hears = tuple(range(128)), Hears.KEY
    has_numbers = kind not in ("channel_pressure", "pitch_bend", "nrpn", "rpn")
    makes = read_assignments(
        entry, sort, len(numbers), names, FOR_BUTTONS, numbers if has_numbers else ()
    )
    if is_button:
        entry.forbid(["within"], "is for a fader, and this is a button")
    top = top_of(STATUS_OF[kind], hears)
    if (
        is_button
        and sends == "control_change"
        and any(keeps_a_note(m.button(is_down=False)) for m in makes)
    ):
        cause = "with this range, the pedal would be down whenever the button is up"
        refuse(entry.lines.get("range", entry.line), cause, "Let the range begin at 0.")
    return Conversion(
        STATUS_OF[kind],
        tuple(zip(numbers, makes, strict=True)),
        is_button,
        entry.read(ConversionKeys.keep) or kind == "velocity",
        stays_on_channel="channel" in SENDS[sends] and "channel" not in entry.nodes,
        hears=hears,
        within=None if is_button else entry.get("within", lambda n: _within(n, top), None),
    )


def _within(node: Node, top: int) -> tuple[int, int]:
    what = "within this control's travel"
    start, end = (values.whole_number(part, 0, top, what) for part in two_ends(node, top))
    if start == end:
        mend = f"Give two different ends, such as {(top + 1) // 2}-{top}."
        refuse(node.line, "`within` leaves the control no travel", mend)
    return start, end


def _is_fixed(sends: str, node: Node) -> bool:
    """Whether what it makes has no place for a value."""
    if sends == "send":
        return VALUE not in read_template(node)
    if sends == "program_change":
        return not values.says(node, "value")
    return sends in ("note", "mmc", "do", "scene")
