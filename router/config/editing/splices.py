"""Makes one edit in the text, by cutting and inserting as little as will do."""

import json
import re
from collections.abc import Iterable

from router.config.editing import wording
from router.config.editing.edits import Edit, Value
from router.config.editing.spans import Entry, Span, root_of
from router.config.syntax.tree import is_json

_REST_OF_LINE = re.compile(r"[^\r\n]*(\r\n?|\n|)")
_COMMENT = re.compile(r"(?<![ \t])[ \t]++#.*")
_COMMA = re.compile(r"(?:\s|#[^\r\n]*)*+,")


def spliced(text: str, edit: Edit) -> str:
    """The edit's path must fit what the text means."""
    if edit.mentions and (root := root_of(text)):
        words = filter(None, map(root.word_at, edit.mentions))
        text = _Page(text).replace_words(words, str(edit.to))
    page, parent = _Page(text), root_of(text)
    if parent is None:
        return page.begin(edit)
    for depth, step in enumerate(edit.path):
        entry, is_last = parent.entry(step), depth + 1 == len(edit.path)
        if entry is None:
            if edit.op not in ("set", "append"):
                raise edit.is_unsafe("it comes from an alias")
            return page.add_key(parent, str(step), _rest(edit, depth + 1), is_top=not depth)
        if is_last and edit.op != "append":
            return page.change(parent, entry, edit)
        if entry.value.kind == "alias":
            raise edit.is_unsafe("it is an alias")
        if page.is_empty(entry.value):
            return page.replace(parent, entry, _rest(edit, depth + 1), is_top=not depth)
        parent = entry.value
    return page.append(parent, edit.value)


def _rest(edit: Edit, depth: int) -> Value:
    """The value with the tables around it that the path has from this depth on."""
    value: Value = [edit.value] if edit.op == "append" else edit.value
    for step in reversed(edit.path[depth:]):
        value = {str(step): value}
    return value


def _indent(text: str, by: int) -> str:
    """Each line but the first."""
    return re.sub(r"(?<=[\r\n])(?=[^\r\n])", " " * by, text)


