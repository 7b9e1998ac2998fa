"""A MIDX-20's backup: its settings by name, over the bytes as they were read.

A switch is given only whole MIDI messages, unless the unit held those very bytes: whatever was
saved can be put back.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from router.config.sections.section import Section
from router.config.syntax import values
from router.config.syntax.problems import BadValueError, refuse
from router.config.syntax.tree import Node
from router.config.writing import text
from router.devices.midx20 import eeprom
from router.devices.midx20.eeprom import MOST_BYTES, SETTINGS, SIZE, Form, Setting, Value
from router.librarian import backup
from router.midi.names import from_hex
from router.midi.parser import is_whole


@dataclass(frozen=True)
class Backup:
    firmware: str | None
    image: bytes | None
    settings: dict[Setting, Value]

    def incomplete(self) -> dict[Setting, bytes]:
        """What its switches send that is not whole messages."""
        held = {s: s.read(self.image) for s in SETTINGS} if self.image else {}
        sent = ((s, self.settings.get(s, held.get(s))) for s in SETTINGS)
        return {s: data for s, data in sent if isinstance(data, bytes) and not is_whole(data)}


def render(firmware: str, image: bytes) -> bytes:
    lines = [
        f"firmware: {text(firmware)}",
        "# A switch sends its press and release. The unit does not make them from mode and number.",
        *(_lines(image) if eeprom.is_sound(image) else ()),
        "# All that was read. The settings above are written over it, and the rest is kept.",
        f"eeprom: {backup.hex_text(image)}",
    ]
    return backup.render("midx20", lines)


def read(path: Path) -> Backup:
    def body(top: Section) -> Backup:
        image = top.get("eeprom", lambda n: backup.read_hex(n, SIZE, "eeprom", top=0xFF), None)
        settings = _settings(top, SETTINGS, 0, image)
        if settings and image and not eeprom.is_sound(image):
            refuse(top.lines["eeprom"], "eeprom lacks the marks 242 and 66", "Undo the change.")
        return Backup(top.get("firmware", values.text, None), image, settings)

    return backup.read(path, "midx20", ("firmware", *_by_key(SETTINGS, 0), "eeprom"), body)


def _lines(image: bytes) -> Iterator[str]:
    before: tuple[str, ...] = ()
    for setting in SETTINGS:
        *tables, key = setting.path
        for depth, table in enumerate(tables):
            if before[: depth + 1] != setting.path[: depth + 1]:
                yield f"{'  ' * depth}{table}:"
        before, indent, value = setting.path, "  " * len(tables), setting.read(image)
        if value is None:
            yield f"{indent}# {key}: not understood, and kept as it is"
        else:
            yield f"{indent}{key}: {setting.show(value)}"


def _by_key(settings: Sequence[Setting], depth: int) -> dict[str, list[Setting]]:
    found: dict[str, list[Setting]] = {}
    for setting in settings:
        found.setdefault(setting.path[depth], []).append(setting)
    return found


def _settings(
    section: Section, settings: Sequence[Setting], depth: int, image: bytes | None
) -> dict[Setting, Value]:
    found: dict[Setting, Value] = {}
    for key, below in _by_key(settings, depth).items():
        if key in section.nodes and below[0].path[depth + 1 :]:
            keys = _by_key(below, depth + 1)
            table = Section(section.problems, section.nodes[key], keys, key, "key: value")
            found |= _settings(table, below, depth + 1, image)
        elif (value := section.get(key, partial(_value, below[0], image), None)) is not None:
            found[below[0]] = value
    return found


def _value(setting: Setting, image: bytes | None, node: Node) -> Value:
    try:
        match setting.form:
            case Form.FLAG:
                return values.boolean(node)
            case Form.WORD:
                return setting.words.index(values.word(node, setting.words, "a mode"))
            case Form.CHANNEL:
                return values.whole_number(node, 1, 16, "a channel") - 1
            case Form.DIGITS:
                return values.whole_number(node, 0, setting.top, "in range")
        return _bytes(node, setting.read(image) if image else None)
    except BadValueError as error:
        refuse(node.line, f"{' '.join(setting.path)}: {error.problem.cause}", error.problem.mend)


def _bytes(node: Node, held: Value | None) -> bytes:
    try:
        data = b"" if values.says(node, "none", "") else from_hex(values.text(node))
    except ValueError:
        refuse(node.line, "it is not hex", "Write bytes like B0 50 7F, or none.")
    if len(data) > MOST_BYTES:
        refuse(node.line, f"it has {len(data)} bytes", f"A switch holds {MOST_BYTES}.")
    if data != held and not is_whole(data):
        cause = f"{data.hex(' ').upper()} is not whole MIDI messages"
        refuse(node.line, cause, "Write each one in full, like B0 50 7F or C0 05.")
    return data
