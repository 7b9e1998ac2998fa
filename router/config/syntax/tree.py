"""From YAML text to a tree in which every value is still text and knows its line.

YAML's own typing would make a port called `no` false, `20:0` 1200 and `010` eight. So only PyYAML's
parser is used, and the reader of each key decides what its text means.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import yaml

from router.config.syntax.problems import Problem, quoted, refuse

MAX_DEPTH = 20
MAX_VALUES = 250_000  # with aliases expanded

_NOTHING = ("", "~", "null", "Null", "NULL")
_ODD_SPACES = re.compile(r"^[ -]*[\xa0\u2000-\u200b\u202f\u3000]|:[\xa0\u202f]", re.MULTILINE)


@dataclass
class Text:
    line: int
    text: str
    is_nothing: bool = False  # left empty, or null
    anchor: str | None = None


@dataclass
class List:
    line: int
    items: list["Node"] = field(default_factory=list)
    anchor: str | None = None


@dataclass
class Map:
    line: int
    pairs: list[tuple[Text, "Node"]] = field(default_factory=list)
    anchor: str | None = None


Node = Text | List | Map


def parse(text: str, problems: list[Problem]) -> Node:
    if "\t" in text and is_json(text):  # JSON may be indented with tabs, and YAML may not
        text = text.replace("\t", " ")
    if odd := _ODD_SPACES.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        refuse(line, "a no-break or other special space", "Type plain spaces in its place.")
    with suppress(yaml.YAMLError, AttributeError, UnicodeError):
        # libyaml, where PyYAML has it, is 30 times as fast. But its errors say less.
        found: list[Problem] = []
        root = _Builder(yaml.parse(text, yaml.CSafeLoader), found).document()
        problems += found
        return root
    try:
        return _Builder(yaml.parse(text, yaml.SafeLoader), problems).document()
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        character = f"U+{ord(text[error.position]):04X}"
        refuse(line, f"the control character {character}", "Remove it, and save as plain text.")
    except yaml.MarkedYAMLError as error:
        refuse(*_explain(error, text))


def is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _explain(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str, str]:
    assert error.problem_mark
    line = error.problem_mark.line + 1
    problem = error.problem or ""
    if text[error.problem_mark.index :].startswith("\t"):
        return line, "a tab", "YAML takes only spaces: type those in its place."
    if text[error.problem_mark.index :].startswith("```"):
        return line, "a line of backticks", "They only frame an example. Remove each such line."
    if error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
        began = error.context_mark.line + 1
        mend = "Look for a missing colon, comma, closing bracket or quote."
        return began, f"what begins here is not YAML (on line {line}: {problem})", mend
    mend = "Check the indentation, and put quotes around a name with ': ' or another sign in it."
    return line, f"this is not YAML ({problem})", mend


class _Builder:
    def __init__(self, events: Iterator[yaml.Event], problems: list[Problem]) -> None:
        self._events = events
        self._problems = problems
        self._anchors: dict[str | None, tuple[Node, int]] = {}  # with its count of values
        self._values = 0

    def document(self) -> Node:
        root: Node = Text(0, "", is_nothing=True)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 0)
                if isinstance(root, Text) and root.is_nothing:
                    root = node
                elif not (isinstance(node, Text) and node.is_nothing):
                    refuse(node.line, "a second document", "Remove the '---' above it.")
        return root

    def _node(self, event: yaml.Event, depth: int) -> Node:
        assert isinstance(event, yaml.NodeEvent)
        assert event.start_mark
        line = event.start_mark.line + 1
        if depth > MAX_DEPTH:
            refuse(line, f"nested more than {MAX_DEPTH} deep", "Look for a stray bracket.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                refuse(line, f"*{event.anchor} refers to nothing", "Put its anchor (&) above it.")
            node, values = self._anchors[event.anchor]
            self._count(values, line)
            return node
        before = self._values
        self._count(1, line)
        if isinstance(event, yaml.ScalarEvent):
            # JSON writes a character beyond U+FFFF as two escapes.
            text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            node = Text(line, text, not event.style and text in _NOTHING)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = List(line, self._children(depth))
        else:
            node = self._map(line, self._children(depth))
        if event.anchor:
            node.anchor = event.anchor
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _children(self, depth: int) -> list[Node]:
        children = []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            children.append(self._node(event, depth + 1))
        return children

    def _map(self, line: int, children: list[Node]) -> Map:
        own: dict[str, tuple[Text, Node]] = {}
        merged: dict[str, tuple[Text, Node]] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, Text):
                self._note(key.line, "a list or table as a key", "A key is one word or range.")
            elif key.text == "<<":
                for other in value.items if isinstance(value, List) else [value]:
                    if isinstance(other, Map):
                        merged = {k.text: (k, v) for k, v in other.pairs} | merged
                    else:
                        self._note(key.line, "'<<' merges only tables", "Refer to a table.")
            elif key.text in own:
                cause = f"{quoted(key.text)} is already given on line {own[key.text][0].line}"
                self._note(key.line, cause, "Remove or rename one of them.")
            else:
                own[key.text] = key, value
        return Map(line, list((merged | own).values()))

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            cause = f"more than {MAX_VALUES:,} values, counting each alias in full"
            refuse(line, cause, "Use fewer aliases of aliases.")

    def _note(self, line: int, cause: str, mend: str) -> None:
        self._problems.append(Problem(line, cause, mend))
