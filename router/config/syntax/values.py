"""Readers for single values. Each returns what the author meant, or refuses with the mend."""

import re
import unicodedata
from collections.abc import Collection

from router.config.syntax.problems import Hint, quoted, refuse
from router.config.syntax.tree import List, Map, Node, Text
from router.engine.rig import FASTEST, SLOWEST
from router.midi.names import note_number

MAX_NAME = 64
MAX_TEXT = 1024
FIRST_CHANNEL, LAST_CHANNEL = 1, 16

SEPARATORS = " _-"  # between the parts of one of our words
YES = ("true", "yes", "on", "1")
NO = ("false", "no", "off", "0")
_WHOLE = re.compile(r"([-+]?(?:\d{1,3}(?:[,_]\d{3}){1,4}|\d{1,15}))(\.0)?", re.ASCII)
_SECONDS = re.compile(r"\+?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?) *(s|ms)?", re.ASCII)
_RANGE = re.compile(r"(\d{1,9})(?: *(?:-|\u2013|\.\.) *(\d{1,9}))?", re.ASCII)
_NOTE = r"(\d{1,3}|[a-g][#b\u266f\u266d]?-?\d)"
NOTE_RANGE = re.compile(rf"{_NOTE}(?: *(?:-|\u2013|\.\.) *{_NOTE})?", re.ASCII)


def must_be_given(node: Node, mend: str) -> None:
    if is_nothing(node):
        refuse(node.line, "a value is missing", mend)


def is_nothing(node: Node) -> bool:
    return isinstance(node, Text) and node.is_nothing


def text(node: Node) -> str:
    if not isinstance(node, Text):
        shape = "a list" if isinstance(node, List) else "a table"
        mend = "Give one, in quotes if it has brackets or ': ' in it."
        refuse(node.line, f"{shape} stands where one value belongs", mend)
    value = unicodedata.normalize("NFC", node.text.strip())
    if not value:
        refuse(node.line, "a value is missing", "Give one, or remove the key.")
    if len(value) > MAX_TEXT or any(unicodedata.category(c) in ("Cc", "Zl", "Zp") for c in value):
        cause = f"{quoted(value)} is not one line of at most {MAX_TEXT} characters"
        refuse(node.line, cause, "Shorten it, and remove any control character.")
    if value[0] in "\u201c\u201e\u2018" and value[-1] in "\u201d\u201c\u2019":
        refuse(node.line, f"{quoted(value)} has typographic quotes", 'Use plain ones: "...".')
    return value


def name(node: Node) -> str:
    value = text(node)
    if len(value) > MAX_NAME:
        refuse(
            node.line,
            f"the name {quoted(value)} is too long",
            f"Use at most {MAX_NAME} characters.",
        )
    return value


def word(node: Node, choices: Collection[str], what: str) -> str:
    """One of our own words, in any letter case, with spaces or hyphens for underscores."""
    value = text(node)
    folded = re.sub(f"[{SEPARATORS}]", "_", value.casefold())
    if folded not in choices:
        refuse(node.line, f"{quoted(value)} is not {what}", Hint(value, choices))
    return folded


def says(node: Node, *words: str) -> bool:
    return isinstance(node, Text) and node.text.strip().casefold() in words


def says_no(node: Node) -> bool:
    return says(node, *NO)


def boolean(node: Node) -> bool:
    if not says(node, *YES, *NO):
        refuse(node.line, f"{quoted(text(node))} is neither true nor false", "Write true or false.")
    return says(node, *YES)


def whole_number(node: Node, low: int, high: int, what: str) -> int:
    value = text(node)
    match = _WHOLE.fullmatch(value)
    if not match or not low <= (number := int(re.sub("[,_]", "", match[1]))) <= high:
        mend = f"Give a whole number from {low} to {high}."
        refuse(node.line, f"{quoted(value)} is not {what}", mend)
    return number


def seconds(node: Node, low: float, high: float) -> float:
    value = text(node)
    match = _SECONDS.fullmatch(value.casefold())
    number = float(match[1]) / (1000 if match[2] == "ms" else 1) if match else -1
    if not low <= number <= high:
        mend = f"Give seconds from {low:g} to {high:g}, with a decimal point: 0.5."
        refuse(node.line, f"{quoted(value)} is not a usable time", mend)
    return number


def tempo(node: Node) -> float:
    value = text(node)
    match = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) *(?:bpm)?", value.casefold(), re.ASCII)
    if not (match and SLOWEST <= float(match[1]) <= FASTEST):
        mend = f"Give {SLOWEST} to {FASTEST} beats a minute, with a point for decimals: 126.5."
        refuse(node.line, f"{quoted(value)} is not a usable tempo", mend)
    return float(match[1])


def items(node: Node) -> list[Node]:
    """A list, or one value standing for a list of one."""
    if isinstance(node, List):
        return node.items
    return [] if is_nothing(node) else [node]


def comma_items(node: Node) -> list[Node]:
    """As `items`, also for a list written with no brackets."""
    found: list[Node] = []
    for item in items(node):
        if isinstance(item, Text):
            found += [Text(item.line, part) for part in item.text.split(",")]
        else:
            found.append(item)
    return found


def pairs(node: Node, example: str) -> list[tuple[Text, Node]]:
    if isinstance(node, Map):
        return node.pairs
    if not is_nothing(node):
        found = quoted(node.text) if isinstance(node, Text) else "a list"
        mend = f"Write it like `{example}`, with a space after each colon."
        refuse(node.line, f"{found} stands where keys and values belong", mend)
    return []


def channel_range(node: Node) -> range:
    """As channels counted from 0."""
    channels = number_range(node, FIRST_CHANNEL, LAST_CHANNEL, "a channel")
    return range(channels.start - 1, channels.stop - 1)


def number_range(node: Node, low: int, high: int, what: str) -> range:
    """`3`, `1-8` or `all`."""
    if says(node, "all"):
        return range(low, high + 1)
    value = text(node)
    match = _RANGE.fullmatch(value)
    first, last = (int(match[1]), int(match[2] or match[1])) if match else (-1, -1)
    if not low <= first <= last <= high:
        mend = f"Give one from {low} to {high}, a rising range such as 1-8, or all."
        refuse(node.line, f"{quoted(value)} is not {what}", mend)
    return range(first, last + 1)


def note_range(node: Node) -> range:
    """`60`, `C4`, `C2-B3` or `all`."""
    if says(node, "all"):
        return range(128)
    value = text(node)
    match = NOTE_RANGE.fullmatch(value.casefold())
    first, last = map(note_number, (match[1], match[2] or match[1])) if match else (-1, -1)
    if not 0 <= first <= last <= 127:
        mend = "Give a number or name, or a rising range such as C2-B3. Middle C is C4, or 60."
        refuse(node.line, f"{quoted(value)} is not a note from C-1 to G9", mend)
    return range(first, last + 1)
