"""Finds where each value stands in a config's text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from router.config.editing.edits import Path

_BREAK = re.compile("\r\n|[\r\n\x85\u2028\u2029]")  # all that YAML counts lines by
_TO_DASH = re.compile(r"(?:\s|#[^\r\n]*|[&!]\S*)*+(?=-)")


@dataclass
class Entry:
    """An item of a list, or a key with its value."""

    start: int  # of its key, or of its dash if it has one
    value: "Span"
    key: "Span | None" = None


@dataclass
class Span:
    start: int
    end: int
    kind: str  # text, alias, list or table
    text: str = ""
    is_block: bool = False  # it is written with indentation, and not in brackets
    entries: list[Entry] = field(default_factory=list)

    def entry(self, step: str | int) -> Entry | None:
        if isinstance(step, int):
            return self.entries[step] if self.kind == "list" else None
        return next((e for e in self.entries if e.key and e.key.text == step), None)

    def word_at(self, path: Path) -> "Span | None":
        """None if there is none, or if it is written elsewhere and comes here by an alias."""
        if not path:
            return self if self.kind == "text" else None
        entry = self.entry(path[0])
        return entry.value.word_at(path[1:]) if entry else None


def root_of(text: str) -> Span | None:
    """The text must be sound YAML. None if it has nothing but comments."""
    return _Finder(text).root()


class _Finder:
    def __init__(self, text: str) -> None:
        self._text = text
        self._lines = [0, *(found.end() for found in _BREAK.finditer(text)), len(text)]
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        self._events: Iterator[Any] = yaml.parse(text.replace("\t", " "), loader)

    def root(self) -> Span | None:
        spans = (self._span(e) for e in self._events if isinstance(e, yaml.NodeEvent))
        return next((span for span in spans if span.kind != "text"), None)

    def _at(self, mark: yaml.Mark) -> int:
        return self._lines[mark.line] + mark.column

    def _span(self, event: Any) -> Span:
        start, end = self._at(event.start_mark), self._at(event.end_mark)
        if isinstance(event, yaml.AliasEvent):
            return Span(start, end, "alias")
        if isinstance(event, yaml.ScalarEvent):
            return Span(start, start + len(self._text[start:end].rstrip()), "text", event.value)
        children = []
        while not isinstance(inner := next(self._events), yaml.CollectionEndEvent):
            children.append(self._span(inner))
        is_block, is_list = not event.flow_style, isinstance(event, yaml.SequenceStartEvent)
        end = children[-1].end if is_block else self._at(inner.end_mark)  # type: ignore[arg-type]
        span = Span(start, end, "list" if is_list else "table", is_block=is_block)
        if not is_list:
            pairs = zip(children[::2], children[1::2], strict=True)
            span.entries = [Entry(key.start, value, key) for key, value in pairs]
        for child in children if is_list else ():
            dash = _TO_DASH.match(self._text, start) if is_block else None
            span.entries.append(Entry(dash.end() if dash else child.start, child))
            start = child.end
        return span
