"""Writes new values as a person would: on one line where that is short, and else indented."""

import re

from router.config import writing
from router.config.editing.edits import Value

_PLAIN = re.compile(r"-?\w(?:[\w.#/+-]| (?=[\w.+-]))*")
_SHORT = 84


def word(text: str) -> str:
    is_plain = _PLAIN.fullmatch(text) and text.casefold() != "null"
    return text if is_plain else writing.text(text)


def inline(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{word(key)}: {inline(item)}' for key, item in value.items())}}}"
    return word(value)


def needs_lines(value: Value) -> bool:
    """A list of tables has a line for each. So has what holds one, or holds an empty list."""
    if isinstance(value, str):
        return False
    items = value.values() if isinstance(value, dict) else value
    has_tables = isinstance(value, list) and any(isinstance(item, dict) for item in items)
    is_long = len(inline(value)) > _SHORT
    return has_tables or is_long or any(item == [] or needs_lines(item) for item in items)


def lines(value: Value) -> list[str]:
    """Of a list or a table, in block style."""
    if isinstance(value, dict):
        return [line for key, item in value.items() for line in key_lines(key, item)]
    return [line for item in value for line in item_lines(item)]


def key_lines(key: str, value: Value, *, is_top: bool = False) -> list[str]:
    if needs_lines(value) or (is_top and value and not isinstance(value, str)):
        return [f"{word(key)}:", *(f"  {line}" for line in lines(value))]
    return [f"{word(key)}: {inline(value)}"]


def item_lines(value: Value) -> list[str]:
    first, *rest = lines(value) if needs_lines(value) else [inline(value)]
    return [f"- {first}", *(f"  {line}" for line in rest)]
