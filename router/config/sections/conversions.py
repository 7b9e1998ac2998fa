"""Reads a route's `convert`."""

from router.box.actions import FOR_BUTTONS
from router.config import keys
from router.config.keys.routes import ConversionKeys, WhenKeys
from router.config.sections.assignments import SENDS, read_assignments, read_toggle
from router.config.sections.names import Names
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.hex import read_template
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Map, Node
from router.engine.assignment import VALUE
from router.engine.rig import Conversion
from router.midi import kinds
from router.midi.gestures import keeps_a_note

MAX_CONVERSIONS = 128

STATUS_OF = {
    "note": kinds.NOTE_ON,
    "poly_pressure": kinds.POLY_PRESSURE,
    "control_change": kinds.CONTROL_CHANGE,
    "program_change": kinds.PROGRAM_CHANGE,
    "channel_pressure": kinds.CHANNEL_PRESSURE,
    "pitch_bend": kinds.PITCH_BEND,
}

_NUMBERED = {
    row.name: row for row in (WhenKeys.note, WhenKeys.control_change, WhenKeys.program_change)
}
_A_CONVERSION = "- {when: channel_pressure, control_change: 74}"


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
                conversions.append(_conversion(entry, *when, names))
    return tuple(conversions)


def _when(problems: Problems, node: Node) -> tuple[str, tuple[int, ...]] | None:
    if not isinstance(node, Map):
        if values.says(node, *keys.WHEN):
            kind = values.text(node).casefold()
            mend = f"Write `when: {{{kind}: {'C1' if kind == 'note' else 1}}}`, with its number."
            refuse(node.line, f"`when` does not say which {kind}", mend)
        return values.word(node, keys.WHEN_WORDS, "something to convert"), (0,)
    when = Section(problems, node, keys.WHEN, "`when`", "when: {control_change: 1}")
    if not when.is_sound:
        return None
    kind = when.one_of(keys.WHEN, "message")
    given = when.nodes[kind]
    numbers = _NUMBERED[kind].read(given)
    if not numbers:
        refuse(given.line, "a value is missing", "Give its number, or all.")
    return kind, numbers


def _conversion(entry: Section, kind: str, numbers: tuple[int, ...], names: Names) -> Conversion:
    sends = entry.one_of(SENDS, "message to make")
    is_fixed = _is_fixed(sends, entry.nodes[sends])
    if is_fixed and kind in keys.WHEN_WORDS:
        mend = "Make something with a value: a controller, or bytes with vv in them."
        refuse(entry.lines[sends], f"{kind} is no button, so it cannot make this", mend)
    is_button = is_fixed or kind in ("note", "program_change")
    is_button |= kind == "control_change" and read_toggle(entry)
    if is_button and sends == "program_change" and not is_fixed:
        refuse(
            entry.lines[sends],
            "a button has no value to choose a program by",
            "Give the program's number.",
        )
    sort = "button" if is_button else "fader"
    makes = read_assignments(entry, sort, len(numbers), names, FOR_BUTTONS)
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
        entry.read(ConversionKeys.keep),
        stays_on_channel="channel" in SENDS[sends] and "channel" not in entry.nodes,
    )


def _is_fixed(sends: str, node: Node) -> bool:
    """Whether what it makes has no place for a value."""
    if sends == "send":
        return VALUE not in read_template(node)
    if sends == "program_change":
        return not values.says(node, "value")
    return sends in ("note", "mmc", "do", "scene")
