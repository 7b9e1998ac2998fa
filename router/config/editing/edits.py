"""What an edit is, and the check of its form."""

from dataclasses import dataclass
from typing import Any

from router.config.syntax.tree import MAX_DEPTH

MOST_EDITS = 64
MOST_MENTIONS = 4096

Path = tuple[str | int, ...]
Value = str | list["Value"] | dict[str, "Value"]
"""As in a config's tree, each single value is text. Nothing is the empty text."""

_NEEDS = {"set": "value", "append": "value", "rename": "to", "nest": "to", "move": "to"}
_NEEDS["remove"] = "path"


class EditError(Exception):
    """Why an edit cannot be made, in whole sentences."""


@dataclass(frozen=True)
class Edit:
    op: str
    path: Path
    value: Value = ""
    to: str | int = ""
    mentions: tuple[Path, ...] = ()

    @property
    def place(self) -> str:
        return " > ".join(f"number {s + 1}" if isinstance(s, int) else s for s in self.path)

    def is_unsafe(self, why: str) -> EditError:
        return EditError(f"{self.place} cannot be changed here, since {why}. Use the text view.")


def read_edits(edits: object) -> list[Edit]:
    if not (isinstance(edits, list) and edits):
        raise EditError("Send a list of edits.")
    if len(edits) > MOST_EDITS:
        raise EditError(f"That changes over {MOST_EDITS} places at once. Use the text view.")
    return [_edit(edit) for edit in edits]


def _edit(given: object) -> Edit:
    if isinstance(given, dict) and isinstance(op := given.get("op"), str) and op in _NEEDS:
        path, to, mentions = given.get("path"), given.get("to", ""), given.get("mentions", [])
        may_lack = {"mentions"} if op == "rename" else set()
        is_whole = given.keys() - may_lack == {"op", "path", _NEEDS[op]}
        if is_whole and _is_path(path) and _is_step(to) and isinstance(mentions, list):
            value = _value(given.get("value"), MAX_DEPTH)
            return Edit(op, tuple(given["path"]), value, to, _mentions(mentions))
    raise EditError("An edit has an op, a path, and what that op needs.")


def _mentions(given: list[Any]) -> tuple[Path, ...]:
    if len(given) > MOST_MENTIONS:
        raise EditError(f"That name stands in over {MOST_MENTIONS:,} places. Use the text view.")
    if not all(map(_is_path, given)):
        raise EditError("Each mention is a path.")
    return tuple(map(tuple, given))


def _is_path(path: object) -> bool:
    return isinstance(path, list) and 0 < len(path) < MAX_DEPTH and all(map(_is_step, path))


def _is_step(step: object) -> bool:
    return isinstance(step, str) or (type(step) is int and step >= 0)


def _value(given: object, room: int) -> Value:
    if not room:
        raise EditError(f"A value may be nested {MAX_DEPTH} deep.")
    if isinstance(given, list):
        return [_value(item, room - 1) for item in given]
    if isinstance(given, dict):
        return {str(key): _value(item, room - 1) for key, item in given.items()}
    if isinstance(given, bool):
        return str(given).lower()
    return "" if given is None else str(given)