class _Page:
    """Each method returns the whole new text."""

    def __init__(self, text: str) -> None:
        self._text = text
        found = re.search(r"\r\n?|\n", text)
        self._break = found[0] if found else "\n"
        self._is_json = is_json(text)

    def is_empty(self, span: Span) -> bool:
        written = self._text[span.start : span.end]
        return written.casefold() in ("", "~", "null") or (span.kind != "text" and not span.entries)

    def begin(self, edit: Edit) -> str:
        lines = wording.key_lines(str(edit.path[0]), _rest(edit, 1), is_top=True)
        gap = "" if self._text[-1:] in "\r\n" else self._break
        return self._text + gap + self._break.join([*lines, ""])

    def change(self, parent: Span, entry: Entry, edit: Edit) -> str:
        if edit.op == "set":
            return self.replace(parent, entry, edit.value, is_top=len(edit.path) == 1)
        if edit.op == "remove":
            return (
                self._remove_lines(parent, entry) if parent.is_block else self._cut(parent, entry)
            )
        if edit.op == "nest":
            return self._nest(entry, self._inline(str(edit.to)))
        if entry.key:
            return self._put(entry.key.start, entry.key.end, self._inline(str(edit.to)))
        return self._move(parent, parent.entries.index(entry), int(edit.to))

    def add_key(self, table: Span, key: str, value: Value, *, is_top: bool) -> str:
        if table.is_block:
            return self._add_lines(table, wording.key_lines(key, value, is_top=is_top))
        return self._add_inline(table, f"{self._inline(key)}: {self._inline(value)}")

    def append(self, span: Span, value: Value) -> str:
        if span.kind == "list" and span.is_block:
            return self._add_lines(span, wording.item_lines(value))
        if span.kind == "list":
            return self._add_inline(span, self._inline(value))
        if not span.is_block:
            alone = self._text[span.start : span.end]
            return self._put(span.start, span.end, f"[{alone}, {self._inline(value)}]")
        start, end = span.entries[0].start, self._line_end(span.end)
        alone = _indent(self._text[start:end], 2)
        more = self._indented(wording.item_lines(value), self._column(start))
        return self._put(start, end, f"- {alone}{more}")

    def replace(self, parent: Span, entry: Entry, value: Value, *, is_top: bool) -> str:
        old = entry.value
        has_lines = value and not isinstance(value, str) and (is_top or old.is_block)
        if not (entry.key and parent.is_block):
            gap = " " * (old.start == old.end)
            return self._put(old.start, old.end, gap + self._inline(value))
        after_colon, end = self._text.index(":", entry.key.end) + 1, self._line_end(old.end)
        if has_lines or wording.needs_lines(value):
            lines = self._indented(wording.lines(value), self._column(entry.start) + 2)
            start = self._line_end(after_colon) if old.is_block else after_colon
            return self._put(
                start, end, ("" if old.is_block else self._text[old.end : end]) + lines
            )
        if old.is_block or old.start == old.end:
            comment = _COMMENT.search(self._text[after_colon : self._line_end(after_colon)])
            if old.is_block and comment:
                return self._put(after_colon, end, f" {self._inline(value)}{comment[0]}")
            return self._put(after_colon, old.end, f" {self._inline(value)}")
        return self._put(old.start, old.end, self._inline(value))

    def replace_words(self, words: Iterable[Span], new: str) -> str:
        """In one pass, since a sound may be named in every song."""
        starts, ends = [0], []
        for start, end in sorted({(word.start, word.end) for word in words}):
            ends.append(start)
            starts.append(end)
        kept = zip(starts, [*ends, len(self._text)], strict=True)
        return self._inline(new).join(self._text[start:end] for start, end in kept)

    def _nest(self, entry: Entry, key: str) -> str:
        old = entry.value
        if not old.is_block:
            written = self._text[old.start : old.end]
            gap = "" if written else " "
            return self._put(old.start, old.end, f"{gap}{{{key}: {written or '[]'}}}")
        start, column = self._line_end(entry.start), self._column(entry.start)
        deeper = _indent(
            self._text[start : old.end], column + 4 - self._column(old.entries[0].start)
        )
        return self._put(start, old.end, self._indented([f"{key}:"], column + 2) + deeper)

    def _add_lines(self, span: Span, lines: list[str]) -> str:
        end = self._line_end(span.end)
        return self._put(end, end, self._indented(lines, self._column(span.entries[-1].start)))

    def _add_inline(self, span: Span, written: str) -> str:
        at = span.entries[-1].value.end if span.entries else span.end - 1
        return self._put(at, at, f", {written}" if span.entries else written)

    def _remove_lines(self, parent: Span, entry: Entry) -> str:
        start, end = entry.start - self._column(entry.start), self._line_end(entry.value.end)
        if not self._text[start : entry.start].strip():
            return self._put(start, end + len(self._break_at(end)), "")
        following = parent.entries[1:2]  # it is the first, and shares its line with a dash
        if following and not self._text[end : following[0].start].strip():
            end = following[0].start
        return self._put(entry.start, end, "")

    def _cut(self, parent: Span, entry: Entry) -> str:
        """With its comma, but with no comment that follows it."""
        index, start, end = parent.entries.index(entry), entry.start, entry.value.end
        if index + 1 < len(parent.entries):
            between = self._text[end : parent.entries[index + 1].start]
            if "#" not in between:
                return self._put(start, end + len(between), "")
        elif index and "#" not in self._text[parent.entries[index - 1].value.end : start]:
            return self._put(parent.entries[index - 1].value.end, end, "")
        comma = _COMMA.match(self._text, end)
        return self._put(start, comma.end() if comma else end, comma[0][:-1] if comma else "")

    def _move(self, span: Span, index: int, to: int) -> str:
        """An item on a line of its own takes the comment on that line with it."""
        ends = [self._line_end(e.value.end) if span.is_block else e.value.end for e in span.entries]
        starts = [entry.start for entry in span.entries]
        items = [self._text[start:end] for start, end in zip(starts, ends, strict=True)]
        gaps = [self._text[end:start] for end, start in zip(ends, starts[1:], strict=False)]
        items.insert(to, items.pop(index))
        moved = "".join(item + gap for item, gap in zip(items, [*gaps, ""], strict=True))
        return self._put(starts[0], ends[-1], moved)

    def _inline(self, value: Value) -> str:
        return json.dumps(value, ensure_ascii=False) if self._is_json else wording.inline(value)

    def _indented(self, lines: list[str], column: int) -> str:
        return "".join(f"{self._break}{' ' * column}{line}" for line in lines)

    def _column(self, at: int) -> int:
        return at - 1 - max(self._text.rfind(end, 0, at) for end in "\r\n")

    def _line_end(self, at: int) -> int:
        found = _REST_OF_LINE.match(self._text, at)
        return found.start(1) if found else at

    def _break_at(self, at: int) -> str:
        found = _REST_OF_LINE.match(self._text, at)
        return found[1] if found else ""

    def _put(self, start: int, end: int, new: str) -> str:
        return self._text[:start] + new + self._text[end:]
