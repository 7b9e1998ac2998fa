"""What a text says, apart from how it is written, and what an edit should make of that."""

import re

from router.config.editing.edits import Edit, EditError, Value
from router.config.syntax.problems import BadValueError, Problem
from router.config.syntax.tree import List, Node, Text, parse


def plain_tree(text: str) -> Value | None:
    """With its aliases written out. None if it is not sound YAML."""
    problems: list[Problem] = []
    try:
        root = parse(re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a"), problems)
    except BadValueError:
        return None
    return None if problems else _plain(root) or {}


def _plain(node: Node) -> Value:
    if isinstance(node, Text):
        return "" if node.is_nothing else node.text
    if isinstance(node, List):
        return [_plain(item) for item in node.items]
    return {key.text: _plain(value) for key, value in node.pairs}


def is_same(one: object, other: object) -> bool:
    """An empty list or table is the same as nothing."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(is_same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(is_same, one, other))
    return one == other or not (one or other)


def outcome(tree: Value, edit: Edit) -> Value:
    for path in edit.mentions:
        tree = _outcome(tree, Edit("set", path, str(edit.to)), 0)
    return _outcome(tree, edit, 0)


def _outcome(tree: Value, edit: Edit, depth: int) -> Value:
    if depth == len(edit.path):
        if edit.op == "set":
            return edit.value
        return [*(tree if isinstance(tree, list) else [tree] if tree else []), edit.value]
    step = edit.path[depth]
    goes_on = depth + 1 < len(edit.path) or edit.op in ("set", "append")
    if isinstance(step, int) and isinstance(tree, list) and step < len(tree):
        items = tree.copy()
        if goes_on:
            items[step] = _outcome(items[step], edit, depth + 1)
            return items
        item = items.pop(step)
        if edit.op == "move" and isinstance(edit.to, int) and edit.to < len(tree):
            return [*items[: edit.to], item, *items[edit.to :]]
        if edit.op == "remove":
            return items
    if isinstance(step, str) and isinstance(table := tree or {}, dict):
        if goes_on:
            return table | {step: _outcome(table.get(step, ""), edit, depth + 1)}
        if edit.op == "remove" and step in table:
            return {key: value for key, value in table.items() if key != step}
        if edit.op == "nest" and step in table:
            return table | {step: {str(edit.to): table[step]}}
        if edit.op == "rename" and step in table and isinstance(edit.to, str):
            if edit.to != step and edit.to in table:
                raise EditError(f"The name {edit.to} is taken.")
            return {edit.to if key == step else key: value for key, value in table.items()}
    raise EditError(f"The config has no {edit.place} to {edit.op}.")
