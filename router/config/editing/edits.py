"""What an edit is, and the check of its form."""

from dataclasses import dataclass

from router.config.tree import MAX_DEPTH

MOST_EDITS = 64

Value = str | list["Value"] | dict[str, "Value"]
"""As in a config's tree, each single value is text. Nothing is the empty text."""

_NEEDS = {"set": "value", "append": "value", "rename": "to", "nest": "to", "move": "to"}
_NEEDS["remove"] = "path"


class EditError(Exception):
    """Why an edit cannot be made, in whole sentences."""


@dataclass(frozen=True)
class Edit:
    op: str
    path: tuple[str | int, ...]
    value: Value = ""
    to: str | int = ""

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
        path, to = given.get("path"), given.get("to", "")
        is_path = isinstance(path, list) and 0 < len(path) < MAX_DEPTH and all(map(_is_step, path))
        if is_path and given.keys() == {"op", "path", _NEEDS[op]} and _is_step(to):
            return Edit(op, tuple(given["path"]), _value(given.get("value"), MAX_DEPTH), to)
    raise EditError("An edit has an op, a path, and what that op needs.")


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
